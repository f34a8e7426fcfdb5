import ts from "../typescript.cjs";
import type { Report } from "./report.js";

/**
 * Which way the values of a type go. Users supply an input, so it may only get wider. They receive an
 * output, so it may only get narrower. Many types are both.
 */
export type Direction = "input" | "output";

export const opposite = (direction: Direction): Direction =>
  direction === "input" ? "output" : "input";

/**
 * Finds the directions in which each declaration is used, starting from the exported values.
 * A class, and an interface in `libraryMade`, is never an input: users only hand back what they got.
 */
export function findDirections(
  report: Report,
  libraryMade: readonly string[],
): Map<string, Set<Direction>> {
  type Visit = (node: ts.Node, direction: Direction) => void;
  const variances = new Map<string, Set<Direction>>();

  /** The directions of a type parameter while its type is an output. */
  function varianceOf(name: string, index: number): Set<Direction> {
    const key = `${name} ${index}`;
    const known = variances.get(key);
    if (known) return known;
    const found = new Set<Direction>();
    variances.set(key, found);
    for (const node of report.declarations.get(name) ?? []) {
      const parameter = typeParametersOf(node)[index]?.name;
      walk(node, "output", (child, direction) => {
        const used = ts.isTypeReferenceNode(child) && child.typeName.getText() === parameter?.text;
        if (used) found.add(direction);
      });
    }
    if (found.size === 0) found.add("output");
    return found;
  }

  function walk(node: ts.Node, outer: Direction, visit: Visit): void {
    const direction = ts.isParameter(node) ? opposite(outer) : outer;
    visit(node, direction);
    const generic = ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node);
    const head = generic && (ts.isTypeReferenceNode(node) ? node.typeName : node.expression);
    const name = head && report.referenceAt(head);
    if (name) {
      visit(head, direction);
      for (const [index, argument] of (node.typeArguments ?? []).entries()) {
        for (const variance of [...varianceOf(name, index)]) {
          walk(argument, variance === "output" ? direction : opposite(direction), visit);
        }
      }
    } else if (ts.isTypeParameterDeclaration(node)) {
      // Users choose a type that meets the constraint.
      if (node.constraint) walk(node.constraint, "input", visit);
    } else if (!report.referenceAt(node)) {
      ts.forEachChild(node, (child) => walk(child, direction, visit));
    }
  }

  const directions = new Map<string, Set<Direction>>();
  function use(name: string, given: Direction): void {
    const nodes = report.declarations.get(name) ?? [];
    const ours = libraryMade.includes(name) || nodes.some(ts.isClassDeclaration);
    const direction = ours ? "output" : given;
    const known = directions.get(name) ?? new Set();
    if (known.has(direction)) return;
    directions.set(name, known.add(direction));
    for (const node of nodes) {
      walk(node, direction, (child, inner) => {
        const reference = report.referenceAt(child);
        if (reference) use(reference, inner);
      });
    }
  }

  const exported = [...report.exports.values()];
  for (const name of exported)
    if (report.declarations.get(name)?.some(isValue)) use(name, "output");
  // A type that no value leads to describes data that users read.
  for (const name of exported) if (!directions.has(name)) use(name, "output");
  return directions;
}

export const isValue = (node: ts.Node): boolean =>
  ts.isVariableDeclaration(node) || ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node);

export function typeParametersOf(node: ts.Node): readonly ts.TypeParameterDeclaration[] {
  const generic =
    ts.isClassDeclaration(node) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isFunctionLike(node);
  return (generic && node.typeParameters) || [];
}
