import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** Runs a file of scripts/ in another folder. */
export function runScript(name: string, cwd: string, ...args: string[]) {
  const tsx = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
  const command = ["--import", tsx, resolve("scripts", name), ...args];
  const { status, stderr } = spawnSync(process.execPath, command, { cwd, encoding: "utf8" });
  return { status, faults: stderr.split("\n").filter(Boolean) };
}
