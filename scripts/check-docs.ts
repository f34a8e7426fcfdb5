// Follows every relative link of the READMEs and the docs, and type-checks each ts block as a module
// of its own.
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { createProgram, errorsIn } from "./compiler.js";
import { checkLinks } from "./doc-links.js";
import { ROOT } from "./layout.js";

const FENCE = /^([ \t]*)(`{3,})(?:ts|typescript)\b[^\n]*\n(.*?)^\1\2[ \t]*$/gms;

function allPages(): string[] {
  const docs = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" });
  const readmes = readdirSync(ROOT).filter((name) => name.startsWith("README"));
  return [...readmes, "CONTRIBUTING.md", ...docs.map((name) => join("docs", name))]
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(ROOT, name));
}

const pages = process.argv.length > 2 ? process.argv.slice(2) : allPages();
let faults = 0;
let links = 0;
for (const page of pages) {
  for (const { line, fault } of checkLinks(page)) {
    links++;
    if (!fault) continue;
    console.error(`${relative(ROOT, page)}:${line}: ${fault}`);
    faults++;
  }
}

/** Each block by a made-up file name. Blank lines before it keep the page's line numbers. */
const samples = new Map<string, { page: string; code: string }>();
for (const page of pages) {
  const text = readFileSync(page, "utf8").replaceAll("\r\n", "\n");
  for (const { index, 3: block } of text.matchAll(FENCE)) {
    const padding = "\n".repeat(text.slice(0, index).split("\n").length);
    const name = join(ROOT, `docs/sample-${samples.size}.ts`).replaceAll("\\", "/");
    samples.set(name, { page: relative(ROOT, page), code: `${padding}${block}\nexport {};` });
  }
}
if (samples.size === 0) throw new Error("No ts block was found.");

const program = createProgram([], new Map([...samples].map(([name, { code }]) => [name, code])));
for (const [name, { page }] of samples) {
  for (const { line, text } of errorsIn(program, name)) {
    console.error(`${page}:${line}: ${text}`);
    faults++;
  }
}
console.log(`${samples.size} blocks and ${links} links checked, ${faults} errors.`);
process.exitCode = faults > 0 ? 1 : 0;
