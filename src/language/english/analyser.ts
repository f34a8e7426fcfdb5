import type { EnglishSentence } from "../sentence.js";
import type { Tag } from "../tags.js";
import { type OpenToken, tokenize } from "../tokenize.js";
import { correct } from "./correct.js";
import { mannersOf } from "./manners.js";
import { findOrder, tenseOf, typeOf } from "./mood.js";
import { pennTag, type Tagging } from "./penn.js";
import { sentimentOf } from "./sentiment.js";
import { loadWink, Tagger, type Word } from "./tagger.js";

function lookUp(tagger: Tagger, tokens: readonly OpenToken[]): Word[] {
  // The tagger takes capitalized words for proper nouns, so text in all capitals is lowercased.
  const allCapitals = tokens.length > 1 && !tokens.some(({ text }) => /[a-z]/.test(text));
  const words = tokens.map(({ text, normal }) =>
    tagger.word(allCapitals && /^[A-Z]+$/.test(text) ? normal : text, normal),
  );
  // The first word is capitalized anyway, so lowercase it too, unless the second is also
  // capitalized.
  const [first, second] = words;
  const named = second?.capital && second.normal !== "i";
  if (first?.capital && first.usual && first.usual !== "PROPN" && !named) {
    words[0] = tagger.word(first.normal, first.normal);
  }
  return words;
}

function isTagged(token: OpenToken): token is OpenToken & { pos: Tag } {
  return token.pos !== undefined;
}

function analyseSentence(tagger: Tagger, tokens: OpenToken[]): EnglishSentence {
  const words = lookUp(tagger, tokens);
  const coarse = tagger.tag(words);
  correct(tokens, words, coarse);
  const tagging: Tagging = { tokens, words, coarse };
  const order = findOrder(tagging);
  // If the sentence starts with a command verb but is not imperative ("restart failed"), that word
  // is its subject.
  if (order !== 0 && words[0]?.isOrderVerb) coarse[0] = "NOUN";
  let spelled = 0;
  let known = 0;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const word = words[index];
    if (!token || !word) break;
    token.pos = index === order ? "VB" : pennTag(tagging, index, word);
    if (word.hasLetters) spelled++;
    if (word.hasLetters && word.known) known++;
  }
  const type = typeOf(tagging, order);
  const { sentiment, polarity, degree } = sentimentOf(tagging);
  const { politeness, dirtiness } = mannersOf(tagging, type);
  return {
    type,
    tense: tenseOf(tokens, type),
    sentiment,
    polarity,
    degree,
    confidence: spelled === 0 ? 0 : known / spelled,
    politeness,
    dirtiness,
    tokens: tokens.filter(isTagged),
  };
}

/** Loads the model and returns a function that analyses text with it. */
export async function loadEnglish(): Promise<(text: string) => EnglishSentence[]> {
  const tagger = new Tagger(await loadWink());
  return (text) => tokenize(text).map((tokens) => analyseSentence(tagger, tokens));
}
