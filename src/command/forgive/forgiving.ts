import type { Token } from "../define/definition.js";
import type { NodeModel } from "../define/model.js";
import type { Binder, ReadingMode } from "../parse/binder.js";
import type { Cursor } from "../parse/cursor.js";
import type { NameMatch } from "../parse/names.js";
import { namesWithin, type Stop } from "../parse/stop.js";
import { completions, narrow, skipBlank } from "./fold.js";
import { looseNames, misspeltOption, startsDashed, type TypedWord } from "./loose-names.js";
import { nearest } from "./suggest.js";
import { judgeBareName, optionAfterDash, unclear } from "./unclear.js";

// Decides whether a word that matches no name exactly is a name, a value, or ambiguous (an error).

/** A name, and the open command or subcommand that has it. */
export interface Forgiven {
  readonly match: NameMatch;
  readonly node: NodeModel;
}

/** Tells whether a word that resembles a name is still a value for the open arguments. */
function isValue(word: TypedWord, { name }: NameMatch, open: Binder): boolean {
  if (!word.dashed) {
    const arg = open.inList ? open.next : open.waiting;
    return arg?.type.convert(word.text) !== undefined;
  }
  const letters = narrow(word.text).replace(/^-+|\.$/g, "");
  const isShort = letters.length === 1;
  // In a sentence, "-L" is not `-l`, and "-loud" is not `--loud`.
  if (open.expectsText)
    return isShort ? !name.word.endsWith(letters) : /^-\p{L}+\P{L}?$/u.test(word.text);
  return isShort && !("dest" in name.target) && !name.word.endsWith(letters);
}

/**
 * Reports an error for a misspelled option. If it were accepted as a value, the option would be
 * silently ignored.
 */
function nearOption(
  word: TypedWord,
  nodes: readonly NodeModel[],
  open: Binder,
  { text, offset }: Cursor,
): Stop | undefined {
  if (open.expectsText && /^-\p{L}+(?![\p{L}_-])/u.test(word.text)) return undefined;
  const isDashOnly = /^-+$/.test(narrow(word.text));
  if (isDashOnly && open.expectsText) return optionAfterDash(text, offset, nodes, true);
  if (word.text === "--") return undefined;
  const following = /^\s*\S*/.exec(text.slice(word.end, word.end + 80))?.[0] ?? "";
  const alone = misspeltOption(word.text, nodes);
  // A flag takes no value, so `--quiet=no` is also an error and not an argument.
  if (alone) return unclear(nodes, word.hasValue ? `${word.text}=${following}` : word.text, alone);
  if (open.expectsText) return optionAfterDash(text, offset, nodes, true);
  // Autocorrection can put a space after the dash, or in place of a hyphen.
  const split = misspeltOption(word.text + following, nodes);
  if (split) return unclear(nodes, word.text + following, split);
  if (isDashOnly || word.text.startsWith("-")) return undefined;
  const long = namesWithin(nodes).filter((name) => name.startsWith("--"));
  const meant = nearest(narrow(word.text), long) ?? completions(word.text, long)[0];
  return meant ? unclear(nodes, word.text, meant) : undefined;
}

/**
 * Matches a word leniently against the names of the open commands (`nodes`, outermost first).
 * Returns `undefined` if the word is a value.
 */
export function forgiveName(
  word: TypedWord,
  nodes: readonly NodeModel[],
  open: Binder,
  cursor: Cursor,
  lenient: boolean,
): Forgiven | Stop | undefined {
  for (const node of nodes.toReversed()) {
    const [match, other] = looseNames(word, node, cursor.offset);
    if (!match) continue;
    const verdict = word.dashed ? undefined : judgeBareName(word, match, open, cursor, lenient);
    // Unless the word would go to a free-text argument, a name without dashes is matched leniently
    // only in the second pass.
    const isValueHere = verdict
      ? verdict === "value"
      : !(word.dashed || lenient) || isValue(word, match, open);
    if (isValueHere) return undefined;
    if (other || verdict === "unclear") return unclear(nodes, word.text, match.name.word);
    const { target } = match.name;
    const isFlag = target.kind === "option" && target.args.length === 0;
    const next = skipBlank(cursor.text, word.end);
    const goesOn = next < cursor.text.length && !startsDashed(cursor.text, next);
    // In the middle of a sentence, the dash may be punctuation.
    if (open.inText && isFlag && goesOn) return unclear(nodes, word.text, match.name.word);
    return { match, node };
  }
  return word.dashed ? nearOption(word, nodes, open, cursor) : undefined;
}

/**
 * Tells whether a word is the `--` that ends a list, even if a keyboard changed it to another dash.
 */
export function isListEnd({ text }: TypedWord): boolean {
  return narrow(text.replace(/^[–—―]+$/, "--")) === "--";
}

/**
 * A `text` argument keeps quotes, unless they are there to stop a word from being read as a name.
 */
export function quotedManner(
  token: Token,
  cursor: Cursor,
  nodes: readonly NodeModel[],
  manner: ReadingMode | undefined,
): ReadingMode | undefined {
  const written = cursor.written();
  if (typeof token !== "string" || written.startsWith("\\")) return manner;
  const isDashedWord = startsDashed(token, 0) && /\p{L}/u.test(token) && !/\s/.test(token);
  const isName = isDashedWord || namesWithin(nodes).includes(token);
  return isName ? manner : { ...manner, written };
}
