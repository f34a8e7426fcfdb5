import { messageOf } from "../../error.js";
import type { MessageLike, Segment } from "../../message/segment.js";
import type { Refuse } from "../define/arg-types.js";
import { checkKeys } from "../define/compile-args.js";
import type { ShortcutDefinition, Token } from "../define/definition.js";
import type { CommandModel } from "../define/model.js";
import { between, Cursor, Position, quote, remainder } from "./cursor.js";

/** What a key matched, and its groups by number and by name. */
interface ShortcutMatch {
  readonly text: string;
  readonly groups: ReadonlyMap<string, string | undefined>;
}

/** A compiled shortcut. */
export interface Shortcut {
  readonly definition: ShortcutDefinition;
  /** The text that every match begins with. */
  readonly start: string;
  readonly match: (text: string) => ShortcutMatch | undefined;
}

const SLOT = /\\([{}])|\{(%\d+|\*[^{}]*|[\p{L}\p{N}_]+)\}/gu;

function literalStart({ source, flags }: RegExp): string {
  if (flags.includes("i") || source.includes("|")) return "";
  const [, plain = "", next] = /^\^?([^\\^$.*+?()[\]{}]*)(.?)/s.exec(source) ?? [];
  return next && "*?{".includes(next) ? [...plain].slice(0, -1).join("") : plain;
}

/** A shortcut whose key is plain text. */
export function literalShortcut(key: string, args: readonly Token[]): Shortcut {
  const found: ShortcutMatch = { text: key, groups: new Map() };
  return {
    definition: { key, args, prefix: true },
    start: key,
    match: (text) => (text.startsWith(key) ? found : undefined),
  };
}

/** Checks a shortcut, and compiles its key. */
export function compileShortcut(definition: ShortcutDefinition, refuseCommand: Refuse): Shortcut {
  const { key } = definition;
  const refuse: Refuse = (fault, hint) => refuseCommand(`the shortcut "${key}" ${fault}`, hint);
  checkKeys(definition, "key command args fuzzy prefix wrapper humanized", refuse);
  if (!key) refuse("has no key");
  let pattern: RegExp;
  try {
    pattern = new RegExp(key, `${typeof key === "string" ? "" : key.flags.replace(/[gy]/g, "")}y`);
  } catch (error) {
    return refuse("is not a regular expression", messageOf(error));
  }
  const match = (text: string): ShortcutMatch | undefined => {
    pattern.lastIndex = 0;
    const found = pattern.exec(text);
    if (!found?.[0]) return undefined;
    const numbered = found.slice(1).map((group, at): [string, string] => [String(at), group]);
    return {
      text: found[0],
      groups: new Map([...numbered, ...Object.entries(found.groups ?? {})]),
    };
  };
  return { definition, start: literalStart(pattern), match };
}

/** Returns the prefixes that may come before a shortcut's key. */
export function keyPrefixes({ definition }: Shortcut, model: CommandModel): readonly string[] {
  return definition.prefix && model.prefixes.length > 0 ? model.prefixes : [""];
}

/** A shortcut as help shows it. */
export function showShortcut(shortcut: Shortcut, model: CommandModel): string {
  const { key, humanized, command = model.name, args = [] } = shortcut.definition;
  const label =
    keyPrefixes(shortcut, model)[0] + (humanized ?? (typeof key === "string" ? key : key.source));
  const words = args.map((arg) => (typeof arg === "string" ? arg : `[${arg.type}]`));
  return `${label} → ${[command, ...words].join(" ")}`;
}

/** A token after the key. `written` is its original form, with quotes. */
interface Trailing {
  readonly token: Token;
  readonly written: MessageLike;
  readonly quoted: boolean;
  used: boolean;
}

function readTrailing(segments: readonly Segment[], model: CommandModel): Trailing[] {
  const cursor = new Cursor(segments);
  const found: Trailing[] = [];
  while (cursor.seek(model.separators)) {
    const token = cursor.read(model.separators);
    const { quoted } = cursor;
    const written = quoted ? cursor.text.slice(cursor.startOffset, cursor.endOffset) : token;
    found.push({ token, written, quoted, used: false });
  }
  return found;
}

function joinTrailing(trailing: readonly Trailing[], glue: string, joiner: string): MessageLike {
  for (const item of trailing) item.used = true;
  const tokens = trailing.map((item) => item.token);
  if (
    glue &&
    trailing.some((item) => item.quoted) &&
    tokens.every((one) => typeof one === "string")
  ) {
    return quote(tokens.join(glue));
  }
  return trailing.map((item, at) => [at > 0 ? glue || joiner : "", item.written]);
}

/** A shortcut's expansion. `unfilled` says that a `{%n}` had no word. */
export interface Expansion {
  readonly message: MessageLike;
  readonly unfilled: boolean;
}

function expand(
  { definition }: Shortcut,
  { groups }: ShortcutMatch,
  tail: readonly Segment[],
  model: CommandModel,
): Expansion {
  const { joiner } = model.separators;
  let trailing: Trailing[] | undefined;
  let unfilled = false;
  const fillSlot = (slot: string): MessageLike => {
    if (slot[0] !== "%" && slot[0] !== "*") {
      if (!groups.has(slot)) return `{${slot}}`;
      const content = groups.get(slot) ?? "";
      return definition.wrapper?.(/^\d/.test(slot) ? Number(slot) : slot, content) ?? content;
    }
    trailing ??= readTrailing(tail, model);
    if (slot[0] === "*")
      return joinTrailing(trailing, slot.slice(1).replace(/^\((.*)\)$/s, "$1"), joiner);
    const item = trailing[Number(slot.slice(1))];
    if (item) item.used = true;
    else unfilled = true;
    return item?.written ?? "";
  };
  const fill = (template: Token): MessageLike => {
    if (typeof template !== "string") return template;
    // The split repeats three items: plain text, an escaped brace and a slot.
    return template
      .split(SLOT)
      .map((part, at) => (part && at % 3 === 2 ? fillSlot(part) : (part ?? "")));
  };
  const head = definition.command === undefined ? model.name : fill(definition.command);
  const args = (definition.args ?? []).map((arg) => [joiner, fill(arg)]);
  const unused = trailing?.filter((item) => !item.used).map((item) => [joiner, item.written]);
  return { message: [head, args, unused ?? [joiner, tail]], unfilled };
}

/** Expands the first shortcut whose key stands at the cursor. */
export function expandShortcut(
  shortcuts: Iterable<Shortcut>,
  { segments, index, offset, text }: Cursor,
  model: CommandModel,
): Expansion | undefined {
  for (const shortcut of shortcuts) {
    for (const prefix of keyPrefixes(shortcut, model)) {
      if (!text.startsWith(prefix + shortcut.start, offset)) continue;
      try {
        const found = shortcut.match(text.slice(offset + prefix.length));
        if (!found) continue;
        const end = new Position(index, offset + prefix.length + found.text.length);
        // The key `hi` must not match "history". This applies only to ASCII words, because Chinese
        // has no spaces.
        const splitsWord = /^\w\w$/.test(text.slice(end.offset - 1, end.offset + 1));
        if (splitsWord && !model.settings.compact) continue;
        if (shortcut.definition.fuzzy === false && remainder(segments, end).length > 0) continue;
        return expand(shortcut, found, between(segments, end), model);
      } catch {
        // If a wrapper throws, the shortcut does not match, as with a converter.
      }
    }
  }
  return undefined;
}
