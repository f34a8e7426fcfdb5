import { compilerPath, createProgram } from "../compiler.js";
import { ROOT } from "../layout.js";
import ts from "../typescript.cjs";

/** The declarations of an API report, ready to be searched. */
export interface Report {
  readonly code: string;
  /** The top-level declarations by name. Overloads, and a value and a type, can share one. */
  readonly declarations: ReadonlyMap<string, readonly ts.NamedDeclaration[]>;
  /** What users import, as `entry.name`, and the name of its declaration. */
  readonly exports: ReadonlyMap<string, string>;
  /** The top-level name that a node refers to, if it is such a reference. */
  referenceAt(node: ts.Node): string | undefined;
}

function declarationsOf(statement: ts.Statement): readonly ts.NamedDeclaration[] {
  if (ts.isVariableStatement(statement)) return statement.declarationList.declarations;
  const named =
    ts.isFunctionDeclaration(statement) ||
    ts.isClassDeclaration(statement) ||
    ts.isInterfaceDeclaration(statement) ||
    ts.isTypeAliasDeclaration(statement) ||
    ts.isModuleDeclaration(statement);
  return named ? [statement] : [];
}

/** What a namespace exports: each name, and the name of its declaration. */
export function namespaceExports({ body }: ts.ModuleDeclaration): [string, string][] {
  const statements: readonly ts.Statement[] = body && ts.isModuleBlock(body) ? body.statements : [];
  return statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause: list }) => (list && ts.isNamedExports(list) ? list.elements : []))
    .map(({ name, propertyName }) => [name.text, (propertyName ?? name).text]);
}

/** Reads the Markdown that scripts/api-report.ts writes. */
export function readReport(markdown: string): Report {
  const code = /^```ts\r?\n(.*)^```/ms.exec(markdown)?.[1];
  if (!code) throw new Error("The API report has no ts block.");
  const name = compilerPath(ROOT, "report.d.ts");
  const alone = { noLib: true, noResolve: true, lib: undefined, types: [] };
  const program = createProgram([], new Map([[name, code]]), alone);
  const checker = program.getTypeChecker();
  const statements = program.getSourceFile(name)?.statements ?? [];

  const declarations = new Map<string, ts.NamedDeclaration[]>();
  const exports = new Map<string, string>();
  const topLevel = new Set<ts.Node>();
  for (const node of statements.flatMap(declarationsOf)) {
    const own = node.name?.getText() ?? "";
    if (ts.isModuleDeclaration(node) && own.startsWith("unimessage")) {
      const entry = own.replaceAll("_", "/");
      for (const [as, local] of namespaceExports(node)) exports.set(`${entry}.${as}`, local);
    } else {
      declarations.set(own, [...(declarations.get(own) ?? []), node]);
      topLevel.add(node);
    }
  }

  function referenceAt(node: ts.Node): string | undefined {
    // `S.Text` refers to whatever the namespace `S` exports as `Text`.
    if (ts.isQualifiedName(node)) {
      const namespace = declarations
        .get(referenceAt(node.left) ?? "")
        ?.find(ts.isModuleDeclaration);
      return namespace && new Map(namespaceExports(namespace)).get(node.right.text);
    }
    if (!ts.isIdentifier(node) || !declarations.has(node.text)) return undefined;
    if (declarations.get(node.text)?.some(({ name }) => name === node)) {
      return undefined;
    }
    const symbol = checker.getSymbolAtLocation(node);
    return symbol?.declarations?.some((one) => topLevel.has(one)) ? node.text : undefined;
  }

  return { code, declarations, exports, referenceAt };
}

/** The text of a node, with each reference to a top-level name replaced. */
export function rewrite(report: Report, node: ts.Node, rename: (name: string) => string): string {
  const reference = report.referenceAt(node);
  if (reference) return rename(reference);
  const { text } = node.getSourceFile();
  let written = "";
  let at = node.getStart();
  ts.forEachChild(node, (child) => {
    written += text.slice(at, child.getStart()) + rewrite(report, child, rename);
    at = child.end;
  });
  return written + text.slice(at, node.end);
}
