import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { runScript } from "./run-script.js";

const RING = 200;
const FILES = {
  "src/a.ts": 'import type { B } from "./c.js";\nimport "./b.js";',
  "src/b.ts": 'import "./a.js";',
  "src/c.ts": 'import type { A } from "./a.js";',
  ...Object.fromEntries(
    Array.from({ length: RING }, (_, at) => [
      `src/ring/${at}.ts`,
      `import type { Next } from "./${(at + 1) % RING}.js";`,
    ]),
  ),
  "adapters/tin/codec.ts": 'import "./near.js";\nimport type { Bot } from "./bot.js";',
  "adapters/tin/near.ts": 'import "../../src/far.js";\nimport "node:zlib";',
  "adapters/tin/bot.ts": 'process.getBuiltinModule("node:fs");',
  "src/far.ts": [
    'process.getBuiltinModule("node:fs");',
    'require("./anything");',
    "globalThis.process?.env;",
    'globalThis["process"];',
    "const { process: node } = globalThis;",
    '// process.env\nconst fine = { process: "require" }.process;',
    'Buffer.from("a");',
  ].join("\n"),
};

let status: number | null;
let faults: string[];
beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), "unimessage-graph-"));
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  ({ status, faults } = runScript("check-graph.ts", folder));
  rmSync(folder, { recursive: true });
});

const about = (words: string) => faults.filter((fault) => fault.includes(words));

it("fails for a circle at run time, also inside a circle of types", () => {
  expect(status).toBe(1);
  expect(about("at run time")).toEqual([
    "These files import each other at run time: src/a.ts src/b.ts",
  ]);
});

it("fails for a large circle of types, and allows a small one", () => {
  expect(about("circle of types")).toEqual([expect.stringContaining(`has ${RING} files`)]);
});

it("finds each way to Node in whatever a codec loads, and nowhere else", () => {
  expect(about("A codec").map((fault) => fault.replace(/.*, but /, ""))).toEqual([
    "adapters/tin/near.ts imports node:zlib.",
    "src/far.ts:1 uses process.",
    "src/far.ts:1 uses getBuiltinModule.",
    "src/far.ts:2 uses require.",
    "src/far.ts:3 uses process.",
    'src/far.ts:4 uses "process".',
    "src/far.ts:5 uses process.",
    "src/far.ts:8 uses Buffer.",
  ]);
});
