import type { Tag } from "../tags.js";
import type { OpenToken } from "../tokenize.js";
import type { Tagging } from "./penn.js";
import { BE, NOUNS, setOf, tableOf } from "./words.js";

/** A token with its neighbours. `own` and `next` are universal tags. */
interface Neighbourhood {
  readonly token: OpenToken;
  readonly before: OpenToken | undefined;
  readonly after: OpenToken | undefined;
  readonly own: string;
  readonly next: string;
}

const NOMINAL = setOf("NOUN PROPN ADJ NUM");
const VERBAL = setOf("VERB AUX");
const GRADABLE = setOf("ADJ ADV");
const DETERMINERS = setOf("the a an my your his our their those these this");

function that({ before, own, next }: Neighbourhood): Tag {
  if (NOUNS.has(before?.pos ?? "") && VERBAL.has(next)) return "WDT";
  return own === "SCONJ" && !VERBAL.has(next) && next !== "PUNCT" ? "IN" : "DT";
}

function there({ before, next }: Neighbourhood): Tag {
  return next === "AUX" || (BE.has(before?.normal ?? "") && next !== "PUNCT") ? "EX" : "RB";
}

function modal({ token, before }: Neighbourhood): Tag {
  if (token.text === "May" && before) return "NNP";
  return before?.normal === "a" || before?.normal === "the" ? "NN" : "MD";
}

function quote({ token, before, after }: Neighbourhood): Tag {
  const touchesLast = before?.end === token.start;
  if (touchesLast && token.normal === "'" && before.normal.endsWith("s")) return "POS";
  return touchesLast || after?.start !== token.end ? "''" : "``";
}

const DECIDERS = tableOf<(around: Neighbourhood) => Tag | undefined>([
  [that, "that"],
  [there, "there"],
  [modal, "can will may"],
  [quote, `" '`],
  [({ next }) => (VERBAL.has(next) || next === "ADV" || next === "PUNCT" ? "TO" : "IN"), "to"],
  [({ next }) => (NOMINAL.has(next) ? "PRP$" : "PRP"), "her"],
  [({ next }) => (next === "NOUN" ? "WDT" : "WP"), "what"],
  [({ next }) => (next === "PUNCT" ? "UH" : "DT"), "no"],
  [({ next }) => (GRADABLE.has(next) ? "RBR" : "JJR"), "more less"],
  [({ next }) => (GRADABLE.has(next) ? "RBS" : "JJS"), "most"],
  [({ next }) => (GRADABLE.has(next) ? "RB" : "IN"), "as"],
  [({ after }) => (DETERMINERS.has(after?.normal ?? "") ? "PDT" : undefined), "all such half"],
  [({ after, next }) => (next === "DET" || after?.normal.endsWith("ing") ? "VBZ" : "POS"), "'s"],
  [({ before }) => (before && before.pos !== "," && before.pos !== "UH" ? "JJ" : "UH"), "ok okay"],
  [({ before }) => (before?.pos === "CD" ? "NN" : undefined), "am pm"],
  [({ before }) => (before?.pos === "DT" || before?.pos === "PRP$" ? "JJ" : "RB"), "only"],
  [({ token }) => (token.text === "US" ? "NNP" : "PRP"), "us"],
]);

/**
 * Tags function words such as "that" and "to" by their neighbours. Returns `undefined` for other
 * words.
 */
export function smallWordTag(
  { tokens, coarse }: Tagging,
  at: number,
  word: string,
): Tag | undefined {
  const decide = DECIDERS.get(word);
  const token = tokens[at];
  if (!decide || !token) return undefined;
  const [own = "", next = "PUNCT"] = [coarse[at], coarse[at + 1]];
  return decide({ token, before: tokens[at - 1], after: tokens[at + 1], own, next });
}
