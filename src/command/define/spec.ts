import { compileType, isTypeName, type Refuse, refuseTypeName } from "./arg-types.js";
import type { ArgDefinition, SingleType } from "./definition.js";

/** The parts of a string such as `"roll <sides:int> [label] #Rolls a die"`. */
export interface Spec {
  readonly name: string;
  readonly args: readonly ArgDefinition[];
  readonly description: string | undefined;
}

/** The hint for an option in the string form, which does not support options. */
export const OPTION_HINT = "Add options with Command(…).option(…), or in the object form.";

function unquote(text: string): string | undefined {
  return /^(['"])(.*)\1$/s.exec(text)?.[2];
}

function readMember(text: string, refuse: Refuse): SingleType {
  const literal = unquote(text);
  if (literal !== undefined) return { oneOf: [literal] };
  const name = text.charAt(0).toLowerCase() + text.slice(1);
  return isTypeName(name) ? name : refuseTypeName(text, refuse);
}

function readDefault(arg: ArgDefinition, written: string, refuse: Refuse): unknown {
  if (arg.type === "rest") refuse("is a rest, which takes no default in the string form");
  const type = compileType(arg.type ?? "any", refuse);
  const value = type.convert(unquote(written) ?? written);
  if (value === undefined) refuse(`has the default "${written}", which is no ${type.label}`);
  return arg.multi ? [value] : value;
}

/** Reads what stands between the brackets of one argument. */
export function readArg(body: string, optional: boolean, refuseCommand: Refuse): ArgDefinition {
  const refuse: Refuse = (fault, hint) => refuseCommand(`the argument "${body}" ${fault}`, hint);
  const parts = /^(\.\.\.)?([^\s:=+*.]+)\s*(?::([^=]+?))?([+*])?\s*(?:=(.*))?$/s.exec(body.trim());
  if (!parts) return refuse("cannot be read", "Write it as <name:type> or [name:type=default].");
  const [, dots, name = "", types, repeat, written] = parts;
  if (name.startsWith("-")) refuse("is written as an option", OPTION_HINT);
  if (dots && types) refuse("is a rest, which has no type", "Write <name:type+> for a list.");
  const members = types?.split("|").map((member) => readMember(member.trim(), refuse));
  const multi = repeat === "+" || repeat === "*" ? repeat : undefined;
  const arg: ArgDefinition = { name, type: dots ? "rest" : members, optional, multi };
  return written === undefined
    ? arg
    : { ...arg, default: readDefault(arg, written.trim(), refuse) };
}

/** Reads the string form. `infer-spec.ts` does the same for the compiler. */
export function readSpec(spec: string, refuse: Refuse): Spec {
  const hash = spec.indexOf(" #");
  const body = hash < 0 ? spec : spec.slice(0, hash);
  const start = body.search(/[<[]/);
  const args: ArgDefinition[] = [];
  const stray = (start < 0 ? "" : body.slice(start))
    .replace(/<([^<>]*)>|\[([^[\]]*)\]/g, (_whole, required?: string, optional?: string) => {
      args.push(readArg(required ?? optional ?? "", required === undefined, refuse));
      return "";
    })
    .trim();
  if (stray) {
    refuse(`"${stray}" is not an argument`, "Each one stands in a closed <…> or […].");
  }
  return {
    name: (start < 0 ? body : body.slice(0, start)).trim(),
    args,
    description: hash < 0 ? undefined : spec.slice(hash + 2).trim(),
  };
}
