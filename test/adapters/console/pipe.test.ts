import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { bundleProgram } from "../../bundle-program.js";

async function chat(input: string) {
  const args = [await bundleProgram(new URL("piped-bot.ts", import.meta.url))];
  const options = { input, encoding: "utf8", timeout: 50_000 } as const;
  const { status, stdout } = spawnSync(process.execPath, args, options);
  return { status, lines: stdout.split("\n") };
}

it("answers each line in order, and ends with the input even while a prompt waits", async () => {
  const turns = [
    ["\ufeff/slow", "late"],
    [""],
    ["/order", "Dish?"],
    ["soup", "Drink?"],
    ["tea", "soup and tea"],
    ["/pick", "Which?", "1. Red", "2. Blue"],
    ["2", "pressed blue"],
    ["/stream", "one two three"],
    ["/quote", "│ /quote", "␛[31mbold"],
    ["/slow", "late"],
    ["/order", "Dish?"],
  ];
  expect(await chat(turns.map(([line]) => line).join("\r\n"))).toEqual({
    status: 0,
    lines: [...turns.flatMap((turn) => turn.slice(1)), ""],
  });
});
