import type { Tag } from "./tags.js";

/** Whether a sentence is a statement, a command or a question. The default is `"declarative"`. */
export type SentenceType = "declarative" | "imperative" | "interrogative";

/** The tense of the first finite verb. Every tense other than the past counts as `"present"`. */
export type Tense = "past" | "present";

/**
 * Whether a sentence has positive words, negative words, both (`"mixed"`) or neither (`"neutral"`).
 */
export type Sentiment = "positive" | "neutral" | "mixed" | "negative";

/** A word, number, symbol or punctuation mark. */
export interface Token {
  /** The token exactly as it was written. */
  readonly text: string;
  /** In lower case, with a contraction spelled out: `n't` is `not`. */
  readonly normal: string;
  /** The part of speech. It is absent if no tagger ran. */
  readonly pos?: Tag;
  /** `true` if `not`, `never` or a similar word comes earlier in the same clause. */
  readonly negated: boolean;
  /** Where it starts in the analysed text, in UTF-16 units. */
  readonly start: number;
  /** Where it ends, exclusive. */
  readonly end: number;
}

/**
 * The properties of a whole sentence. If an analyser omits one, rules that test it do not match.
 */
export interface Attributes {
  readonly type: SentenceType;
  readonly tense: Tense;
  readonly sentiment: Sentiment;
  /** The net sentiment, from -1 (negative) to 1 (positive). */
  readonly polarity: number;
  /** The strength of the net sentiment, from 0 to 1. */
  readonly degree: number;
  /** The fraction of the words that the analyser knows, from 0 to 1. */
  readonly confidence: number;
  /** From 0 (rude) to 1 (polite). It is above 0.5 if polite words outweigh impolite ones. */
  readonly politeness: number;
  /** How much profanity there is, from 0 (none) to 1. */
  readonly dirtiness: number;
}

/** One sentence of a message. */
export interface Sentence extends Partial<Attributes> {
  readonly tokens: readonly Token[];
}

/** A sentence from the English analyser, which gives every attribute and every tag. */
export interface EnglishSentence extends Attributes {
  readonly tokens: readonly (Token & { readonly pos: Tag })[];
}

/**
 * Splits text into sentences and tokens for language rules. The default one reads English.
 * Implement this interface to support another language or to use a better tagger.
 */
export interface Analyser {
  /** Analyses the text of one message. The text is never empty or longer than 4,096 characters. */
  analyse(text: string): readonly Sentence[] | Promise<readonly Sentence[]>;
}
