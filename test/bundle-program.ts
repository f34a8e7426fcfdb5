import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { onTestFinished } from "vitest";

/** Inside `node_modules`, so that a program finds the packages that it imports. */
const CACHE = join(import.meta.dirname, "../node_modules/.cache");

/**
 * Compiles a program into one file that lasts until the test ends, and gives its path. Node starts
 * that file several times faster than tsx starts the source.
 */
export async function bundleProgram(source: URL): Promise<string> {
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, "program-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, "program.mjs");
  await build({
    entryPoints: [fileURLToPath(source)],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
  return outfile;
}
