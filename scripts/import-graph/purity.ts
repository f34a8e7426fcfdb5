import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "../typescript.cjs";
import { type Graph, reachable } from "./graph.js";

const PURE = /^adapters\/[^/]+\/(codec|event|import|export|native)\.ts$/;
/** The parts of Node that need no import. */
const NODE_NAMES = ["process", "require", "Buffer", "getBuiltinModule"];

function usesNode(node: ts.Node): boolean {
  if (!ts.isIdentifier(node) && !ts.isStringLiteralLike(node)) return false;
  if (!NODE_NAMES.includes(node.text)) return false;
  if (node.text === "getBuiltinModule") return true;
  const { parent } = node;
  const isGlobal = (owner: ts.Node) => /\b(globalThis|global)\b/.test(owner.getText());
  if (ts.isPropertyAccessExpression(parent) || ts.isElementAccessExpression(parent)) {
    return parent.expression === node ? ts.isIdentifier(node) : isGlobal(parent.expression);
  }
  if (ts.isBindingElement(parent)) return isGlobal(parent.parent.parent);
  const isKey =
    "name" in parent && parent.name === node && !ts.isShorthandPropertyAssignment(parent);
  return ts.isIdentifier(node) && !isKey;
}

/** Each place where a codec, or a file that it loads, needs Node. Codecs also run in a browser. */
export function findImpurities(root: string, runTime: Graph): string[] {
  const codecs = [...runTime.keys()].filter((file) => PURE.test(file));
  const files = [...new Set([...codecs, ...reachable(runTime, codecs)])];
  return files
    .filter((file) => file.endsWith(".ts") && !file.includes("node_modules/"))
    .flatMap((file) => {
      const builtIn = runTime.get(file)?.filter((name) => name.startsWith("node:")) ?? [];
      const found = new Set(builtIn.map((name) => `${file} imports ${name}`));
      const text = readFileSync(join(root, file), "utf8");
      if (!NODE_NAMES.some((name) => text.includes(name))) return [...found];
      const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
      const visit = (node: ts.Node): void => {
        if (usesNode(node)) {
          const { line } = source.getLineAndCharacterOfPosition(node.getStart());
          found.add(`${file}:${line + 1} uses ${node.getText()}`);
        }
        ts.forEachChild(node, visit);
      };
      visit(source);
      return [...found];
    });
}
