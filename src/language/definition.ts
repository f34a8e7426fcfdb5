import type { SentenceType, Sentiment, Tense } from "./sentence.js";
import type { TagName } from "./tags.js";

/** Describes one word or phrase to find in a sentence. A token must meet every condition given. */
export interface SlotDefinition {
  /** The name of the capture. */
  readonly name: string;
  /** The part-of-speech tags to accept. They match exactly: `NN` does not accept `NNS`. */
  readonly pos?: TagName | readonly TagName[];
  /** The words to accept. Case is ignored. */
  readonly match?: string | readonly string[];
  /** A regular expression that must match somewhere in the token's text or normal form. */
  readonly pattern?: RegExp | string;
  /**
   * Captures the rest of the sentence, starting at the first token from which `pattern` matches.
   */
  readonly multiple?: boolean;
  /** Also accepts a negated token ("do not restart"). By default, a slot with `pos` rejects it. */
  readonly negated?: boolean;
}

/**
 * Describes the sentences that a language rule accepts, by their words, grammar and tone. Use it
 * for requests in free wording, where a command's fixed syntax is too strict. Every field is
 * optional, and `{}` matches any sentence.
 */
export interface LanguageDefinition {
  /**
   * Literal words and slots, such as `restart {target,NN=[server,cluster]}`. If it is set, `tokens`
   * is ignored.
   */
  readonly pattern?: string;
  /** The slots written as objects, as an alternative to `pattern`. */
  readonly tokens?: readonly SlotDefinition[];
  /** Whether the slots must appear in order. Default: `true` with `pattern`, `false` otherwise. */
  readonly ordered?: boolean;
  readonly type?: SentenceType;
  readonly tense?: Tense;
  readonly sentiment?: Sentiment;
  /** The minimum strength of sentiment, from 0.01 to 1. */
  readonly degree?: number;
  /** The minimum fraction of words that the analyser knows, from 0.01 to 1. */
  readonly confidence?: number;
  /** The minimum politeness score, from 0.01 to 1. */
  readonly politeness?: number;
  /** The minimum profanity score, from 0.01 to 1. */
  readonly dirtiness?: number;
}
