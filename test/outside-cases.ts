import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";

/**
 * A file of the folder that UNIMESSAGE_CASES names, whose cases run on top of our own. The folder is
 * optional, and need not cover every platform. One that is named must hold cases.
 */
function read(name: string) {
  const folder = process.env.UNIMESSAGE_CASES;
  if (!folder) return undefined;
  if (!["corpus", "command-cases.json"].some((known) => existsSync(resolve(folder, known)))) {
    throw new Error(`UNIMESSAGE_CASES names ${folder}, which is missing or holds no cases.`);
  }
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, "utf8") : undefined;
}

/** The cases in a JSON file that holds a list, or none. */
export function outsideCases(name: string) {
  return JSON.parse(read(name) ?? "[]");
}

/** The lines of a JSON Lines file, unparsed, or none. */
export function outsideLines(name: string) {
  return (read(name) ?? "").split("\n").filter((line) => line.trim());
}
