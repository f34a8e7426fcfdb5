import type { MessageLike } from "../segment.js";
import { type Constructor, constructors } from "./constructors.js";
import { compileExpression, type Expression, fault, own } from "./expression.js";
import { numberFormat } from "./number-format.js";

/** Custom formatters, keyed by the name that follows the colon in a field. */
export type Formats = Readonly<Record<string, (value: unknown) => MessageLike>>;

type Place = (digits: string) => number;

function required(source: string, place: Place): Expression {
  const read = compileExpression(source, place);
  return (values) => {
    const value = read(values);
    if (value !== undefined && value !== null) return value;
    throw fault(`There is no value for ${source || "this position"}.`);
  };
}

function argument(word: string, choices: readonly string[] | undefined, place: Place): Expression {
  if (word === "") throw fault("An argument is empty.");
  if (word.startsWith("$")) return required(word, place);
  if (choices?.includes(word) || word.startsWith("_")) return () => word;
  return ({ named }) => own(named, word) ?? word;
}

function bind(
  name: string,
  target: Constructor,
  list: string,
  place: Place,
): Map<string, Expression> {
  const { parameters, words } = target;
  const given = list.trim() === "" ? [] : list.split(",");
  const bound = new Map<string, Expression>();
  for (const [index, item] of given.entries()) {
    const [prefix = "", keyword] = /^\s*(\w+)\s*=/.exec(item) ?? [];
    const key = keyword ?? parameters[index];
    if (key === undefined || !parameters.includes(key)) {
      throw fault(`${name} takes only ${parameters.join(", ")}.`);
    }
    if (bound.has(key)) throw fault(`${name} is given ${key} twice.`);
    bound.set(key, argument(item.slice(prefix.length).trim(), words?.[key], place));
  }
  return bound;
}

function construction(
  name: string,
  target: Constructor,
  bound: Map<string, Expression>,
): Expression {
  const missing = target.needs.find((any) => !any.some((key) => bound.has(key)));
  if (missing) throw fault(`${name} needs ${missing.join(" or ")}.`);
  return (values) => target.build(new Map(Array.from(bound, ([key, read]) => [key, read(values)])));
}

function formatted(read: Expression, spec: string, formats: Formats): Expression {
  const custom = Object.hasOwn(formats, spec) ? formats[spec] : undefined;
  const target = custom ? undefined : constructors().get(spec);
  if (target) return construction(spec, target, new Map([[target.needs[0]?.[0] ?? "here", read]]));
  const format = custom ?? numberFormat(spec);
  if (!format) throw fault(`"${spec}" is no segment, number format or format of your own.`);
  return (values) => format(read(values));
}

/** Finds the colon that starts the format. Colons inside brackets, as in `[1:3]`, are skipped. */
function colonOf(field: string): number {
  let inside = false;
  for (let index = 0; index < field.length; index++) {
    if (field[index] === "[" || field[index] === "]") inside = field[index] === "[";
    else if (field[index] === ":" && !inside) return index;
  }
  return field.length;
}

/** Compiles the text between a field's braces. */
export function compileField(field: string, place: Place, formats: Formats): Expression {
  const colon = colonOf(field);
  const source = field.slice(0, colon).trim();
  const spec = field.slice(colon + 1);
  const [, name, list = ""] = /^(\w+)\((.*)\)$/s.exec(spec.trim()) ?? [];
  if (name === undefined) {
    if (source === "" && spec === "AtAll") return compileField(":AtAll()", place, formats);
    const read = required(source, place);
    return spec === "" ? read : formatted(read, spec, formats);
  }
  const target = constructors().get(name);
  if (!target) throw fault(`${name} is not one of ${[...constructors().keys()].join(", ")}.`);
  if (source !== "") throw fault(`Nothing may stand before :${name}(…).`);
  return construction(name, target, bind(name, target, list, place));
}
