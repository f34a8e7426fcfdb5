import type { Token } from "./sentence.js";
import type { CompiledSlot } from "./slot.js";
import type { Tag } from "./tags.js";
import { foldWord } from "./tokenize.js";

/** A sentence prepared for matching. It is computed once and shared by all rules. */
export interface PreparedSentence {
  /** The whole analysed text, which the tokens' offsets point into. */
  readonly text: string;
  readonly tokens: readonly Token[];
  /** The text of each token, normalized for comparison. */
  readonly folded: readonly string[];
}

/** The range of tokens that a slot matched, from `from` up to but not including `to`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

const MISTAKEN_FOR = new Set<Tag | undefined>(["NN", "NNP", "JJ", "FW"]);
const BEFORE_VERB = new Set<Tag | undefined>(["UH", "MD", "TO", "RB", "CC", ",", ":"]);
const FINITE = new Set<Tag | undefined>(["VBZ", "VBD", "VBP", "MD"]);

/** Builds a {@link PreparedSentence} by normalizing the text of each token. */
export function lineOf(text: string, tokens: readonly Token[]): PreparedSentence {
  const folded = tokens.map((token) =>
    token.text === token.normal ? token.text : foldWord(token.text),
  );
  return { text, tokens, folded };
}

/** The text of a span, as written. */
export function textIn({ text, tokens }: PreparedSentence, from: number, to: number): string {
  return text.slice(tokens[from]?.start, tokens[to - 1]?.end);
}

/**
 * Tells whether to treat a token as a verb although the tagger did not. Taggers often tag a rare
 * verb as a noun. If a slot lists the word as `VB`, it counts as a verb wherever an imperative can
 * start. So "frob alice" matches, and "the frob failed" does not.
 */
export function overridesTagger(
  slot: CompiledSlot,
  tokens: readonly Token[],
  index: number,
): boolean {
  const token = tokens[index];
  if (!token || !slot.tags?.has("VB") || !slot.words?.has(token.normal)) return false;
  if (!MISTAKEN_FOR.has(token.pos) || FINITE.has(tokens[index + 1]?.pos)) return false;
  const before = tokens[index - 1];
  return !before || BEFORE_VERB.has(before.pos) || /^(?:you$|@)/.test(before.normal);
}

function phraseEnd(phrase: string, { folded }: PreparedSentence, from: number): number {
  let done = 0;
  for (let index = from; index < folded.length; index++) {
    const part = folded[index] ?? "";
    if (!phrase.startsWith(part, done)) break;
    done += part.length;
    if (done === phrase.length) return index + 1;
  }
  return 0;
}

/**
 * Returns the end index of the longest word of the slot that starts at this token, or 0 if none
 * does.
 */
function wordEnd(
  { words, phrases }: CompiledSlot,
  line: PreparedSentence,
  token: Token,
  from: number,
): number {
  if (!words) return from + 1;
  let end = words.has(token.normal) || words.has(line.folded[from] ?? "") ? from + 1 : 0;
  for (const phrase of phrases) end = Math.max(end, phraseEnd(phrase, line, from));
  return end;
}

/** The first tokens at or after `start` that meet every condition of the slot. */
export function nextFit(
  slot: CompiledSlot,
  line: PreparedSentence,
  start: number,
): Span | undefined {
  const { tokens } = line;
  const { tags, regex } = slot;
  for (let from = start; from < tokens.length; from++) {
    const token = tokens[from];
    const to = token ? wordEnd(slot, line, token, from) : 0;
    if (!token || to === 0) continue;
    if (tags) {
      if (token.negated && !slot.negated) continue;
      const pos = tokens[to - 1]?.pos;
      if (!(pos && tags.has(pos)) && !overridesTagger(slot, tokens, from)) continue;
    }
    if (!regex) return { from, to };
    if (slot.multiple) {
      if (regex.test(textIn(line, from, tokens.length))) return { from, to: tokens.length };
      if (!slot.anchored) return undefined;
    } else if (to > from + 1) {
      const phrase = textIn(line, from, to);
      if (regex.test(phrase) || regex.test(foldWord(phrase))) return { from, to };
    } else if (regex.test(token.text) || regex.test(token.normal)) return { from, to };
  }
  return undefined;
}
