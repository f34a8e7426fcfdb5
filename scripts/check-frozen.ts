// Holds the files that never change to their hashes. With --add, it records the hashes of new files.
// It reads the project in the current folder.
import { createHash } from "node:crypto";
import { appendFileSync, readdirSync, readFileSync, statSync } from "node:fs";

const FOLDERS = ["test/fixtures", "test/released"];
/** In the format of sha256sum. */
const HASHES = "test/frozen.sha256";

const hashOf = (file: string) => createHash("sha256").update(readFileSync(file)).digest("hex");

const files = FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map(
    (name) => `${folder}/${name.replaceAll("\\", "/")}`,
  ),
).filter((file) => statSync(file).isFile());
const lines = readFileSync(HASHES, "utf8").split("\n").filter(Boolean);
const pinned = new Map(lines.map((line) => [line.slice(66), line.slice(0, 64)]));

const faults: string[] = [];
for (const [file, hash] of pinned) {
  if (!files.includes(file)) faults.push(`${file} is missing. Restore it.`);
  else if (hashOf(file) !== hash) faults.push(`${file} has changed. Restore it.`);
}
for (const file of files.filter((one) => !pinned.has(one)).sort()) {
  if (process.argv.includes("--add")) appendFileSync(HASHES, `${hashOf(file)}  ${file}\n`);
  else faults.push(`${file} has no hash. Run npm run check:frozen -- --add.`);
}
for (const fault of faults) console.error(fault);
console.log(`${files.length} frozen files checked, ${faults.length} errors.`);
process.exitCode = faults.length > 0 ? 1 : 0;
