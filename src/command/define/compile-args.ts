import { UniMessageError } from "../../error.js";
import { nearest } from "../forgive/suggest.js";
import { Separators } from "../parse/separators.js";
import { compileType, type Refuse } from "./arg-types.js";
import type { ArgDefinition, SeparatorList } from "./definition.js";
import type { ArgModel, ArgOwner } from "./model.js";

/** Creates a function that throws definition errors with this command's name. */
export function refuser(command: string): Refuse {
  return (fault, hint) => {
    throw new UniMessageError("invalid", `Command "${command}": ${fault}.`, { hint });
  };
}

const LISTS = new Set(
  "aliases args options subcommands prefixes shortcuts candidates names".split(" "),
);

/**
 * Rejects unknown keys, which type inference does not catch, and list settings that are not arrays.
 */
export function checkKeys(definition: object, known: string, refuse: Refuse): void {
  const keys = known.split(" ");
  for (const [key, value] of Object.entries(definition)) {
    if (!keys.includes(key)) {
      const meant = nearest(key, keys);
      const hint = meant ? `Did you mean "${meant}"?` : `Its settings are: ${keys.join(", ")}.`;
      refuse(`has the unknown setting "${key}"`, hint);
    }
    if (LISTS.has(key) && value !== undefined && !Array.isArray(value)) {
      const hint =
        key === "args" ? 'Write args: [{ name: "n", type: "int" }].' : "Put them in [ ].";
      refuse(`has ${key} that are not a list`, hint);
    }
  }
}

/** Refuses a name that cannot be part of a path. */
export function checkPathName(name: string, refuse: Refuse): void {
  if (typeof name !== "string" || name === "") refuse("has no name");
  if (/^~|\./.test(name) || ["__proto__", "$main", "$extra"].includes(name)) {
    refuse(`cannot be called "${name}" in paths`, "Use another name, or set dest.");
  }
}

/** Joins a parent's path and a name with a dot. */
export function childPath(parent: string, name: string): string {
  return parent ? `${parent}.${name}` : name;
}

/** Returns the separators that a part defines, or those of its parent if it defines none. */
export function separatorsOf(
  list: SeparatorList | undefined,
  outer: Separators,
  refuse: Refuse,
): Separators {
  if (list === undefined) return outer;
  const characters = [...list].join("");
  const isSingle = typeof list === "string" || list.every((one) => one.length === 1);
  if (!characters || !isSingle || /[\ud800-\udfff]/.test(characters)) {
    refuse("has separators that cannot be used", "Give one or more single characters.");
  }
  return new Separators(characters, outer.keepCrlf);
}

const ARG_KEYS =
  "name type optional default multi keyword separators description candidates errorText";

/** Compiles one argument of the part at `parent`. */
export function compileArg(
  arg: ArgDefinition,
  parent: string,
  separators: Separators,
  refuseCommand: Refuse,
): ArgModel {
  const path = childPath(parent, arg.name);
  const refuse: Refuse = (fault, hint) => refuseCommand(`the argument "${path}" ${fault}`, hint);
  checkKeys(arg, ARG_KEYS, refuse);
  checkPathName(arg.name, refuse);
  const { multi, keyword = false } = arg;
  const type = compileType(arg.type ?? "any", refuse);
  const isOpen = multi === "+" || multi === "*";
  if (multi !== undefined && !isOpen && !(Number.isInteger(multi) && multi > 0)) {
    refuse(`has multi: ${multi}`, 'Use "+", "*" or a whole number above 0.');
  }
  const takesMany = type.kind === "rest" || type.kind === "text";
  if (takesMany && (multi || keyword))
    refuse(`is a ${type.kind}, so it cannot be multi or keyword`);
  const members = type.members ?? [type];
  return {
    name: arg.name,
    path,
    description: arg.description,
    type,
    required: !arg.optional && arg.default === undefined && multi !== "*",
    default: arg.default,
    multi,
    max: isOpen || takesMany ? Number.POSITIVE_INFINITY : (multi ?? 1),
    keyword,
    separators: separatorsOf(arg.separators, separators, refuse),
    candidates: arg.candidates ?? members.flatMap((member) => member.choices ?? []),
    errorText: arg.errorText,
  };
}

/** Compiles the arguments of the part at `parent`, and checks them against each other. */
export function compileArgs(
  definitions: readonly ArgDefinition[] | undefined,
  parent: string,
  separators: Separators,
  refuse: Refuse,
): Pick<ArgOwner, "args" | "positional" | "keywords" | "lastRequired"> {
  const args = (definitions ?? []).map((arg) => compileArg(arg, parent, separators, refuse));
  const positional = args.filter((arg) => !arg.keyword);
  const keywords = args.filter((arg) => arg.keyword);
  const twice = args.find((arg, at) => args.findIndex(({ name }) => name === arg.name) < at);
  if (twice) refuse(`the argument "${twice.path}" is defined twice`);
  const early = positional.slice(0, -1).find((arg) => arg.type.kind === "rest");
  if (early) refuse(`the rest argument "${early.path}" is not the last`);
  const [, second] = keywords.filter((arg) => arg.multi);
  if (second) refuse(`"${second.path}" is a second multi keyword argument`);
  const lastRequired = positional.findLastIndex((arg) => arg.required);
  return { args, positional, keywords, lastRequired };
}

/** The value of an argument that was not given, or `undefined` if it then has none. */
export function absentValue(arg: ArgModel): unknown {
  if (arg.default !== undefined) return freshCopy(arg.default);
  if (arg.multi !== "*") return undefined;
  return arg.keyword ? Object.create(null) : [];
}

/** Tells a plain object from a list, an instance or a primitive. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/**
 * Copies the arrays and objects of a default value, so that a handler cannot change it for later
 * messages.
 */
export function freshCopy(value: unknown, depth = 2): unknown {
  if (Array.isArray(value)) return [...value];
  if (depth === 0 || !isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [key, freshCopy(inner, depth - 1)]),
  );
}
