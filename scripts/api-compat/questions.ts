import { compilerPath, createProgram, errorsIn } from "../compiler.js";
import { ROOT } from "../layout.js";
import ts from "../typescript.cjs";
import { type Direction, typeParametersOf } from "./directions.js";
import { basesOf, isObjectType } from "./members.js";
import { type Report, rewrite } from "./report.js";

/** Two types that are spelt differently: can today's stand in for the released one? */
export interface Question {
  readonly path: string;
  readonly before: ts.Node;
  readonly after: ts.Node;
  readonly direction: Direction;
}

interface Subject {
  readonly released: Report;
  readonly current: Report;
  readonly names: ReadonlyMap<string, string>;
  readonly questions: readonly Question[];
}

/** The type parameters that are in scope at a node, from the outermost. */
function scopeAt(node: ts.Node): ts.TypeParameterDeclaration[] {
  return [...(node.parent ? scopeAt(node.parent) : []), ...typeParametersOf(node)];
}

/** A node as a type expression. */
function asType(node: ts.Node, spell: (node: ts.Node) => string): string {
  if (isObjectType(node)) {
    const members: readonly ts.Node[] = node.members;
    return [...basesOf(node).map(spell), `{ ${members.map(spell).join("\n")} }`].join(" & ");
  }
  const text = spell(node);
  const isDeclaration = ts.isFunctionLike(node) && !ts.isTypeNode(node);
  return isDeclaration ? `{ ${text.slice(text.search(/[<(]/))} }` : text;
}

/**
 * Puts the questions to the compiler, in one file with today's declarations. A released type is
 * written with today's names, so that only its own change counts.
 */
export function askCompiler({ released, current, names, questions }: Subject) {
  const unpaired = new Set<string>();
  const rename = (name: string) => names.get(name) ?? (unpaired.add(name) && `released$${name}`);
  const spellOld = (node: ts.Node) => rewrite(released, node, rename);
  const spellNew = (node: ts.Node) => node.getText();

  const blocks = questions.map(({ before, after, direction }, at) => {
    const [oldScope, newScope] = [scopeAt(before), scopeAt(after)];
    // Only a type parameter that the release lacks needs its default.
    const declare = (scope: typeof oldScope, spell: (node: ts.Node) => string) => {
      const list = scope.map(({ name, constraint, default: fallback }, index) => {
        const value = fallback && index >= oldScope.length ? ` = ${spell(fallback)}` : "";
        return `${name.text} extends ${constraint ? spell(constraint) : "unknown"}${value}`;
      });
      return list.length > 0 ? `<${list}>` : "";
    };
    const given = oldScope.map(({ name }) => name.text);
    const apply = (count: number) =>
      count > 0 && given.length > 0 ? `<${given.slice(0, count)}>` : "";
    const oldType = asType(before, spellOld);
    const oldParameters = declare(oldScope, spellOld);
    const [from, to] = direction === "input" ? ["Released", "Current"] : ["Current", "Released"];
    return `namespace question${at} {
      type Before${oldParameters} = ${oldType};
      type After${declare(newScope, spellNew)} = ${asType(after, spellNew)};
      function ask${oldParameters}() {
        type Released = Before${apply(oldScope.length)};
        type Current = After${apply(newScope.length)};
        (value: ${from}): ${to} => value;
        ${given.length === 0 && direction === "input" ? "(key: KeysOf<Released>): KeysOf<Current> => key;" : ""}
      }
    }\n`;
  });

  // The set grows while it is walked.
  const kept: string[] = [];
  for (const name of unpaired) {
    for (const node of released.declarations.get(name) ?? []) {
      const text = rewrite(released, node, rename).replace(name, `released$${name}`);
      kept.push(ts.isVariableDeclaration(node) ? `const ${text};` : text);
    }
  }
  const declared = [current.code, ...kept]
    .join("\n")
    .replace(/^(?=(function|const|class|abstract class) )/gm, "declare ");
  // An input that lost an optional member is still assignable, so the keys are compared too.
  const head = `${declared}\ntype KeysOf<T> = T extends readonly unknown[] ? never : T extends object ? keyof T : never;\n`;

  const name = compilerPath(ROOT, "api-questions.ts");
  const errors = errorsIn(createProgram([], new Map([[name, head + blocks.join("")]])), name);
  const lineCount = (text: string) => text.split("\n").length - 1;
  let end = lineCount(head);
  return questions.flatMap(({ path, direction }, at) => {
    const start = end;
    end += lineCount(blocks[at] ?? "");
    const error = errors.find(({ line }) => line > start && line <= end);
    if (!error) return [];
    const problem = direction === "input" ? "accepts less than it did" : "may give what it did not";
    return { path, problem: `${problem}: ${error.text}` };
  });
}
