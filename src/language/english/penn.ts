import type { Tag } from "../tags.js";
import type { OpenToken } from "../tokenize.js";
import { smallWordTag } from "./small-words.js";
import type { Word } from "./tagger.js";
import {
  BE,
  DO,
  HAVE,
  IRREGULAR,
  NOUNS,
  OWN_PARTICIPLE,
  PARTICLES,
  PAST_OR_PARTICIPLE,
  SUBJECTS,
  setOf,
} from "./words.js";

/** A sentence during tagging. The three arrays have one entry for each token. */
export interface Tagging {
  readonly tokens: readonly OpenToken[];
  readonly words: readonly Word[];
  /** The tagger's universal tags. */
  readonly coarse: readonly string[];
}

const PLAIN = new Map<string | undefined, Tag>([
  ["SCONJ", "IN"],
  ["CCONJ", "CC"],
  ["DET", "DT"],
  ["INTJ", "UH"],
  ["NUM", "CD"],
  ["PRON", "PRP"],
  ["PART", "RB"],
]);
const PLURALS = setOf("people men women children feet teeth police data media folks");
const SINGULARS = setOf(
  "thanks news series gas lens physics economics redis kubernetes postgres dns os",
);
const COMPARATIVES =
  setOf(`bigger cheaper closer deeper earlier easier faster greater happier harder
  healthier higher larger longer lower newer nicer older quicker safer shorter slower smaller
  stronger wider younger`);
const NOT_SUPERLATIVE = setOf("honest modest west earnest dishonest");
const TAKES_BASE = setOf("let make help please pls plz");
const IN_SUBJECT = setOf("NN NNS NNP NNPS PRP PRP$ DT JJ CD EX POS RB");
const ADVERBS_TOO = setOf("in on over around below above along inside outside before through");
const ENDS_PHRASE = setOf("PUNCT CCONJ ADP");

function isPlural(word: string): boolean {
  if (!word.endsWith("s")) return PLURALS.has(word);
  return word.length > 2 && !/(?:ss|us|is)$/.test(word) && !SINGULARS.has(word);
}

/** Tells whether a word is spelled as a verb's base form. */
export function isBaseForm(word: string): boolean {
  if (IRREGULAR.has(word) || PAST_OR_PARTICIPLE.has(word)) return false;
  return !/(?:[^su]s|[^e]ed|reed|[aeiouy].*ing)$/.test(word) || word === "embed";
}

/** The index of the nearest token before `index` that is not an adverb. */
function beforeAdverbs(tokens: readonly OpenToken[], index: number): number {
  let at = index - 1;
  while (at > index - 5 && tokens[at]?.pos === "RB") at--;
  return at;
}

/**
 * Returns the index of the word before a short subject. In a question, that is the auxiliary verb.
 */
function beforeSubject(tokens: readonly OpenToken[], index: number): number {
  let at = index - 1;
  while (at > index - 6 && IN_SUBJECT.has(tokens[at]?.pos ?? "")) at--;
  return at;
}

function isInverted(tokens: readonly OpenToken[], helper: number): boolean {
  const before = tokens[helper - 1]?.pos ?? "";
  return !IN_SUBJECT.has(before) || tokens[helper - 2]?.pos?.startsWith("W") === true;
}

function conjunct(tokens: readonly OpenToken[], index: number): Tag | undefined {
  for (let at = index - 1; at >= 0 && at > index - 15; at--) {
    const pos = tokens[at]?.pos;
    if (pos?.startsWith("VB")) return pos;
  }
  return undefined;
}

function pastTag(tokens: readonly OpenToken[], index: number): Tag {
  const at = beforeAdverbs(tokens, index);
  const { normal = "", pos } = tokens[at] ?? {};
  if (BE.has(normal) || HAVE.has(normal)) return "VBN";
  if (/^(?:had|said)$/.test(tokens[index]?.normal ?? "")) return "VBD";
  if (pos === "CC") return conjunct(tokens, at) === "VBN" ? "VBN" : "VBD";
  const helper = beforeSubject(tokens, index);
  const word = tokens[helper]?.normal ?? "";
  if ((BE.has(word) || HAVE.has(word)) && isInverted(tokens, helper)) return "VBN";
  if (pos === "PRP" || pos === "WP" || pos === "WDT" || normal === "this") return "VBD";
  if (!NOUNS.has(pos ?? "")) return "VBN";
  const next = tokens[index + 1]?.normal;
  if (next === "by") return "VBN";
  // In "open the file attached to it", the word follows another verb's object and comes before a
  // preposition, so it is a participle.
  return /^(?:in|to|with|for|on|at|from|as)$/.test(next ?? "") && conjunct(tokens, at)
    ? "VBN"
    : "VBD";
}

function baseTag(tokens: readonly OpenToken[], index: number, word: string): Tag {
  const at = beforeAdverbs(tokens, index);
  const { normal = "", pos } = tokens[at] ?? {};
  if (OWN_PARTICIPLE.has(word) && (BE.has(normal) || HAVE.has(normal))) return "VBN";
  if (pos === "TO" || pos === "MD" || DO.has(normal) || TAKES_BASE.has(normal)) return "VB";
  if (pos === "CC") return conjunct(tokens, at) === "VBP" ? "VBP" : "VB";
  const helper = beforeSubject(tokens, index);
  const { normal: lead = "", pos: leadTag } = tokens[helper] ?? {};
  if (TAKES_BASE.has(lead)) return "VB";
  if ((leadTag === "MD" || DO.has(lead)) && isInverted(tokens, helper)) return "VB";
  const singular = pos === "NN" || pos === "NNP" || /^(?:he|she|it)$/.test(normal);
  if (singular && OWN_PARTICIPLE.has(word)) return "VBD";
  if (word === "thank" || word === "hope") return "VBP";
  return pos === undefined || pos === "," || pos === ":" || pos === "UH" ? "VB" : "VBP";
}

function verbTag({ tokens, coarse }: Tagging, index: number, word: string): Tag {
  const irregular = IRREGULAR.get(word);
  if (irregular) return irregular;
  if (isBaseForm(word)) {
    const opensQuestion = index === 0 && (word === "do" || word === "have");
    if (opensQuestion && SUBJECTS.has(tokens[1]?.normal ?? "") && coarse[2]) return "VBP";
    return baseTag(tokens, index, word);
  }
  if (word.endsWith("ing")) return "VBG";
  return word.endsWith("s") ? "VBZ" : pastTag(tokens, index);
}

function nounTag(word: Word, normal: string, proper: boolean): Tag {
  // The tagger tags every unknown word as a proper noun. In lower case, a common noun is more
  // likely.
  if (proper && (word.capital || word.known)) {
    return word.usual === "NOUN" && isPlural(normal) ? "NNPS" : "NNP";
  }
  return isPlural(normal) ? "NNS" : "NN";
}

function particleTag({ tokens, coarse }: Tagging, index: number): Tag {
  const { normal = "", pos = "" } = tokens[beforeAdverbs(tokens, index)] ?? {};
  // In "is down" and "is the server up", the word describes a state, so it is tagged as an
  // adjective.
  if (BE.has(normal) || BE.has(tokens[beforeSubject(tokens, index)]?.normal ?? "")) {
    return tokens[index + 1]?.normal === "of" || tokens[index + 1]?.normal === "to" ? "IN" : "JJ";
  }
  if (tokens[index + 1]?.normal === "of") return "IN";
  if (pos.startsWith("VB") || pos === "PRP") return "RP";
  if (coarse[index] === "ADP" && coarse[index + 1] === "DET") return "IN";
  return NOUNS.has(pos) && !conjunct(tokens, index) ? "JJ" : "RB";
}

/** Returns the Penn tag of one token. The tokens before it must already be tagged. */
export function pennTag(tagging: Tagging, index: number, word: Word): Tag {
  const { normal } = word;
  const settled = smallWordTag(tagging, index, normal) ?? word.fixed;
  if (settled) return settled;
  if (PARTICLES.has(normal)) return particleTag(tagging, index);
  const coarse = tagging.coarse[index];
  switch (coarse) {
    case "VERB":
    case "AUX":
      return verbTag(tagging, index, normal);
    case "NOUN":
    case "PROPN":
      return nounTag(word, normal, coarse === "PROPN");
    case "ADJ":
      if (COMPARATIVES.has(normal)) return "JJR";
      return normal.endsWith("est") && !NOT_SUPERLATIVE.has(normal) ? "JJS" : "JJ";
    case "ADP":
      return ADVERBS_TOO.has(normal) && ENDS_PHRASE.has(tagging.coarse[index + 1] ?? "CCONJ")
        ? "RB"
        : "IN";
    case "ADV":
      return COMPARATIVES.has(normal) ? "RBR" : "RB";
    default:
      return PLAIN.get(coarse) ?? (word.hasLetters ? "NN" : "SYM");
  }
}
