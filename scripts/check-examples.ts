// Type-checks every example in the TSDoc of the given files and folders, or of src and adapters.
// With --missing, it also lists the public functions and methods there that have no example.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { compilerPath } from "./compiler.js";
import { ENTRIES, ROOT } from "./layout.js";
import { checkExamples } from "./tsdoc/examples.js";
import { listUndocumented } from "./tsdoc/missing.js";

function sourceFiles(path: string): string[] {
  if (!existsSync(path)) {
    console.error(`There is no file or folder ${path}.`);
    process.exit(1);
  }
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(path, name));
}

const { values, positionals } = parseArgs({
  options: { missing: { type: "boolean" } },
  allowPositionals: true,
});
const paths = positionals.length > 0 ? positionals : [join(ROOT, "src"), join(ROOT, "adapters")];
const files = paths.flatMap((path) => sourceFiles(resolve(path)));

const { count, faults } = checkExamples(files);
if (values.missing) {
  // An adapter takes time to load, and exports nothing from outside its folder that src does not.
  const entries = ENTRIES.filter(
    ({ path }) =>
      path.startsWith("src/") || files.some((file) => file.startsWith(join(ROOT, path, ".."))),
  ).map(({ path }) => compilerPath(ROOT, `${path}.ts`));
  faults.push(...listUndocumented(entries, files));
}
for (const fault of faults) console.error(fault);
console.log(`${count} examples checked, ${faults.length} errors.`);
process.exitCode = faults.length > 0 ? 1 : 0;
