// Holds api-report.md to the report of the release: a change may add to the API, and nothing else.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { findBreaks } from "./api-compat/compare.js";
import { ACCEPTED, LIBRARY_MADE } from "./api-compat/reviewed.js";
import { ROOT } from "./layout.js";

const released = readFileSync(join(ROOT, "test/released/api-report.md"), "utf8");
const current = readFileSync(process.argv[2] ?? join(ROOT, "api-report.md"), "utf8");
const breaks = findBreaks(released, current, LIBRARY_MADE);

const faults = [
  ...breaks
    .filter(({ path }) => !Object.hasOwn(ACCEPTED, path))
    .map(({ path, problem }) => `${path} ${problem}`),
  ...Object.keys(ACCEPTED)
    .filter((accepted) => !breaks.some(({ path }) => path === accepted))
    .map((path) => `${path} has not changed. Remove it from scripts/api-compat/reviewed.ts.`),
];
for (const fault of faults) console.error(fault);
console.log(`The API was compared with the release: ${faults.length} errors.`);
process.exitCode = faults.length > 0 ? 1 : 0;
