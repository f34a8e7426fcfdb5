import { toBool, toFloat, toInt } from "../command/parse/scalars.js";
import { UniMessageError } from "../error.js";
import { Rule } from "./rule.js";

interface SlotTypes {
  str: string;
  string: string;
  word: string;
  int: number;
  float: number;
  number: number;
  bool: boolean;
}

type Slots<Pattern> = Pattern extends `${string}<${infer Body}>${infer Rest}`
  ?
      | (Body extends `${infer Name}:${infer Type}`
          ? [Name, SlotTypes[Type & keyof SlotTypes]]
          : [Body, string])
      | Slots<Rest>
  : never;

/** The values that a {@link markup} pattern captures. */
export type MarkupState<Pattern extends string> = string extends Pattern
  ? Record<string, unknown>
  : { [Slot in Slots<Pattern> as Slot[0]]: Slot[1] };

type SlotReader = (text: string) => unknown;

const READERS: Record<keyof SlotTypes, SlotReader> = {
  str: (text) => text,
  string: (text) => text,
  word: (text) => (/\s/.test(text) ? undefined : text),
  int: toInt,
  float: toFloat,
  number: toFloat,
  bool: toBool,
};

interface Slot {
  readonly name: string;
  readonly read: SlotReader;
  /** The literal text that follows it. */
  readonly until: string;
}

function compile(pattern: string): { opening: string; slots: Slot[] } {
  const refuse = (fault: string, hint?: string): never => {
    throw new UniMessageError("invalid", `The markup "${pattern}" ${fault}.`, { hint });
  };
  const [opening = "", ...pieces] = pattern.trim().split(/<([^<>]*)>/);
  const slots: Slot[] = [];
  for (let at = 0; at < pieces.length; at += 2) {
    const [name = "", type = "str"] = pieces[at]?.split(":") ?? [];
    const until = pieces[at + 1] ?? "";
    const read =
      new Map(Object.entries(READERS)).get(type) ??
      refuse(`has the unknown type "${type}"`, `Use one of: ${Object.keys(READERS).join(", ")}.`);
    if (name === "") refuse("has a slot with no name");
    if (slots.some((slot) => slot.name === name)) refuse(`names "${name}" twice`);
    if (until === "" && at + 2 < pieces.length)
      refuse(`has nothing between "${name}" and the next`);
    slots.push({ name, read, until });
  }
  return { opening, slots };
}

/**
 * Creates a rule that matches if the whole text fits a pattern with `<name:type>` slots. The
 * converted values are available in `ctx.state`. A slot ends at the first occurrence of the literal
 * text that follows it, so matching never backtracks.
 *
 * @example
 * app.on("message", markup("<a:int> + <b:int>")).handle(({ state }) => `${state.a + state.b}`);
 */
export function markup<Pattern extends string>(pattern: Pattern): Rule<MarkupState<Pattern>>;
export function markup(pattern: string): Rule {
  const { opening, slots } = compile(pattern);
  return new Rule((scope) => {
    const text = scope.text.trim();
    if (!text.startsWith(opening)) return undefined;
    const values: [string, unknown][] = [];
    let at = opening.length;
    for (const { name, read, until } of slots) {
      const isLast = values.length === slots.length - 1;
      const end = isLast ? text.length - until.length : text.indexOf(until, at + 1);
      if (end <= at || !text.startsWith(until, end)) return undefined;
      const value = read(text.slice(at, end).trim());
      if (value === undefined) return undefined;
      values.push([name, value]);
      at = end + until.length;
    }
    return at === text.length ? Object.fromEntries(values) : undefined;
  });
}
