import { expect, test } from "vitest";
import { AnswerCache } from "../../src/nats/rpc/answer-cache.js";

function keptOf(count, length) {
  const cache = new AnswerCache();
  const ids = Array.from({ length: count }, (_, at) => String(at));
  for (const id of ids) cache.set(id, { body: "x".repeat(length) });
  return ids.filter((id) => cache.get(id));
}

test("keeps the latest large answers within 8 MiB", () => {
  const kept = keptOf(1000, 50_000);
  expect(kept.at(-1)).toBe("999");
  expect(kept.length * 100_000).toBeLessThan(8 << 20);
});

test("keeps ten thousand small answers", () => {
  expect(keptOf(10_000, 60)).toHaveLength(10_000);
});
