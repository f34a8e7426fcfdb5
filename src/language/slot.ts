import type { Tag } from "./tags.js";
import { foldWord, maySplit } from "./tokenize.js";

/** A slot as the user wrote it, in a pattern or as an object. A literal word has no name. */
export interface WrittenSlot {
  /** The location to name in an error about this slot. */
  readonly place: string;
  readonly name?: string;
  readonly tags?: readonly Tag[];
  readonly words?: readonly string[];
  readonly regex?: RegExp;
  readonly multiple?: boolean;
  readonly negated?: boolean;
}

/** A slot made ready for matching. */
export interface CompiledSlot {
  readonly name: string | undefined;
  readonly tags: ReadonlySet<Tag> | undefined;
  readonly words: ReadonlySet<string> | undefined;
  /** The words that can span tokens, such as `don't` or `服务器`, without their spaces. */
  readonly phrases: readonly string[];
  readonly regex: RegExp | undefined;
  readonly multiple: boolean;
  /**
   * The regex depends on where its input starts (`^`, `\b`, a lookbehind), so after a failure it
   * must be tried again from the next token.
   */
  readonly anchored: boolean;
  readonly negated: boolean;
}

/** The syntax of a valid slot name. */
export const SLOT_NAME = /^\p{L}[\p{L}\p{N}_]*$/u;

/** Compiles in Unicode mode where the source allows it, so that `\p{L}` and `\-` both work. */
export function regexFrom(source: string): RegExp {
  try {
    return new RegExp(source, "u");
  } catch {
    return new RegExp(source);
  }
}

/** Precomputes everything about a slot that does not depend on the sentence. */
export function prepare({
  name,
  tags,
  words,
  regex,
  multiple,
  negated,
}: WrittenSlot): CompiledSlot {
  return {
    name,
    tags: tags && new Set(tags),
    words: words && new Set(words.map((word) => foldWord(word.trim()))),
    phrases: (words ?? []).filter(maySplit).map((word) => foldWord(word).replace(/\s+/g, "")),
    // With the `g` or `y` flag, `lastIndex` would carry over from the previous message.
    regex: regex && new RegExp(regex.source, regex.flags.replace(/[gy]/g, "")),
    multiple: multiple ?? false,
    anchored: /(?<!\[)\^|\\\[\^|\\[bB]|\(\?<[=!]/.test(regex?.source ?? ""),
    negated: negated ?? false,
  };
}
