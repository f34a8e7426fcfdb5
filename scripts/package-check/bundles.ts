import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { PLATFORMS } from "../layout.js";

/** The most that the Telegram codec may weigh in a page, minified and gzipped, in bytes. */
const MAX_CODEC = 40_000;
/** The most code that importing `unimessage` may load, in bytes. The cold start grows with it. */
const MAX_CORE = 1_200_000;

/** What a page has beyond the language itself, as far as the package uses it. */
const WEB = { URL, URLSearchParams, TextEncoder, TextDecoder, atob, btoa, structuredClone };

/** Bundles a program for the browser, and runs it where nothing of Node exists. */
function inBrowser(folder: string, contents: string): { size: number; result: unknown } {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: folder },
    bundle: true,
    minify: true,
    platform: "browser",
    write: false,
    logLevel: "silent",
  });
  const code = outputFiles.map(({ text }) => text).join("");
  const page = { ...WEB, result: undefined };
  runInNewContext(code, page);
  return { size: gzipSync(code).length, result: page.result };
}

function checkCoreLoadsAlone(folder: string): void {
  const { metafile } = buildSync({
    stdin: { contents: 'export * from "unimessage";', resolveDir: folder },
    absWorkingDir: folder,
    bundle: true,
    platform: "node",
    format: "esm",
    metafile: true,
    write: false,
  });
  const loaded = new Set(["<stdin>"]);
  for (const file of loaded) {
    const imports = metafile.inputs[file]?.imports ?? [];
    for (const { path, kind } of imports) if (kind !== "dynamic-import") loaded.add(path);
  }
  const own = /^<stdin>$|unimessage\/dist\/esm\/src\/(index\.js|chunks\/)/;
  const foreign = [...loaded].filter((path) => !own.test(path));
  assert.deepEqual(foreign, [], `Importing unimessage loads ${foreign.join(", ")}.`);
  const size = [...loaded].reduce((sum, path) => sum + (metafile.inputs[path]?.bytes ?? 0), 0);
  assert.ok(
    size < MAX_CORE,
    `Importing unimessage loads ${size} bytes. Is a whole library copied?`,
  );
}

export function checkBundles(folder: string): string {
  checkCoreLoadsAlone(folder);
  const core = inBrowser(
    folder,
    `import * as all from "unimessage";
    const { UniMessage } = (globalThis.all = all);
    const stored = JSON.parse(JSON.stringify(UniMessage.markdown("**a**")));
    result = UniMessage.template("{m}!").format({ m: UniMessage.fromJSON(stored) }).extractPlainText();`,
  );
  assert.equal(core.result, "a!");

  const outsider = inBrowser(
    folder,
    `import { defineCodec } from "unimessage/adapter";
    const capabilities = { maxText: { size: 2, unit: "utf16" }, styles: [], mentions: [], media: {} };
    const codec = defineCodec({ platform: "x", capabilities, render: () => ({ action: "say" }) });
    result = codec.export("abcd").parts.length;`,
  );
  assert.equal(outsider.result, 2);

  const sizes = new Map<string, number>();
  for (const id of PLATFORMS) {
    const { size, result } = inBrowser(
      folder,
      `import { codec } from "unimessage/${id}/codec";
      result = JSON.stringify(codec.export("hello").parts);`,
    );
    assert.match(String(result), /hello/, `Nothing came out for ${id}.`);
    sizes.set(id, size);
  }
  const telegram = sizes.get("telegram") ?? Number.NaN;
  assert.ok(telegram < MAX_CODEC, `The Telegram codec weighs ${telegram} bytes.`);
  return `telegram/codec ${telegram}, an outsider's codec ${outsider.size}, unimessage ${core.size} bytes`;
}
