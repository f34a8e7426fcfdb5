import { expect, it } from "vitest";
import { SeenEvents } from "../../src/bot/receive/dedupe.js";

const key = (number: number) => `${-1_001_000_000_000 - (number % 977)} ${number}`;

it("takes 300,000 like keys as new, and knows the latest window of them", () => {
  const seen = new SeenEvents(50_000);
  const numbers = Array.from({ length: 300_000 }, (_, number) => number);
  expect(numbers.filter((number) => !seen.claim(key(number)))).toEqual([]);
  expect(numbers.slice(-50_000).filter((number) => seen.claim(key(number)))).toEqual([]);
  expect(seen.claim(key(199_999))).toBe(true);
});

it("forgets a released key alone, however often that happens", () => {
  const seen = new SeenEvents(10_000);
  const numbers = Array.from({ length: 1000 }, (_, number) => number);
  const odd = numbers.filter((number) => number % 2);
  for (const number of numbers) seen.claim(key(number));
  for (let round = 0; round < 5; round++) {
    for (const number of odd) seen.release(key(number));
    expect(numbers.filter((number) => seen.claim(key(number)))).toEqual(odd);
  }
});
