import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix, resolve } from "node:path";
import { expect, it } from "vitest";

/** An import, and the rule that it breaks, if any. */
const CASES = [
  ["src/message/a.ts", "src/codec/b.ts", "layer-order"],
  ["src/app/a.ts", "src/rule/b.ts", undefined],
  ["src/elsewhere/a.ts", "src/rule/b.ts", "known-layer"],
  ["src/index.ts", "src/nats/index.ts", "light-core"],
  ["src/rule/a.ts", "src/index.ts", "only-entries-import-the-root"],
  ["src/testing/a.ts", "adapters/kook/index.ts", "no-adapter-in-src"],
  ["src/driver/a.ts", "node:fs", "no-built-in-in-src"],
  ["src/cli/a.ts", "node:fs", undefined],
  ["src/app/c.ts", "test/a.ts", "shipped-code-only"],
  ["adapters/kook/bot.ts", "src/bot/runtime.ts", "public-api-only"],
  ["adapters/kook/adapter.ts", "src/adapter/index.ts", undefined],
  ["adapters/kook/config.ts", "adapters/slack/index.ts", "no-sibling"],
  ["adapters/walleq/bot.ts", "adapters/onebot12/bot.ts", undefined],
  ["adapters/walleq/config.ts", "adapters/slack/index.ts", "no-sibling"],
  ["adapters/kook/event.ts", "src/codec/index.ts", undefined],
  ["adapters/kook/import.ts", "src/adapter/index.ts", "pure-codec"],
  ["adapters/kook/export.ts", "node:buffer", "pure-codec"],
  ["adapters/kook/codec.ts", "adapters/kook/adapter.ts", "pure-codec"],
] as const;

it("reports each import that points the wrong way, and no other", () => {
  const folder = mkdtempSync(join(tmpdir(), "unimessage-imports-"));
  const append = (path: string, text: string) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text, { flag: "a" });
  };
  for (const [from, to] of CASES) {
    const builtIn = to.startsWith("node:");
    const relative = `./${posix.relative(posix.dirname(from), to).replace(/ts$/, "js")}`;
    append(from, `import "${builtIn ? to : relative}";\n`);
    if (!builtIn) append(to, "export {};\n");
  }
  const program = resolve("node_modules/dependency-cruiser/bin/dependency-cruise.mjs");
  const args = [program, "src", "adapters", "--config", resolve(".dependency-cruiser.cjs")];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
  rmSync(folder, { recursive: true });

  const found = [...stdout.matchAll(/error ([\w-]+): (\S+)/g)].map((m) => `${m[2]} ${m[1]}`);
  const expected = CASES.flatMap(([from, , rule]) => (rule ? `${from} ${rule}` : []));
  expect(new Set(found)).toEqual(new Set(expected));
  expect(status).toBeGreaterThan(0);
});
