import type { ArgOwner, Name, NodeModel } from "../define/model.js";
import type { Cursor } from "../parse/cursor.js";
import type { KeyMatch, NameMatch } from "../parse/names.js";
import type { Separators } from "../parse/separators.js";
import { alike, fold, isDash, isInvisible, narrow, withoutStop } from "./fold.js";

// Finds the options, subcommands and keys that were not typed exactly as they are defined.

/** The maximum length of a name. It limits the work for each word. */
const LONGEST_NAME = 80;

/** The word at the cursor, which may be a name. */
export interface TypedWord {
  /** The word up to any equals sign. */
  readonly text: string;
  /** The offset after it, and after the equals sign. */
  readonly end: number;
  readonly hasValue: boolean;
  /** It ends the message. */
  readonly isLast: boolean;
  /** It begins with a dash of any kind. */
  readonly dashed: boolean;
}

/** Tells whether a dash stands at an offset, perhaps behind invisible marks. */
export function startsDashed(text: string, from: number): boolean {
  let at = from;
  while (isInvisible(text.charCodeAt(at))) at++;
  return isDash(text.charCodeAt(at));
}

/** Reads the word at the cursor, without moving it. */
export function wordAt(cursor: Cursor, separators: Separators): TypedWord {
  const { text, offset } = cursor;
  const isEquals = (at: number): boolean => text[at] === "=" || text[at] === "＝";
  let end = offset + 1;
  while (end < offset + LONGEST_NAME && !cursor.endsAt(end, separators) && !isEquals(end)) end++;
  const hasValue = isEquals(end);
  return {
    text: text.slice(offset, end),
    end: hasValue ? end + 1 : end,
    hasValue,
    isLast: !hasValue && cursor.endsMessage(end),
    dashed: startsDashed(text, offset),
  };
}

/**
 * Reduces leading dashes to one, because phones turn `--` into one dash and input methods turn `-`
 * into two.
 */
function oneDash(text: string): string {
  return narrow(text).replace(/^-+/, "-");
}

/** Every name of one level, the built-in ones included. */
export function namesOf(node: NodeModel): Name[] {
  return [...node.table.values()].flat();
}

function keyOf(text: string): string {
  return fold(oneDash(text).normalize("NFC"));
}

const keys = new WeakMap<NodeModel, ReadonlySet<string>>();

function namesLike(text: string, node: NodeModel): Name[] {
  if (!keys.has(node)) keys.set(node, new Set(namesOf(node).map(({ word }) => keyOf(word))));
  if (!keys.get(node)?.has(keyOf(text))) return [];
  const found = alike(oneDash(text), namesOf(node), ({ word }) => oneDash(word));
  // If both `-v` and `--v` exist, a long dash means `--v`.
  const typed = narrow(text.replace(/^[–—―]+/, "--"));
  const sameDashes = found.filter(({ word }) => word === typed);
  const names = sameDashes.length > 0 ? sameDashes : found;
  // Each name of a built-in option has its own target object, so compare those by kind.
  const meaning = ({ target }: Name): unknown => ("dest" in target ? target : target.kind);
  return names.filter(
    (name, at) => names.findIndex((one) => meaning(one) === meaning(name)) === at,
  );
}

/** Matches `-vvv` and `-Dx` when they are typed with another kind of dash. */
function leadingLike(word: TypedWord, node: NodeModel, offset: number): NameMatch[] {
  const typed = narrow(word.text);
  if (typed.length !== word.text.length) return [];
  for (const name of node.table.get(45) ?? []) {
    const { target } = name;
    if (target.kind !== "option" || !typed.startsWith(name.word)) continue;
    if (target.compact && target.args.length > 0) {
      return [{ name, end: offset + name.word.length, glued: true, times: 1 }];
    }
    const times = typed.length - 1;
    if (
      target.action === "count" &&
      !word.hasValue &&
      typed === `-${name.word.slice(1).repeat(times)}`
    ) {
      return [{ name, end: word.end, glued: false, times }];
    }
  }
  return [];
}

/** The names of one level that a word may stand for. More than one makes it ambiguous. */
export function looseNames(word: TypedWord, node: NodeModel, offset: number): NameMatch[] {
  const { text, end, hasValue } = word;
  let names = namesLike(text, node);
  if (names.length === 0 && word.isLast) names = namesLike(withoutStop(text), node);
  if (hasValue)
    names = names.filter(({ target }) => target.kind === "option" && target.args.length);
  if (names.length === 0) return word.dashed ? leadingLike(word, node, offset) : [];
  return names.map((name) => ({ name, end, glued: hasValue, times: 1 }));
}

/**
 * Finds the option that a word spells if punctuation is ignored, such as `--dry-run` for
 * `--dry_run,`.
 */
export function misspeltOption(text: string, nodes: readonly NodeModel[]): string | undefined {
  const letters = (word: string): string => fold(word).replace(/[^\p{L}\p{N}]/gu, "");
  const typed = letters(text);
  if (typed.length < 2) return undefined;
  return nodes
    .flatMap((node) => node.options.flatMap((option) => option.names))
    .find((name) => name.startsWith("-") && letters(name) === typed);
}

/** Finds a keyword argument whose key or equals sign was typed in another way. */
export function looseKeyword({ keywords }: ArgOwner, word: TypedWord): KeyMatch | undefined {
  if (!word.hasValue) return undefined;
  let start = 0;
  while (isDash(word.text.charCodeAt(start))) start++;
  const key = word.text.slice(start);
  const declared = keywords.filter(({ multi }) => !multi);
  const [arg, other] = alike(key, declared, ({ name }) => name);
  if (arg) return other ? undefined : { key: arg.name, end: word.end, arg };
  const any = keywords.find(({ multi }) => multi);
  return any && /^[\p{L}\p{N}_$][\p{L}\p{N}_$.-]*$/u.test(key)
    ? { key, end: word.end, arg: any }
    : undefined;
}
