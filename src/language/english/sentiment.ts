import type { Attributes } from "../sentence.js";
import type { Tagging } from "./penn.js";
import { tableOf } from "./words.js";

/**
 * Sentiment scores that override the model's: chat words that it lacks, and words that are neutral
 * in chat.
 */
const VALENCE = tableOf([
  [0, "please pls plz like no yes ok okay well want kind pretty matter help share"],
  [0, "go work working works still must enough taking trying according key certain thinking right"],
  [
    0,
    "decided born giving considered waiting color names star master police feeling hearing stand",
  ],
  [0, "cat elements dress meaning speaking learned noted sold specifically addressed matters pay"],
  [
    0,
    "meet further behind necessary big huge plus exact regard reach lower select blocks executed",
  ],
  [
    0,
    "united legal agreement settlement chief authority intended apart backed leave cut top wonder",
  ],
  [0.6, "coolest luckiest happiest sweetest cutest funniest nicest woot yum yummy lmao rofl"],
  [-0.6, "killing lose confusion crashed crashes crashing hates hating grr"],
  [0.4, "thx ty cheers lgtm yay woohoo haha hahaha hehe lol kudos congrats fav fave luv"],
  [-0.4, "ugh meh argh smh fml sux buggy laggy flaky outage unusable slow sucky yuck eww"],
]);

/** Intensifiers and softeners: the factor by which each multiplies the next word's sentiment. */
const BOOSTS = tableOf([
  [1.5, "very really so extremely totally absolutely incredibly super too most such utterly"],
  [0.6, "slightly somewhat kinda sorta barely bit little"],
]);

/** What a word adds to the sentiment of its sentence. */
export interface Feeling {
  /** From -1 to 1. */
  readonly valence: number;
  /** The factor by which it multiplies the next word's valence. */
  readonly boost: number;
}

/**
 * Returns a word's valence and boost. `valence` is the model's score, which our table may override.
 */
export function feelingOf(normal: string, valence: number): Feeling {
  return { valence: VALENCE.get(normal) ?? valence, boost: BOOSTS.get(normal) ?? 1 };
}

/** Negation reverses and weakens sentiment: "not great" is less negative than "awful". */
const NEGATION = -0.6;
const NEGATION_REACH = 3;

/** Adds up the valence of the words, with negation, intensifiers and "but". */
export function sentimentOf({
  tokens,
  words,
}: Tagging): Pick<Attributes, "sentiment" | "polarity" | "degree"> {
  let sum = 0;
  let positive = false;
  let negative = false;
  let reach = 0;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const word = words[index];
    if (!token || !word) break;
    reach = token.negated ? reach + 1 : 0;
    // The words after "but" matter more, so those before it count half.
    if (token.normal === "but") sum /= 2;
    let valence = word.valence;
    // In "kill the job", the verb names an operation and carries no sentiment.
    if (valence === 0 || (valence < 0 && token.pos === "VB" && word.isOrderVerb)) continue;
    valence *= words[index - 1]?.boost ?? 1;
    if (reach > 0 && reach <= NEGATION_REACH && token.pos !== "EM") valence *= NEGATION;
    positive ||= valence > 0;
    negative ||= valence < 0;
    sum += valence;
  }
  const polarity = Math.tanh(tokens.at(-1)?.normal.includes("!") ? sum * 1.25 : sum);
  const sentiment = positive
    ? negative
      ? "mixed"
      : "positive"
    : negative
      ? "negative"
      : "neutral";
  return { sentiment, polarity, degree: Math.abs(polarity) };
}
