import ts from "../typescript.cjs";
import {
  type Direction,
  findDirections,
  isValue,
  opposite,
  typeParametersOf,
} from "./directions.js";
import {
  basesOf,
  isObjectType,
  isOptional,
  isReadonly,
  type Member,
  membersOf,
  type ObjectType,
  plainBase,
} from "./members.js";
import { askCompiler, type Question } from "./questions.js";
import { type Report, readReport, rewrite } from "./report.js";

/** A change that can break a program. `path` names the declaration, member or parameter. */
export interface Break {
  readonly path: string;
  readonly problem: string;
}

const isSignature = (node: ts.Node): node is ts.SignatureDeclaration =>
  ts.isFunctionLike(node) && !ts.isAccessor(node);

/**
 * Walks the two reports side by side. Each declaration is judged once, by itself: a reference to it
 * counts as unchanged. What is spelt differently and cannot be taken apart goes to the compiler.
 */
class Comparison {
  readonly breaks: Break[] = [];
  readonly questions: Question[] = [];
  /** Today's name of each released declaration. Unexported ones may be renamed freely. */
  readonly names = new Map<string, string>();

  constructor(
    readonly released: Report,
    readonly current: Report,
  ) {}

  run(libraryMade: readonly string[]): void {
    for (const [path, name] of this.released.exports) {
      const now = this.current.exports.get(path);
      if (now) this.names.set(name, now);
      else this.#report(path, "is no longer exported");
    }
    const directions = findDirections(this.released, libraryMade);
    // The map grows while it is walked.
    for (const [name, now] of this.names) {
      const before = this.released.declarations.get(name) ?? [];
      const after = this.current.declarations.get(now) ?? [];
      const isType = (node: ts.Node) => !isValue(node) || ts.isClassDeclaration(node);
      const isTerm = (node: ts.Node) => !isType(node);
      this.#overloads(name, before.filter(isTerm), after.filter(isTerm), "output");
      for (const direction of directions.get(name) ?? []) {
        this.#overloads(name, before.filter(isType), after.filter(isType), direction);
      }
    }
  }

  #report(path: string, problem: string): void {
    this.breaks.push({ path, problem });
  }

  /** Whether two nodes are spelt alike, but for renamed declarations, which it records. */
  #same(before: ts.Node, after: ts.Node): boolean {
    const spell = (report: Report, node: ts.Node) => {
      const names: string[] = [];
      const text = rewrite(report, node, (name) => `#${names.push(name)}`);
      return { names, text: text.replace(/\/\*.*?\*\/|\s+/gs, "") };
    };
    const old = spell(this.released, before);
    const now = spell(this.current, after);
    if (old.text !== now.text) return false;
    const pairs = old.names.map((name, at) => [name, now.names[at] ?? ""] as const);
    if (pairs.some(([name, other]) => (this.names.get(name) ?? other) !== other)) return false;
    for (const [name, other] of pairs) this.names.set(name, other);
    return true;
  }

  #overloads(path: string, before: ts.Node[], after: ts.Node[], direction: Direction): void {
    if (direction === "input" && after.length > before.length && before.some(isSignature)) {
      this.#report(path, "has a new overload, which users' implementations lack");
    }
    const unmatched = [...after];
    const changed = before.filter((node) => {
      const at = unmatched.findIndex((other) => this.#same(node, other));
      return at < 0 || !unmatched.splice(at, 1);
    });
    // An overload that changed is taken to keep its place among those that did.
    for (const [at, node] of changed.entries()) {
      const other = unmatched[at];
      if (other) this.#node(path, node, other, direction);
      else this.#report(path, before.length > 1 ? "has lost an overload" : "is removed");
    }
  }

  #node(path: string, before: ts.Node, after: ts.Node, direction: Direction): void {
    if (this.#same(before, after)) return;
    this.#typeParameters(path, before, after);
    const [old, now] = [contentOf(before), contentOf(after)];
    if (old !== before || now !== after) this.#node(path, old, now, direction);
    else if (isObjectType(old) && isObjectType(now)) this.#members(path, old, now, direction);
    else if (isSignature(old) && isSignature(now)) this.#signature(path, old, now, direction);
    else this.questions.push({ path, before, after, direction });
  }

  #typeParameters(path: string, before: ts.Node, after: ts.Node): void {
    const [old, now] = [typeParametersOf(before), typeParametersOf(after)];
    if (now.length < old.length) this.#report(path, "has lost a type parameter");
    for (const [at, { name, constraint, default: fallback }] of now.entries()) {
      const place = `${path}<${name.text}>`;
      const was = old[at];
      // The first type parameters of a function are inferred, as no program names them.
      const inferred = old.length === 0 && isSignature(after);
      if (!fallback && (was ? was.default : !inferred)) this.#report(place, "needs a default");
      if (was?.default && fallback) this.#node(place, was.default, fallback, "output");
      if (was?.constraint && constraint) this.#node(place, was.constraint, constraint, "input");
      else if (was && constraint) this.#report(place, "has a new constraint");
    }
  }

  #members(path: string, before: ObjectType, after: ObjectType, direction: Direction): void {
    const bases = (report: Report, node: ObjectType) =>
      basesOf(node).filter((base) => !plainBase(report, base));
    const [oldBases, newBases] = [bases(this.released, before), bases(this.current, after)];
    this.#overloads(`${path}.extends`, oldBases, newBases, direction);
    if (direction === "input" && newBases.length > oldBases.length) {
      this.#report(`${path}.extends`, "has a new base, whose members users may lack");
    }
    if (ts.isClassDeclaration(before) && !ts.isClassDeclaration(after)) {
      this.#report(path, "is no longer a class");
    }

    const [old, now] = [membersOf(this.released, before), membersOf(this.current, after)];
    for (const [key, members] of now) {
      if (direction === "input" && !old.has(key) && !members.every(isOptional)) {
        this.#report(`${path}.${key}`, "is a new required member of a type that users supply");
      }
    }
    for (const [key, members] of old) {
      const others = now.get(key) ?? [];
      const place = `${ownerOf(members) ?? path}.${key}`;
      const [wasOptional, optional] = [members.every(isOptional), others.every(isOptional)];
      if (others.length > 0 && wasOptional !== optional && optional === (direction === "output")) {
        this.#report(place, optional ? "has become optional" : "has become required");
      }
      if (others.length > 0 && others.every(isReadonly) && !members.every(isReadonly)) {
        this.#report(place, "has become read-only");
      }
      this.#overloads(others.length > 0 ? place : `${path}.${key}`, members, others, direction);
    }
  }

  #signature(
    path: string,
    before: ts.SignatureDeclaration,
    after: ts.SignatureDeclaration,
    direction: Direction,
  ): void {
    const mayOmit = (one: ts.ParameterDeclaration) => isOptional(one) || !!one.dotDotDotToken;
    for (const [at, old] of before.parameters.entries()) {
      const now = after.parameters[at];
      const place = `${path}(${old.name.getText()})`;
      if (!now) this.#report(place, "is removed");
      else if (!old.dotDotDotToken !== !now.dotDotDotToken) this.#report(place, "changed its form");
      else {
        if (mayOmit(old) !== mayOmit(now) && mayOmit(now) === (direction === "input")) {
          this.#report(place, mayOmit(now) ? "has become optional" : "has become required");
        }
        if (old.type && now.type) this.#node(place, old.type, now.type, opposite(direction));
      }
    }
    // A function that users supply may ignore a new parameter.
    for (const now of after.parameters.slice(before.parameters.length)) {
      if (direction === "output" && !mayOmit(now)) {
        this.#report(`${path}(${now.name.getText()})`, "is a new required parameter");
      }
    }
    if (before.type && after.type) this.#node(`${path}()`, before.type, after.type, direction);
  }
}

/** The type that a declaration gives a name to, or else the node itself. */
function contentOf(node: ts.Node): ts.Node {
  const names =
    ts.isTypeAliasDeclaration(node) ||
    ts.isVariableDeclaration(node) ||
    ts.isPropertySignature(node) ||
    ts.isPropertyDeclaration(node) ||
    ts.isGetAccessor(node) ||
    ts.isParenthesizedTypeNode(node);
  return (names && node.type) || node;
}

/** The interface or class that declares a member, so that an inherited one is reported once. */
function ownerOf([member]: readonly Member[]): string | undefined {
  const owner = member?.parent;
  return owner && isObjectType(owner) && !ts.isTypeLiteralNode(owner)
    ? owner.name?.text
    : undefined;
}

/** Every change from one API report to a later one that is more than an addition. */
export function findBreaks(
  released: string,
  current: string,
  libraryMade: readonly string[],
): Break[] {
  const comparison = new Comparison(readReport(released), readReport(current));
  comparison.run(libraryMade);
  const all = [...comparison.breaks, ...askCompiler(comparison)];
  return [...new Map(all.map((one) => [`${one.path} ${one.problem}`, one])).values()];
}
