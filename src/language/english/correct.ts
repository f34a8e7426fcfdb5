import type { OpenToken } from "../tokenize.js";
import { isBaseForm } from "./penn.js";
import type { Word } from "./tagger.js";
import { BE, DO, setOf } from "./words.js";

const ARTICLES = setOf("the a an my your our their its");
const BARE_SUBJECTS = setOf("i you u we they");
const TAKES_NOUN = setOf("need want show list check fetch send delete clear run get");
const NOUN_LIKE = setOf("NOUN PROPN ADJ");
/** Deployment targets and branch names, which the model wrongly tags as verbs or adjectives. */
const PLACES = setOf("prod staging master main dev");
const NATIONALITY = /(?:an|ese|ish|ch|i|ic|ern)$/;

function isVerbHere(tokens: readonly OpenToken[], words: readonly Word[], index: number): boolean {
  const normal = tokens[index]?.normal ?? "";
  const listed = words[index]?.isOrderVerb === true;
  if (!listed && !(words[index]?.canBeVerb && isBaseForm(normal))) return false;
  const before = tokens[index - 1]?.normal ?? "";
  const lead = before === "not" ? index - 2 : index - 1;
  if (words[lead]?.fixed === "MD" || (before === "not" && DO.has(tokens[lead]?.normal ?? ""))) {
    return words[index]?.usual !== "ADV";
  }
  if (before === "please" || (listed && before === "us" && tokens[index - 2]?.normal === "let")) {
    return true;
  }
  if (BARE_SUBJECTS.has(before)) {
    const helper = words[index - 2]?.fixed === "MD";
    return helper || (before !== "you" && !BE.has(tokens[index - 2]?.normal ?? ""));
  }
  return (
    /^(?:to|and|then)$/.test(before) && listed && ARTICLES.has(tokens[index + 1]?.normal ?? "")
  );
}

/** Corrects, in `coarse`, the tags that the model most often gets wrong in chat messages. */
export function correct(
  tokens: readonly OpenToken[],
  words: readonly Word[],
  coarse: string[],
): void {
  for (let index = 0; index < tokens.length; index++) {
    const word = words[index];
    const tag = coarse[index] ?? "";
    if (!word || word.fixed) continue;
    const normal = tokens[index]?.normal ?? "";
    if (PLACES.has(normal) && coarse[index + 1] !== "NOUN") coarse[index] = "NOUN";
    else if (tag === "VERB") {
      const before = tokens[index - 1]?.normal ?? "";
      const isObject =
        coarse[index - 1] === "VERB" &&
        TAKES_NOUN.has(before) &&
        (normal.endsWith("s") || word.isOrderVerb);
      if ((isObject || ARTICLES.has(before)) && !/(?:ed|en|ing)$/.test(normal)) {
        coarse[index] = "NOUN";
      }
    } else if (!NOUN_LIKE.has(tag)) continue;
    else if (isVerbHere(tokens, words, index)) coarse[index] = "VERB";
    else if (tag === "PROPN" && word.usual === "ADJ" && NATIONALITY.test(normal)) {
      coarse[index] = "ADJ";
    }
  }
}
