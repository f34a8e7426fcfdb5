import type { Model, WinkMethods } from "wink-nlp";
import { UniMessageError } from "../../error.js";
import type { Tag } from "../tags.js";
import { isFace } from "../tokenize.js";
import { type Manner, mannerOf } from "./manners.js";
import { type Feeling, feelingOf } from "./sentiment.js";
import { FIXED_TAGS, ORDER_VERBS } from "./words.js";

/** The facts about a word that do not depend on its sentence. They are cached. */
export interface Word extends Feeling {
  readonly normal: string;
  /** The form that is passed to wink-nlp, chosen so that wink-nlp reads it as exactly one token. */
  readonly shown: string;
  /** The tag, if the spelling alone determines it. */
  readonly fixed: Tag | undefined;
  readonly hasLetters: boolean;
  readonly capital: boolean;
  readonly known: boolean;
  readonly canBeVerb: boolean;
  /** The universal tag of the lowercase word on its own, if the model knows that word. */
  readonly usual: string | undefined;
  readonly isOrderVerb: boolean;
  readonly manner: Manner | undefined;
}

/** The parts of wink-nlp that are used. */
export const PIPE = ["sentiment", "pos"];

/** wink-nlp keeps every new word in memory forever, so it is recreated after this many words. */
const MAX_WORDS = 100_000;

/** Longer words are not passed to wink-nlp, whose tokenizer takes quadratic time on them. */
const MAX_WORD_LENGTH = 40;

/**
 * wink-nlp cannot list the possible tags of a word. To find out whether a word can be a verb, we
 * tag it as the third word of these phrases.
 */
const VERB_FRAMES = [
  (word: string) => `we will ${word} the door`,
  (word: string) => `want to ${word}`,
];

function tagBySpelling(text: string, normal: string): Tag | undefined {
  if (isFace(text)) return "EM";
  if (/^[.!?。]+$/.test(normal) && !normal.endsWith("..")) return ".";
  if (/^-?\d[\d.,:/-]*$/.test(normal)) return "CD";
  if (/^@./.test(normal)) return "NNP";
  if (/^(?:https?:|www\.|[~.]?\/.|#.)|.@/.test(normal)) return "NN";
  if (!/[\p{L}\p{N}"']/u.test(normal)) return "SYM";
  return /^\p{L}/u.test(normal) && !/\p{sc=Latin}/u.test(normal) ? "FW" : undefined;
}

/**
 * Runs wink-nlp on text that our tokenizer has already split, with exactly one tag for each token.
 */
export class Tagger {
  readonly #create: () => WinkMethods;
  readonly #maxWords: number;
  readonly #words = new Map<string, Word>();
  #nlp: WinkMethods;

  constructor(create: () => WinkMethods, maxWords = MAX_WORDS) {
    this.#create = create;
    this.#maxWords = maxWords;
    this.#nlp = create();
  }

  /** Returns the facts about a word, from the cache if possible. */
  word(written: string, normal: string): Word {
    const seen = this.#words.get(written);
    if (seen?.normal === normal) return seen;
    // Use the normal form if it differs by more than case: the model knows "not", but not "nt" or
    // full-width letters.
    const text = written.toLowerCase() === normal ? written : normal;
    if (text.length > MAX_WORD_LENGTH) return this.#describe(text, normal);
    let word = this.#words.get(text);
    if (!word) {
      if (this.#words.size >= this.#maxWords) {
        this.#words.clear();
        this.#nlp = this.#create();
      }
      word = this.#describe(text, normal);
      this.#words.set(text, word);
    }
    return word;
  }

  /** The universal tag of each word of a sentence. */
  tag(words: readonly Word[]): string[] {
    return this.#tagsOf(words.map(({ shown }) => shown).join(" "));
  }

  #tagsOf(text: string): string[] {
    return this.#nlp.readDoc(text).tokens().out(this.#nlp.its.pos);
  }

  #describe(text: string, normal: string): Word {
    const fixed = FIXED_TAGS.get(normal) ?? tagBySpelling(text, normal);
    const hasLetters = /\p{L}/u.test(text) && fixed !== "EM" && fixed !== "NNP";
    const readable = text.length <= MAX_WORD_LENGTH && fixed !== "NNP" && !text.includes("://");
    // If wink-nlp would split a compound such as "well-known" or "read/write", use its last part.
    const forms = readable ? [text, text.split(/[-/]/).at(-1) ?? ""] : [];
    const form = forms.find((each) => this.#nlp.readDoc(each).tokens().length() === 1);
    const lower = (form ?? "").toLowerCase();
    const alone = this.#nlp.readDoc(fixed === "EM" && readable ? text : lower);
    const known = FIXED_TAGS.has(normal) || !alone.isOOV(lower) || !alone.isOOV(titled(lower));
    const { valence, boost } = feelingOf(normal, Number(alone.out(this.#nlp.its.sentiment)) || 0);
    return {
      normal,
      shown: form ?? (fixed === "CD" ? "2" : hasLetters || fixed === "NNP" ? "thing" : ","),
      fixed,
      hasLetters,
      capital: /^\p{Lu}/u.test(text),
      known: known && form !== undefined,
      canBeVerb:
        known && !fixed && VERB_FRAMES.some((frame) => this.#tagsOf(frame(lower))[2] === "VERB"),
      usual: alone.isOOV(lower) ? undefined : this.#tagsOf(lower)[0],
      isOrderVerb: ORDER_VERBS.has(normal),
      manner: mannerOf(normal),
      // "logs/error" and "db-master" are names, so the sentiment of their last part is ignored.
      valence: form === text || fixed === "EM" ? valence : 0,
      boost,
    };
  }
}

function titled(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** Loads the model and returns a function that creates a new wink-nlp instance. */
export async function loadWink(): Promise<() => WinkMethods> {
  try {
    const [{ default: wink }, { default: english }] = await Promise.all([
      import("wink-nlp"),
      import("wink-eng-lite-web-model"),
    ]);
    // Each call of the model's `metaCER` doubles the length of a string, until it throws. We do not
    // use entity recognition, so a stub replaces it.
    const model: Model = { ...english, metaCER: () => ({ machines: "", transformers: [] }) };
    return () => wink(model, PIPE);
  } catch (cause) {
    throw new UniMessageError("config", "The English tagger could not be loaded.", {
      hint: "Install wink-nlp and wink-eng-lite-web-model, or pass an analyser of your own.",
      cause,
    });
  }
}
