// Compiles the frozen program of the release against the built package, and runs it.
// An argument names the folder of another built package to use.
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { ROOT } from "./layout.js";
import { run } from "./run.js";

const compilerOptions = {
  target: "es2023",
  lib: ["es2023"],
  module: "nodenext",
  types: ["node"],
  strict: true,
  noUncheckedIndexedAccess: true,
  skipLibCheck: true,
  outDir: "out",
};

const folder = mkdtempSync(join(tmpdir(), "unimessage-released-"));
try {
  cpSync(join(ROOT, "test/released/program"), folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  mkdirSync(join(folder, "node_modules"));
  const link = (name: string, to = join(ROOT, "node_modules", name)) =>
    symlinkSync(to, join(folder, "node_modules", name), "junction");
  link("unimessage", resolve(process.argv[2] ?? ROOT));
  for (const name of ["@types", "ws", "zod"]) link(name);

  run(folder, [process.execPath, join(ROOT, "node_modules/typescript/bin/tsc")]);
  const report = run(folder, [process.execPath, "--test-reporter=tap", "out/main.js"]);
  const passed = /^# pass ([1-9]\d*)$/m.exec(report)?.[1];
  if (!passed) throw new Error(`The program ran no test:\n${report}`);
  console.log(`The program of the release compiles, and its ${passed} tests pass.`);
} finally {
  rmSync(folder, { recursive: true });
}
