import type { MessageLike } from "../message/segment.js";
import type { Analyser, EnglishSentence } from "./sentence.js";
import { textOf } from "./text.js";
import { tokenize } from "./tokenize.js";

type Analyse = (text: string) => EnglishSentence[];

let loaded: Analyse | undefined;
let loading: Promise<Analyse> | undefined;

async function load(): Promise<Analyse> {
  try {
    const { loadEnglish } = await import("./english/analyser.js");
    loaded = await loadEnglish();
    return loaded;
  } finally {
    loading = undefined;
  }
}

/** The default analyser. Its first call loads the model, and later calls are synchronous. */
export const english = {
  analyse(text: string): EnglishSentence[] | Promise<EnglishSentence[]> {
    if (loaded) return loaded(text);
    loading ??= load();
    return loading.then((ready) => ready(text));
  },
} satisfies Analyser;

/**
 * Returns the same tokens as {@link english}, but without tags or attributes. It needs no model.
 */
export const untagged: Analyser = {
  analyse: (text) => tokenize(text).map((tokens) => ({ tokens })),
};

/**
 * Splits English text into sentences, tags each word with its part of speech, and scores each
 * sentence. The first call loads the model. The result is empty if the text is empty or longer than
 * 4,096 characters.
 *
 * @example
 * const [sentence] = await analyse("Could you restart it?");
 * sentence?.type; // "interrogative"
 */
export async function analyse(message: MessageLike): Promise<EnglishSentence[]> {
  const text = textOf(message);
  return text === undefined ? [] : english.analyse(text);
}
