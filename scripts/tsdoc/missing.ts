import { relative } from "node:path";
import { compilerPath, createProgram, exportsOf } from "../compiler.js";
import { ROOT } from "../layout.js";
import ts from "../typescript.cjs";

/** The interfaces whose methods users call. The methods of the others are for users to implement. */
const CALLED_INTERFACES =
  /^(Context|CommandContext|RuleContext|\w*Matcher|CommandBuilder|CommandParser|UniMessage\w*|AdapterHost|SendContext)$/;

const hasTag = (node: ts.Node, name: string): boolean =>
  ts.getJSDocTags(node).some(({ tagName }) => tagName.text === name);

const isHidden = (node: ts.Declaration): boolean =>
  hasTag(node, "internal") ||
  hasTag(node, "deprecated") ||
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0;

/** An export if it can be called, and its methods if users call them, each with its full name. */
function callables(checker: ts.TypeChecker, name: string, symbol: ts.Symbol) {
  const isCallable = (candidate: ts.Symbol) =>
    checker.getTypeOfSymbol(candidate).getCallSignatures().length > 0;
  // An inherited method is named for the type that declares it.
  const ownerOf = ({ valueDeclaration }: ts.Symbol) => {
    const owner = valueDeclaration?.parent;
    return owner && ts.isInterfaceDeclaration(owner) ? owner.name.text : name;
  };
  const methodsOf = (type: ts.Type) =>
    type
      .getProperties()
      .filter((member) => !/^(#|__[#@])/.test(member.name) && isCallable(member))
      .map((member): [string, ts.Symbol] => [`${ownerOf(member)}.${member.name}`, member]);

  const found: [string, ts.Symbol][] = [];
  if (symbol.flags & ts.SymbolFlags.Value) {
    const type = checker.getTypeOfSymbol(symbol);
    if (isCallable(symbol)) found.push([name, symbol]);
    else if (type.getConstructSignatures().length > 0) found.push(...methodsOf(type));
  }
  if (symbol.flags & ts.SymbolFlags.Class || CALLED_INTERFACES.test(name)) {
    found.push(...methodsOf(checker.getDeclaredTypeOfSymbol(symbol)));
  }
  return found;
}

/**
 * Lists each function and method that these entry points export, that is declared in one of `files`
 * and that lacks TSDoc or an example. Of several overloads, one needs them.
 */
export function listUndocumented(entries: readonly string[], files: readonly string[]): string[] {
  const program = createProgram(entries);
  const checker = program.getTypeChecker();
  const wanted = new Set(files.map((file) => compilerPath(file)));
  const faults = new Map<ts.Declaration, string>();
  for (const [name, exported] of entries.flatMap((entry) => [...exportsOf(program, entry)])) {
    for (const [fullName, symbol] of callables(checker, name, exported)) {
      const declarations = symbol.declarations ?? [];
      const first = declarations.find((node) => wanted.has(node.getSourceFile().fileName));
      if (!first || faults.has(first) || declarations.every(isHidden)) continue;
      const described = symbol.getDocumentationComment(checker).length > 0;
      if (described && declarations.some((node) => hasTag(node, "example"))) continue;
      const file = first.getSourceFile();
      const { line } = file.getLineAndCharacterOfPosition(first.getStart());
      const place = `${relative(ROOT, file.fileName)}:${line + 1}`;
      faults.set(first, `${place}: ${fullName} has no ${described ? "example" : "TSDoc"}.`);
    }
  }
  return [...faults.values()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
}
