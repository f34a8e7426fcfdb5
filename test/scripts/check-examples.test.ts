import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { checkExamples } from "../../scripts/tsdoc/examples.js";
import { listUndocumented } from "../../scripts/tsdoc/missing.js";

const folder = mkdtempSync(join(tmpdir(), "unimessage-examples-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
const withoutFolder = (fault: string) => fault.replace(/^.*[\\/](?=\w+\.ts:)/, "");

it("type-checks each example with the public and well-known names, and names the line", () => {
  const file = write(
    "examples.ts",
    `/**
 * @example
 * const { message } = ctx;
 * await ctx.send([At("user", "5"), message]);
 * @example
 * await ctx.shout("hi");
 * @param nothing This is no code.
 */
/** @example Reply(unheardOf); */
/** @example */
`,
  );
  const { count, faults } = checkExamples([file]);
  expect(count).toBe(4);
  expect(faults.map(withoutFolder)).toEqual([
    expect.stringMatching(/^examples\.ts:6: Property 'shout' does not exist/),
    "examples.ts:9: Cannot find name 'unheardOf'.",
    "examples.ts:10: The example is empty.",
  ]);
}, 240_000);

it("lists the public functions and methods that have no TSDoc or no example", () => {
  const file = write(
    "entry.ts",
    `export function bare() {}
/** Has words. */
export const described = () => {};
/** Has both. @example complete(); */
export function complete() {}
export class Kettle {
  boil() {}
  #hidden() {}
  /** @internal */
  inner() {}
}
export interface Context { send(): void; text: string }
export interface Hooks { implemented(): void }
function unexported() {}
`,
  );
  expect(listUndocumented([file], [file]).map(withoutFolder)).toEqual([
    "entry.ts:1: bare has no TSDoc.",
    "entry.ts:3: described has no example.",
    "entry.ts:7: Kettle.boil has no TSDoc.",
    "entry.ts:12: Context.send has no TSDoc.",
  ]);
});
