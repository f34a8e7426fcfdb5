import { BARE_CONTRACTIONS, splitClitic } from "./contractions.js";
import type { Token } from "./sentence.js";

/** A mutable token, used during tokenizing and tagging. */
export type OpenToken = { -readonly [Key in keyof Token]: Token[Key] };

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const LETTER = String.raw`(?:\w|(?![${UNSPACED}])[\p{L}\p{N}\p{M}])`;
const PICTURE = String.raw`\p{Extended_Pictographic}[\ufe0f\p{Emoji_Modifier}]?`;
const EMOTICON = String.raw`(?:[:;=]['-]?(?:\)+|\(+|[DPpOo/|*\]\[])|<\/?3+|\^_*\^|-_+-|[xX]D)(?![\w/])`;
const EMOJI = String.raw`\p{Regional_Indicator}{2}|${PICTURE}(?:\u200d${PICTURE})*`;

// Host names, versions, paths and addresses stay whole, because they are what a rule captures.
const TOKEN = new RegExp(
  [
    String.raw`(?:https?://|www\.)[!#-;=?-~]*[\w/=#]`,
    String.raw`\w[\w.+-]{0,63}@\w[\w-]*(?:\.[\w-]+)*`,
    String.raw`(?:@|#(?=\p{L}))[\p{L}\p{N}\p{M}_]+`,
    EMOTICON,
    String.raw`(?:[A-Za-z]\.){2,}(?!\w)|(?:[Mm]rs?|Ms|[Dd]r|Prof|St|Jr|Inc|Corp|vs|etc|(?!I)[A-Z])\.(?=[ ,])`,
    String.raw`(?:(?<!\S)(?:-(?=\d)|[~.]?/))?${LETTER}+(?:(?:[-'’/&]|\.(?![A-Z][a-z])|:(?=\d)|(?<=\d),(?=\d{3}))${LETTER}+)*`,
    EMOJI,
    String.raw`\.{2,}|[.!?。！？]+|-+|\*+|=+|[^]`,
  ].join("|"),
  "uy",
);
const UNSPACED_RUN = new RegExp(`[${UNSPACED}]+`, "uy");
const HAS_UNSPACED = new RegExp(`[${UNSPACED}]`, "u");
const FACE = new RegExp(`^(?:${EMOTICON}|${EMOJI})$`, "u");
const BLANK = /[\s\u200b-\u200f\u2060]/;
const NOT_ASCII = /[^ -~]/;
const STOP = /^(?!\.\.+$)[.!?。]+$/;
const GOES_ON = /^ (?:[a-z]|I |\w+ (?:sa(?:id|ys)|ask(?:ed|s))\b)/;
const CLOSER = /^["')\]”»」』]$/;

/** `true` for a word that starts a negation, and `false` for a token that ends one. */
const NEGATES = new Map<string, boolean>([
  ..."not never no without neither nor none nobody nothing hardly"
    .split(" ")
    .map((word) => [word, true] as const),
  ..."but however although though because instead , ; : ( ) - -- — – ... . ! ?"
    .split(" ")
    .map((word) => [word, false] as const),
]);

let segmenter: Intl.Segmenter | undefined;

/**
 * Normalizes a word for comparison: lower case, NFKC (no full-width letters) and ASCII apostrophes.
 */
export function foldWord(text: string): string {
  const plain = NOT_ASCII.test(text) ? text.normalize("NFKC").replaceAll("’", "'") : text;
  return plain.toLowerCase();
}

/** Tells whether a token is an emoticon or an emoji. */
export function isFace(text: string): boolean {
  return FACE.test(text);
}

/** Tells whether the tokenizer may split this word into several tokens. */
export function maySplit(word: string): boolean {
  return HAS_UNSPACED.test(word) || tokenize(word).flat().length > 1;
}

class Sentences {
  readonly all: OpenToken[][] = [];
  /** The next token starts a new sentence, unless it is an emoji or a closing quote or bracket. */
  ended = true;
  #current: OpenToken[] = [];
  #negated = false;

  add(text: string, normal: string, start: number): void {
    if (this.ended) {
      this.#current = [];
      this.all.push(this.#current);
      this.ended = this.#negated = false;
    }
    const negates = NEGATES.get(normal);
    const negated = negates === undefined && this.#negated;
    this.#negated = negates ?? this.#negated;
    this.#current.push({ text, normal, pos: undefined, negated, start, end: start + text.length });
  }

  addWord(text: string, normal: string, start: number, parts = BARE_CONTRACTIONS.get(normal)) {
    if (parts && text.length === normal.length) {
      this.add(text.slice(0, parts[0]), parts[1], start);
      this.add(text.slice(parts[0]), parts[2], start + parts[0]);
    } else this.add(text, normal, start);
  }

  addOther(text: string, start: number, following: string): void {
    const normal = foldWord(text);
    const last = this.#current.at(-1);
    const trails =
      this.ended && last && (isFace(text) || (last.end === start && CLOSER.test(normal)));
    if (trails) this.ended = false;
    this.addWord(text, normal, start, normal.includes("'") ? splitClitic(normal) : undefined);
    // A full stop directly before a letter or digit is part of a name, as in ".env".
    const inName = text === "." && /^[a-z\d]/.test(following);
    const numbers = text === "." && this.#current.length === 2 && /^\d\d?$/.test(last?.text ?? "");
    const stops = STOP.test(normal) && !inName && !numbers;
    // The sentence continues after a quotation, as in: say "hi!" to him.
    const quoted = trails && CLOSER.test(normal) && GOES_ON.test(following);
    if (stops || (trails && !quoted)) this.ended = true;
  }

  endLine(): void {
    this.ended = true;
    this.#current = [];
  }
}

function isAsciiLetter(code: number): boolean {
  return (code | 32) >= 97 && (code | 32) <= 122;
}

/** Splits text in any script into sentences and tokens, and marks negation. It needs no model. */
export function tokenize(text: string): OpenToken[][] {
  const sentences = new Sentences();
  let at = 0;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (code <= 32 || (code > 126 && BLANK.test(text.charAt(at)))) {
      if (code === 10) sentences.endLine();
      at++;
      continue;
    }
    let end = at;
    while (end < text.length && isAsciiLetter(text.charCodeAt(end))) end++;
    if (end === text.length || text.charCodeAt(end) === 32) {
      // Fast path: most tokens are ASCII words before a space, which do not need the large regex.
      const word = text.slice(at, end);
      sentences.addWord(word, word.toLowerCase(), at);
      at = end;
      continue;
    }
    UNSPACED_RUN.lastIndex = TOKEN.lastIndex = at;
    if (code > 126 && UNSPACED_RUN.test(text)) {
      segmenter ??= new Intl.Segmenter("zh", { granularity: "word" });
      for (const { segment, index } of segmenter.segment(text.slice(at, UNSPACED_RUN.lastIndex))) {
        sentences.add(segment, foldWord(segment), at + index);
      }
      at = UNSPACED_RUN.lastIndex;
      continue;
    }
    TOKEN.test(text);
    const word = text.slice(at, TOKEN.lastIndex);
    if (TOKEN.lastIndex === end) sentences.addWord(word, word.toLowerCase(), at);
    else sentences.addOther(word, at, text.slice(TOKEN.lastIndex, TOKEN.lastIndex + 24));
    at += word.length;
  }
  return sentences.all;
}
