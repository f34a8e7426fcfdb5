import { isFullStop, isIdeograph, isSpace } from "../parse/separators.js";

// Compares what was typed with what was defined, ignoring what keyboards, input methods and
// pasting change: letter case, character width, the kind of dash, and invisible marks.

const units = (text: string): Set<number> => new Set([...text].map((one) => one.charCodeAt(0)));
const DASHES = /* @__PURE__ */ units("−⸺ー﹘﹣－ｰ");

/** Tells whether a UTF-16 unit is a zero-width, direction or variation mark. */
export function isInvisible(code: number): boolean {
  if (code < 0x200b) return code === 0xad || code === 0x34f || code === 0x61c || code === 0x180e;
  // U+202E is not ignored: it displays the following text reversed, so "12" would look like 21.
  if (code <= 0x202d) return code <= 0x200f || code >= 0x202a;
  return (code >= 0x2060 && code <= 0x2069) || (code >= 0xfe00 && code <= 0xfe0f);
}

/** Tells whether a UTF-16 unit is a hyphen, a dash, a minus sign, or the "ー" of a Japanese keyboard. */
export function isDash(code: number): boolean {
  if (code < 0x2010) return code === 45;
  return code <= 0x2015 || (!isIdeograph(code) && DASHES.has(code));
}

/** Maps a full-width character, a dash or a space to its ASCII equivalent. Case is kept. */
export function narrowUnit(code: number): number {
  if (code < 0xa0) return code;
  if (code >= 0xff01 && code <= 0xff5e) return code - 0xfee0;
  if (isIdeograph(code)) return code;
  if (isSpace(code)) return 32;
  if (isDash(code)) return 45;
  // Chinese input methods produce these for the keys ".", "/" and "$", and phones for "'".
  if (code === 0x3002 || code === 0xff61) return 46;
  if (code === 0x3001) return 47;
  if (code === 0xffe5) return 36;
  return code === 0x2018 || code === 0x2019 ? 39 : code;
}

/** Like {@link narrowUnit}, but also converts to lower case. */
export function foldUnit(given: number): number {
  const code = narrowUnit(given);
  if (code < 0x80) return code >= 65 && code <= 90 ? code + 32 : code;
  if (code >= 0x2e00) return code;
  // Greek has two small sigmas for one capital.
  return code === 0x3c2 ? 0x3c3 : String.fromCharCode(code).toLowerCase().charCodeAt(0);
}

function mapVisible(text: string, map: (code: number) => number): string {
  let mapped = "";
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (!isInvisible(code)) mapped += String.fromCharCode(map(code));
  }
  return mapped;
}

/** A text without invisible marks. */
export function withoutInvisible(text: string): string {
  return mapVisible(text, (code) => code);
}

/** A text without invisible marks, and with ASCII for full-width characters and dashes. */
export function narrow(text: string): string {
  return mapVisible(text, narrowUnit);
}

/** Like {@link narrow}, but also converts to lower case. Use the result to compare texts. */
export function fold(text: string): string {
  return mapVisible(text, foldUnit);
}

/** The first offset, from `from` on, that holds neither a space nor an invisible mark. */
export function skipBlank(text: string, from: number): number {
  let at = from;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if ((code > 32 && code < 127) || !(isSpace(code) || isInvisible(code))) break;
  }
  return at;
}

/** Removes one trailing full stop from a word. An ellipsis is kept. */
export function withoutStop(word: string): string {
  let end = word.length;
  while (end > 0 && isInvisible(word.charCodeAt(end - 1))) end--;
  const hasStop = isFullStop(word.charCodeAt(end - 1)) && !isFullStop(word.charCodeAt(end - 2));
  return hasStop ? word.slice(0, end - 1) : word;
}

/**
 * Finds the candidates that equal a word after normalization. Those with the same case are
 * preferred. More than one result means that the word is ambiguous.
 */
export function alike<Item>(
  word: string,
  candidates: readonly Item[],
  spell: (item: Item) => string,
): Item[] {
  const plain = (text: string): string => narrow(text).normalize("NFC");
  const typed = plain(word);
  const folded = fold(typed);
  const found = candidates.filter((item) => fold(plain(spell(item))) === folded);
  const sameCase = found.filter((item) => plain(spell(item)) === typed);
  return sameCase.length > 0 ? sameCase : found;
}

/** The candidates that begin with a partial word. Leading dashes are not compared. */
export function completions(partial: string, candidates: readonly string[]): string[] {
  const bare = (text: string): string => fold(text).replace(/^-+/, "");
  const typed = bare(partial);
  return candidates.filter((one) => (typed ? bare(one).startsWith(typed) : one.startsWith("-")));
}
