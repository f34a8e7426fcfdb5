import type { SentenceType, Tense } from "../sentence.js";
import type { OpenToken } from "../tokenize.js";
import { isBaseForm, type Tagging } from "./penn.js";
import {
  BE,
  DO,
  HAVE,
  OBJECTS,
  OPENERS,
  ORDER_VERBS,
  SUBJECTS,
  SUBORDINATORS,
  setOf,
} from "./words.js";

const FINITE = setOf("VBZ VBP VBD MD");
const STARTS_OBJECT = setOf("DT PRP$");
const STARTS_SUBJECT = setOf("DT PRP$ PRP EX NN NNS NNP JJ CD");
const OPEN_CLASSES = setOf("VERB NOUN PROPN ADJ");
const AFTER_VERB = setOf("off out away back together into with until down everything");
const TRAILING = setOf("'' ) EM");
/** Words that rarely start an imperative. Most imply the subject "I", as in "hope it works". */
const SELF_VERBS = setOf(
  "man ooh shit cause thank hope love like wish want need guess bet sound seem mean agree miss",
);
const PHRASES = setOf("make+sure think+of talk+to guess+what wish+me");
const LEADS_IN = setOf(`if when once after before to for in on at while as unless until whenever
  with by using every instead`);

function isAuxiliary(word: string, tag: string | undefined): boolean {
  return (
    tag === "MD" || (FINITE.has(tag ?? "") && (BE.has(word) || HAVE.has(word) || DO.has(word)))
  );
}

/** The index of the first word of the clause itself, after "hey @bob, please" and the like. */
function skipOpeners({ tokens, words, coarse }: Tagging, from: number): number {
  let at = from;
  for (let token = tokens[at]; token; token = tokens[++at]) {
    const { normal } = token;
    const word = words[at];
    const adverb = coarse[at] === "ADV" && normal.endsWith("ly");
    const called = tokens[at + 1]?.normal === "," && !ORDER_VERBS.has(normal) && !word?.canBeVerb;
    const numbered =
      word?.fixed === "CD" &&
      (/^[.)]$/.test(tokens[at + 1]?.normal ?? "") || words[at + 1]?.capital);
    const mark = !word?.hasLetters && word?.fixed !== "CD";
    if (!(OPENERS.has(normal) || adverb || called || numbered || mark)) break;
  }
  return at;
}

/** Tells whether the words from `start` are the subject of a verb, as in "restart times are long". */
function isSubject({ tokens, words, coarse }: Tagging, start: number): boolean {
  for (let at = start + 1; at < tokens.length; at++) {
    const normal = tokens[at]?.normal ?? "";
    const word = words[at];
    if (SUBORDINATORS.has(normal) || SUBJECTS.has(normal) || normal === "to") return false;
    if (!word?.hasLetters && word?.fixed !== "CD") return false;
    // In "tell bob the build is green", a new phrase starts after the object.
    if (STARTS_OBJECT.has(word?.fixed ?? "") && coarse[at - 1] !== "ADP") return false;
    if (FINITE.has(word?.fixed ?? "") || normal === "have") return true;
    const last = !words[at + 1]?.hasLetters || coarse[at + 1] === "ADV";
    if (coarse[at] !== "VERB") continue;
    if (normal.endsWith("ed") && last) return true;
    const plural = coarse[at - 1] === "NOUN" && tokens[at - 1]?.normal.endsWith("s");
    if (at === start + 2 && plural && isBaseForm(normal)) return true;
  }
  return false;
}

function ordersAt(tagging: Tagging, at: number): boolean {
  const { tokens, words, coarse } = tagging;
  const verb = tokens[at]?.normal ?? "";
  const next = tokens[at + 1]?.normal ?? "";
  const nextTag = words[at + 1]?.fixed ?? "";
  if (verb === "be" || verb === "let") return true;
  if (verb === "do" && next === "not") {
    const third = tokens[at + 2]?.normal ?? "";
    return !SUBJECTS.has(third) && !/^(?:know|think|like|care)$/.test(third);
  }
  if (verb === "do" || verb === "have") {
    if (next === "it" || /^(?:a|an|fun|so|what|whatever)$/.test(next)) return true;
    const laterVerb = coarse.slice(at + 2, at + 6).some((tag) => tag === "VERB" || tag === "AUX");
    return STARTS_OBJECT.has(nextTag) && !laterVerb && !/^(?:any|no)$/.test(next);
  }
  const listed = ORDER_VERBS.has(verb);
  const word = words[at];
  if (!word || word.fixed || !(listed || isBaseForm(verb))) return false;
  // An unknown word before an object is jargon: "defrag the disk".
  if (!word.known) return listed ? !isSubject(tagging, at) : !word.capital && next === "the";
  if (!listed && !word.canBeVerb && coarse[at] !== "VERB") {
    return next === "the" && word.usual === "ADJ";
  }
  if (next === "," && /^(?:look|see|say|mark|put|mind)$/.test(verb)) return false;
  if (verb === "see" && SUBJECTS.has(next)) return false;
  if (PHRASES.has(`${verb}+${next}`)) return true;
  if (SELF_VERBS.has(verb) || FINITE.has(nextTag) || next === "of" || next === ":") return false;
  if (/^(?:please|pls|plz|kindly)$/.test(tokens[at - 1]?.normal ?? "")) return true;
  if (OBJECTS.has(next) || STARTS_OBJECT.has(nextTag) || next === "it" || nextTag === "NNP") {
    return listed || OPEN_CLASSES.has(coarse[at] ?? "");
  }
  const verbLike =
    listed || coarse[at] === "VERB" || (coarse[at] === "NOUN" && AFTER_VERB.has(next));
  return verbLike && !isSubject(tagging, at);
}

/** Finds the index of the verb of an imperative sentence. Penn tagging runs later and uses it. */
export function findOrder(tagging: Tagging): number | undefined {
  const { tokens } = tagging;
  const start = skipOpeners(tagging, 0);
  if (ordersAt(tagging, start)) return start;
  const lead = LEADS_IN.has(tokens[start]?.normal ?? "");
  for (let at = start + 1; at < tokens.length; at++) {
    const normal = tokens[at]?.normal;
    const pleads = normal === "please" && tokens[at - 1]?.normal !== "you";
    if (!(pleads || (lead && normal === ","))) continue;
    const verb = skipOpeners(tagging, at);
    if (ordersAt(tagging, verb)) return verb;
    // The main clause has a subject, so it is not imperative.
    const main = tokens[verb]?.normal ?? "";
    if (SUBJECTS.has(main) || STARTS_OBJECT.has(tagging.words[verb]?.fixed ?? "")) break;
    at = Math.max(at, verb - 1);
  }
  return undefined;
}

function invertsAt(tokens: readonly OpenToken[], at: number): boolean {
  const { normal = "", pos } = tokens[at] ?? {};
  if (!isAuxiliary(normal, pos) && normal !== "do" && normal !== "have") return false;
  const subject = tokens[tokens[at + 1]?.normal === "not" ? at + 2 : at + 1];
  if (SUBJECTS.has(subject?.normal ?? "")) return true;
  if (BE.has(normal) && (subject?.normal === "that" || subject?.pos === "PDT")) return true;
  // In "@bob is the admin", the mention is the subject.
  const afterSubject = /^(?:@|bot$)/.test(tokens[at - 1]?.normal ?? "");
  return !afterSubject && normal !== "had" && STARTS_SUBJECT.has(subject?.pos ?? "");
}

function asksAt(tokens: readonly OpenToken[], start: number): boolean {
  const at = tokens[start]?.pos === "IN" && tokens[start + 1]?.pos?.[0] === "W" ? start + 1 : start;
  const first = tokens[at];
  if (!first?.pos?.startsWith("W")) return invertsAt(tokens, start) || first?.normal === "anyone";
  if (first.normal.endsWith("ever")) return false;
  const second = tokens[at + 1];
  if (/^(?:about|if|come)$/.test(second?.normal ?? "")) return true;
  // "how to deploy" is a question, but "How to Deploy" is a title.
  if (second?.normal === "to") return !/^[A-Z][a-z]/.test(tokens[at + 2]?.text ?? "");
  if (/^an?$/.test(second?.normal ?? "")) return false;
  // In a question, the verb comes before the subject: "when did it stop", not "when it stopped".
  for (const { normal, pos = "" } of tokens.slice(at + 1, at + 7)) {
    if (FINITE.has(pos) || pos === "VB") return true;
    if (SUBJECTS.has(normal) || pos === "DT" || pos === "PRP$") return false;
    if (first.pos === "WRB" && first.normal !== "how" && pos.startsWith("NN")) return false;
  }
  return first.normal !== "how" || !second || /^(?:many|much|long)$/.test(second.normal);
}

/**
 * Classifies a sentence as a question, an imperative or a statement. Without punctuation, word
 * order decides.
 */
export function typeOf(tagging: Tagging, order: number | undefined): SentenceType {
  const { tokens } = tagging;
  const last = tokens.findLast(({ pos }) => !TRAILING.has(pos ?? ""));
  const stop = last?.pos === "." ? last.normal : "";
  const start = skipOpeners(tagging, 0);
  // In 'she said "why?"' the question mark belongs to the quotation.
  const closed = tokens.findLast(({ pos }) => pos !== "EM") !== last;
  const quotes = closed && tokens.slice(1).some(({ pos }) => pos === "``" || pos === "(");
  if (stop.includes("?") && (!quotes || asksAt(tokens, start))) return "interrogative";
  // Reported speech: "stop it," she said.
  if (tokens[0]?.pos === "``" && tokens.slice(0, -2).some(({ pos }) => pos === "''")) {
    return "declarative";
  }
  if (order !== undefined) return "imperative";
  // A sentence that ends with a full stop is a question only if it clearly has the word order of
  // one, as in "can you help."
  const asks = stop
    ? invertsAt(tokens, start) && SUBJECTS.has(tokens[start + 1]?.normal ?? "")
    : asksAt(tokens, start);
  return asks ? "interrogative" : "declarative";
}

/** Returns the tense of the first finite verb. An imperative is always in the present tense. */
export function tenseOf(tokens: readonly OpenToken[], type: SentenceType): Tense {
  if (type === "imperative") return "present";
  return tokens.find(({ pos }) => FINITE.has(pos ?? ""))?.pos === "VBD" ? "past" : "present";
}
