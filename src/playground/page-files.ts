// This file runs only in a clone of the repository, where esbuild is installed. The build calls
// `bundlePage` once, and replaces this file with a `pageFiles` that returns the result.

/** All that the browser loads. */
export interface PageFiles {
  readonly html: string;
  readonly script: string;
  readonly style: string;
}

/** Bundles the page with the codec of every folder in `adapters`. `inputs` are the files it read. */
export async function bundlePage(): Promise<{ files: PageFiles; inputs: string[] }> {
  const { existsSync, readdirSync, readFileSync } = process.getBuiltinModule("node:fs");
  const { join } = process.getBuiltinModule("node:path");
  const { build } = await import("esbuild");
  const root = process
    .getBuiltinModule("node:url")
    .fileURLToPath(new URL("../..", import.meta.url));
  const codecs = readdirSync(join(root, "adapters"))
    .sort()
    .map((id) => `./adapters/${id}/codec.ts`)
    .filter((path) => existsSync(join(root, path)));
  const contents = [
    'import { start } from "./src/playground/page/start.ts";',
    ...codecs.map((path, at) => `import { codec as codec${at} } from ${JSON.stringify(path)};`),
    `start([${codecs.map((_path, at) => `codec${at}`).join(", ")}]);`,
  ].join("\n");
  const shared = { absWorkingDir: root, bundle: true, minify: true, write: false } as const;
  const [script, style] = await Promise.all([
    build({ ...shared, stdin: { contents, resolveDir: root }, target: "es2023", metafile: true }),
    build({ ...shared, entryPoints: ["src/playground/page/page.css"] }),
  ]);
  return {
    files: {
      html: readFileSync(join(root, "src/playground/page/index.html"), "utf8"),
      script: script.outputFiles.map(({ text }) => text).join(""),
      style: style.outputFiles.map(({ text }) => text).join(""),
    },
    inputs: Object.keys(script.metafile.inputs),
  };
}

let bundled: PageFiles | undefined;

/** The page, which is bundled once in a process. */
export async function pageFiles(): Promise<PageFiles> {
  bundled ??= (await bundlePage()).files;
  return bundled;
}
