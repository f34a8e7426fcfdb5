import type { ArgModel, ArgOwner, NodeModel } from "../define/model.js";
import type { Binder } from "../parse/binder.js";
import type { Cursor } from "../parse/cursor.js";
import type { NameMatch } from "../parse/names.js";
import type { Stop } from "../parse/stop.js";
import { fold, foldUnit, isInvisible, narrow, withoutStop } from "./fold.js";
import { misspeltOption, startsDashed, type TypedWord } from "./loose-names.js";

// An argument that accepts any word would also accept a mistyped name. These rules tell mistyped
// names from ordinary text.

/** Creates the error for an ambiguous word that may be a mistyped name. */
export function unclear(nodes: readonly NodeModel[], token: string, suggestion: string): Stop {
  return { kind: "unexpected", nodes, token, suggestion };
}

function takesAnyWord({ type: { kind } }: ArgModel): boolean {
  return kind === "string" || kind === "text" || kind === "any" || kind === "rest";
}

/** The words from an offset up to the next option or keyword argument. */
function wordsAfter(text: string, from: number): string[] {
  const words: string[] = text.slice(from, from + 200).match(/[^\s\p{Cf}]+/gu) ?? [];
  const end = words.findIndex((word) => startsDashed(word, 0) || /^\p{L}+[=＝]/u.test(word));
  return end < 0 ? words : words.slice(0, end);
}

/** Tells whether some words could be all the arguments of an option or a subcommand. */
function couldTake({ positional }: ArgOwner, words: readonly string[]): boolean {
  const [first] = words;
  if (first === undefined) return true;
  const room = positional.reduce((sum, { max }) => sum + max, 0);
  const fits = ({ type }: ArgModel): boolean => type.convert(withoutStop(first)) !== undefined;
  return words.length <= room && positional.some(fits);
}

/** A quick test that the text at an offset begins with a name, apart from case, width and marks. */
export function resemblesName({ table }: NodeModel, text: string, offset: number): boolean {
  const code = text.charCodeAt(offset);
  const begins = ({ word }: { word: string }): boolean => {
    for (let at = offset, done = 0; done < word.length; at++) {
      const unit = text.charCodeAt(at);
      if (at >= text.length) return false;
      if (!isInvisible(unit) && foldUnit(unit) !== foldUnit(word.charCodeAt(done++))) return false;
    }
    return true;
  };
  const other = code < 128 ? code ^ 32 : foldUnit(code);
  return Boolean(table.get(code)?.some(begins) || table.get(other)?.some(begins));
}

/**
 * Classifies a word without dashes that matches a name after normalization. Returns `undefined`
 * unless the word would go to an argument that accepts any word.
 */
export function judgeBareName(
  word: TypedWord,
  { name }: NameMatch,
  open: Binder,
  { text }: Cursor,
  lenient: boolean,
): "name" | "value" | "unclear" | undefined {
  const { target } = name;
  const taker = open.upcoming.find(({ type }) => type.convert(word.text) !== undefined);
  if (!taker || !takesAnyWord(taker) || !("dest" in target)) return undefined;
  const after = wordsAfter(text, word.end);
  if (open.waiting && (taker.max === 1 || after.length === 0)) return "value";
  const sameLetters = narrow(withoutStop(word.text)) === name.word;
  if (!open.expectsText) {
    if (sameLetters && !open.inList) return "name";
    // If the exact pass failed, reading the word as a name frees the argument for the next word.
    return lenient && !word.isLast && taker.max === 1 ? "name" : "unclear";
  }
  if (sameLetters && !word.isLast && !open.inText) return "name";
  const [first = ""] = after;
  const isNested =
    target.kind === "node" &&
    [...target.subcommands, ...target.options].some(({ names }) => names.includes(fold(first)));
  if (!isNested && !couldTake(target, after)) return "value";
  if (!open.inText) return after.length === 0 ? "name" : "unclear";
  const isComplete = after.length > 0 || target.lastRequired < 0;
  return target.kind === "option" && isComplete ? "unclear" : "value";
}

/** Tells whether a key in another letter case stands within a sentence, as in "let X=3 here". */
export function isKeyInProse(word: TypedWord, key: string, { text }: Cursor): boolean {
  if (word.dashed || narrow(word.text) === key) return false;
  const value = /^(?:["“][^"“”]*["”]|\S*)/.exec(text.slice(word.end, word.end + 200))?.[0] ?? "";
  return wordsAfter(text, word.end + value.length).length > 0;
}

/**
 * Reports a mistyped option that starts at a dash, possibly with a space in it. In a sentence, the
 * dash may be punctuation. There it counts only if the sentence does not continue, or if the
 * option's name is not an ordinary word.
 */
export function optionAfterDash(
  text: string,
  at: number,
  nodes: readonly NodeModel[],
  inText: boolean,
): Stop | undefined {
  const ahead = text.slice(at, at + 120);
  for (const pattern of [/^[^\s=＝]+/, /^\S+ +[^\s=＝]+/, /^\S+ +\S+ +[^\s=＝]+/]) {
    const typed = pattern.exec(ahead)?.[0] ?? "";
    const options = nodes.flatMap((node) => node.options);
    const meant = misspeltOption(typed, nodes) ?? narrow(typed);
    const option = options.find(({ names }) => names.includes(meant));
    if (!option) continue;
    const hasValue = /[=＝]/.test(ahead.charAt(typed.length));
    const ends = hasValue || couldTake(option, wordsAfter(text, at + typed.length));
    if (!inText || ends || /\w-\w/.test(meant)) return unclear(nodes, typed, meant);
  }
  return undefined;
}

/** Within a word: a long dash, two dashes, or one behind an invisible mark. */
export const INNER_DASH =
  /(?<=[^-–—―－−ー])(?:[–—―]|[-－−ー]{2}|(?<=[\u200b-\u200f\u2060-\u2069])-)/;

/** Reports an option that follows the word just read without a space. */
export function gluedOption(
  token: string,
  cursor: Cursor,
  nodes: readonly NodeModel[],
  open: Binder,
): Stop | undefined {
  const taker = open.upcoming.find(({ type }) => type.convert(token) !== undefined);
  if (!taker || !takesAnyWord(taker) || taker.type.kind === "rest") return undefined;
  const last = [...token.matchAll(new RegExp(INNER_DASH, "g"))].at(-1);
  if (!last || token.includes("://")) return undefined;
  const at = cursor.startOffset + last.index;
  const stop = optionAfterDash(cursor.text, at, nodes, open.expectsText);
  return stop && { ...stop, token };
}
