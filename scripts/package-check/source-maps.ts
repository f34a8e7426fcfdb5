import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { run } from "../run.js";

const PROGRAM = `const { UniMessage } = require("unimessage");
try {
  UniMessage.fromJSON({ unknown: true });
} catch (error) {
  console.log(error.stack);
}`;

const FORMATS = { esm: [], cjs: ["--no-experimental-require-module"] };

/** The source text from each place that a stack trace names in the package, innermost first. */
function placesIn(stack: string): string[] {
  const frames = [...stack.matchAll(/(\/[^\s()]*\/node_modules\/unimessage\/[^:]+):(\d+):(\d+)/g)];
  return frames.map(([, file = "", line, column]) => {
    assert.match(file, /\/unimessage\/src\/.*\.ts$/, stack);
    const text = readFileSync(file, "utf8").split("\n")[Number(line) - 1] ?? "";
    return text.slice(Number(column) - 1);
  });
}

function checkSourcesAreShipped(own: string): void {
  const files = readdirSync(join(own, "dist"), { recursive: true, encoding: "utf8" });
  for (const map of files.filter((file) => file.endsWith(".map"))) {
    const path = join(own, "dist", map);
    const { sources }: { sources: string[] } = JSON.parse(readFileSync(path, "utf8"));
    for (const source of sources.filter((one) => !one.includes("node_modules/"))) {
      assert.ok(existsSync(join(dirname(path), source)), `${map} names a missing file, ${source}.`);
    }
  }
}

/** Under `--enable-source-maps`, a stack trace leads to the right line and column of the source. */
export function checkSourceMaps(folder: string): void {
  checkSourcesAreShipped(realpathSync(join(folder, "node_modules/unimessage")));
  for (const [format, flags] of Object.entries(FORMATS)) {
    const stack = run(folder, [process.execPath, "--enable-source-maps", ...flags], PROGRAM);
    const places = placesIn(stack);
    assert.ok(places.length > 1, `${format}: the trace names too few files.\n${stack}`);
    for (const place of places) assert.match(place, /^(new )?[\w#]+\(/, `${format}:\n${stack}`);
  }
}
