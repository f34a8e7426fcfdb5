import { UniMessageError } from "../../error.js";
import { isMessage } from "../content.js";
import { isObject } from "../invalid.js";

/** The values that a template is filled with. */
export interface TemplateValues {
  readonly positional: readonly unknown[];
  readonly named: object;
}

/** Reads a value, or gives `undefined` where there is none. */
export type Expression = (values: TemplateValues) => unknown;

type PathStep = (value: unknown) => unknown;

/** Creates an error to which the template later adds the position of the field. */
export function fault(message: string): UniMessageError {
  return new UniMessageError("invalid", message);
}

/** Reads an own data property, so that no getter runs and no prototype is reached. */
export function own(value: unknown, key: string | number): unknown {
  if (!isObject(value) && typeof value !== "string") return undefined;
  return Object.getOwnPropertyDescriptor(value, key)?.value;
}

function plainText(value: unknown): string | undefined {
  const message = isMessage(value) ? value : own(value, "message");
  if (!isMessage(message)) return undefined;
  return message.segments.map((segment) => (segment.type === "text" ? segment.text : "")).join("");
}

function sessionId(event: unknown): string | undefined {
  const ids = [own(own(event, "chat"), "id"), own(own(event, "user"), "id")];
  return ids.every((id) => typeof id === "string") ? ids.join("_") : undefined;
}

/**
 * The only methods that a template can call. They read fields, and never call a method of the value
 * itself.
 */
const ACCESSORS: Readonly<Record<string, PathStep>> = {
  get_user_id: (event) => own(own(event, "user"), "id"),
  get_message: (event) => own(event, "message"),
  get_plaintext: plainText,
  get_session_id: sessionId,
  get_type: (event) => own(event, "type"),
  get_event_name: (event) => own(event, "name"),
  extract_plain_text: plainText,
};

function sequence(value: unknown): readonly unknown[] | undefined {
  if (typeof value === "string") return [...value];
  if (isMessage(value)) return value.segments;
  return Array.isArray(value) ? value : undefined;
}

/** Rejects names that could reach private fields or prototypes. */
function checkName(name: string): string {
  if (/^\$?_|^(?:constructor|prototype)$/.test(name))
    throw fault(`The name "${name}" is not allowed.`);
  return name;
}

function property(name: string): PathStep {
  checkName(name);
  return (value) => {
    // A raw payload can contain tokens and response URLs.
    if ((name === "raw" || name === "native") && own(value, "platform") !== undefined) {
      throw fault(`A platform's "${name}" payload is closed to templates.`);
    }
    return name === "length" && isMessage(value) ? value.segments.length : own(value, name);
  };
}

function accessor(name: string): PathStep {
  const step = Object.hasOwn(ACCESSORS, name) ? ACCESSORS[name] : undefined;
  if (step) return step;
  throw fault(`${name}() cannot be called. The calls are ${Object.keys(ACCESSORS).join(", ")}.`);
}

function subscript(inside: string): PathStep {
  if (/^-?\d+$/.test(inside)) {
    return (value) => {
      const items = sequence(value);
      const index = Number(inside);
      return items ? own(items, index < 0 ? items.length + index : index) : own(value, inside);
    };
  }
  const range = /^(-?\d+)?:(-?\d+)?$/.exec(inside);
  if (range) {
    const [start, end] = [range[1], range[2]].map((bound) => (bound ? Number(bound) : undefined));
    return (value) => {
      const items = sequence(value)?.slice(start, end);
      return typeof value === "string" ? items?.join("") : items;
    };
  }
  const [, , quoted, bare] = /^(?:(["'])(.*)\1|([^"':]+))$/.exec(inside) ?? [];
  const key = quoted ?? bare;
  if (key === undefined) throw fault(`[${inside}] is no index, slice or key.`);
  return property(key);
}

function stepsOf(source: string): PathStep[] {
  const pattern = /\.([\p{ID_Continue}$]+)(\(\))?|\[([^\]]*)\]/uy;
  const steps: PathStep[] = [];
  while (pattern.lastIndex < source.length) {
    const at = pattern.lastIndex;
    const [whole, name, call, inside = ""] = pattern.exec(source) ?? [];
    if (!whole) throw fault(`"${source.slice(at, at + 20)}" is no .name, .call() or [index].`);
    if (name === undefined) steps.push(subscript(inside.trim()));
    else steps.push(call ? accessor(name) : property(name));
  }
  return steps;
}

/**
 * Compiles an expression such as `who.names[0]`. `place` returns the index of a positional field
 * from its digits, which are empty for `{}`. `$name` reads the named value `$name`, or `name` if
 * that is missing.
 */
export function compileExpression(source: string, place: (digits: string) => number): Expression {
  const root = checkName(/^\$?[\p{ID_Continue}-]*/u.exec(source)?.[0] ?? "");
  if (root === "$") throw fault("A name must follow $.");
  const steps = stepsOf(source.slice(root.length));
  const index = /^\d*$/.test(root) ? place(root) : undefined;
  const plain = root.replace("$", "");
  return ({ positional, named }) => {
    const start =
      index === undefined ? (own(named, root) ?? own(named, plain)) : own(positional, index);
    return steps.reduce((value, step) => step(value), start);
  };
}
