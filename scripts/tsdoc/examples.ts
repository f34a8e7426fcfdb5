import { readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { compilerPath, createProgram, errorsIn, exportsOf } from "../compiler.js";
import { ENTRIES, ROOT } from "../layout.js";
import ts from "../typescript.cjs";

const SCOPE = compilerPath(import.meta.dirname, "scope.ts");

interface Example {
  readonly file: string;
  /** The line of the `@example` tag, on which `code` starts. */
  readonly line: number;
  readonly code: string;
}

function examplesIn(file: string): Example[] {
  const text = readFileSync(file, "utf8").replaceAll("\r\n", "\n");
  return [...text.matchAll(/^[ \t]*\/\*\*.*?\*\//gms)].flatMap(({ index, 0: comment }) => {
    const first = text.slice(0, index).split("\n").length;
    const body = comment.slice(0, -2).replace(/^[ \t]*(\/\*\*|\*) ?/gm, "");
    return [...body.matchAll(/(?<=^|\s)@example\b(.*?)(?=\n@\w|$)/gs)].map((tag) => ({
      file,
      line: first + body.slice(0, tag.index).split("\n").length - 1,
      code: (tag[1] ?? "").replace(/^```\w*$/gm, ""),
    }));
  });
}

/** The words of an example, but for the names that its top level declares or imports. */
function freeNames(code: string): Set<string> {
  const names = new Set(code.match(/[A-Za-z_$][\w$]*/g));
  const visit = (node: ts.Node): void => {
    const named =
      ts.isVariableDeclaration(node) ||
      ts.isBindingElement(node) ||
      ts.isImportClause(node) ||
      ts.isImportSpecifier(node) ||
      ts.isNamespaceImport(node);
    if (named) {
      if (node.name && ts.isIdentifier(node.name)) names.delete(node.name.text);
      else ts.forEachChild(node, (child) => child !== initializerOf(node) && void visit(child));
    } else ts.forEachChild(node, visit);
  };
  for (const node of ts.createSourceFile("example.ts", code, ts.ScriptTarget.Latest).statements) {
    if (ts.isVariableStatement(node) || ts.isImportDeclaration(node)) visit(node);
    else if (
      ts.isFunctionDeclaration(node) ||
      ts.isClassDeclaration(node) ||
      ts.isInterfaceDeclaration(node) ||
      ts.isTypeAliasDeclaration(node)
    ) {
      names.delete(node.name?.text ?? "");
    }
  }
  return names;
}

const initializerOf = (node: ts.Node) =>
  ts.isVariableDeclaration(node) ? node.initializer : undefined;

/**
 * The modules in which an example's names are looked up, in order: its own adapter, the well-known
 * names, the library's entry points, and each adapter whose id it mentions.
 */
function modulesFor({ file, code }: Example): string[] {
  const sourceOf = ({ path }: { path: string }) => compilerPath(ROOT, `${path}.ts`);
  const library = ENTRIES.filter(({ path }) => path.startsWith("src/"));
  const adapters = ENTRIES.filter(({ path }) => /^adapters\/\w+\/index$/.test(path));
  const own = adapters.filter((entry) =>
    compilerPath(file).startsWith(`${dirname(sourceOf(entry))}/`),
  );
  const mentioned = adapters.filter(({ name }) =>
    new RegExp(`\\b${name.split("/")[1]}[A-Z(]`).test(code),
  );
  return [...own.map(sourceOf), SCOPE, ...[...library, ...mentioned].map(sourceOf)];
}

/** Type-checks every `@example` in these files, each as a module of its own. */
export function checkExamples(files: readonly string[]): { count: number; faults: string[] } {
  const examples = files.flatMap(examplesIn);
  if (examples.length === 0) return { count: 0, faults: [] };
  const modules = [...new Set(examples.flatMap(modulesFor))];
  const library = createProgram(modules);
  const exported = new Map(modules.map((module) => [module, exportsOf(library, module)]));
  const nameOf = (at: number) => compilerPath(ROOT, `example-${at}.ts`);

  const sources = examples.map((example, at): [string, string] => {
    const candidates = modulesFor(example);
    const imports = [...freeNames(example.code)].flatMap((name) => {
      const module = candidates.find((candidate) => exported.get(candidate)?.has(name));
      return module ? `import { ${name} } from "${module.replace(/ts$/, "js")}";` : [];
    });
    // On the first line, so that the lines of the example keep their numbers.
    return [nameOf(at), `${imports.join("")}${example.code}\nexport {};`];
  });
  const program = createProgram(modules, new Map(sources), { verbatimModuleSyntax: false });

  const faults = examples.flatMap(({ file, line, code }, at) => {
    const errors = code.trim()
      ? errorsIn(program, nameOf(at))
      : [{ line: 1, text: "The example is empty." }];
    return errors.map((error) => `${relative(ROOT, file)}:${line + error.line - 1}: ${error.text}`);
  });
  return { count: examples.length, faults };
}
