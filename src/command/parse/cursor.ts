import { mergeTexts } from "../../message/methods/normalize.js";
import type { MessageLike, Segment } from "../../message/segment.js";
import { sliceText } from "../../message/style.js";
import { segmentsOf } from "../../message/unimessage.js";
import type { Token } from "../define/definition.js";
import { isInvisible } from "../forgive/fold.js";
import { isFullStop, isIdeograph, isSpace, type Separators } from "./separators.js";

/**
 * A position in a list of segments. `offset` is the offset within a text segment, and 0 for other
 * segments.
 */
export class Position {
  readonly index: number;
  readonly offset: number;

  constructor(index: number, offset: number) {
    this.index = index;
    this.offset = offset;
  }
}

/**
 * Returns the segments of a message with adjacent texts merged, so that no word spans two segments.
 */
export function inputSegments(message: MessageLike): readonly Segment[] {
  if (typeof message === "string") return [{ type: "text", text: message }];
  const segments = segmentsOf(message);
  return segments.length > 1 ? mergeTexts(segments) : segments;
}

/** Returns the content between two positions, with its styles. */
export function between(segments: readonly Segment[], from: Position, to?: Position): Segment[] {
  const found: Segment[] = [];
  for (let index = from.index; index <= (to?.index ?? segments.length); index++) {
    const segment = segments[index];
    const start = index === from.index ? from.offset : 0;
    const end = index === to?.index ? to.offset : undefined;
    if (segment?.type === "text") {
      const piece = start === 0 && end === undefined ? segment : sliceText(segment, start, end);
      if (piece.text) found.push(piece);
    } else if (segment && end === undefined) found.push(segment);
  }
  return found;
}

/**
 * Returns the closing quotes for an opening quote. Both curly directions count, because phones
 * often pick the wrong one.
 */
function closersOf(code: number): string | undefined {
  if (code === 34) return '"';
  if (code === 39) return "'";
  if (code < 0x2018 || code > 0x201e) return undefined;
  return code >= 0x201c ? "“”" : "‘’";
}

/** CJK quotation marks and guillemets: each opening mark, and then the marks that close it. */
const PAIRS = "「」 『』 ｢｣ «» ‹› »« ›‹ ＂＂ ＇＇ 〝〞〟 ﹁﹂ ﹃﹄";
const BRACKETS = new Map(PAIRS.split(" ").map((pair) => [pair.charCodeAt(0), pair.slice(1)]));

/** The place after the last character that is neither a space nor an invisible mark. */
function endOfWords(segments: readonly Segment[]): Position {
  for (let index = segments.length - 1; index >= 0; index--) {
    const segment = segments[index];
    const text = segment?.type === "text" ? segment.text : "";
    for (let end = text.length; end > 0; end--) {
      const code = text.charCodeAt(end - 1);
      if (!isSpace(code) && (code < 128 || !isInvisible(code))) return new Position(index, end);
    }
  }
  return new Position(0, 0);
}

/** Describes the argument that the next token is read for. */
interface Purpose {
  /** The argument is free text, in which only straight and curly quotes group words. */
  readonly expectsText: boolean;
}

/** Reads tokens from segments, front to back. */
export class Cursor {
  readonly segments: readonly Segment[];
  index = 0;
  offset = 0;
  /** The text of the current segment; empty if it is not text. */
  text = "";
  /** Where the last token began. */
  startIndex = 0;
  startOffset = 0;
  /** Where the last token or name ended. */
  endIndex = 0;
  endOffset = 0;
  /** Whether the last token stood in quotes. */
  quoted = false;
  /**
   * Remembers failed searches for a closing quote in this text. Repeating them would take quadratic
   * time.
   */
  private unclosed: Set<string> | undefined = undefined;
  private lastWordEnd: Position | undefined = undefined;

  constructor(segments: readonly Segment[]) {
    this.segments = segments;
    this.enter(0);
  }

  private enter(index: number): void {
    const segment = index < this.segments.length ? this.segments[index] : undefined;
    this.index = index;
    this.offset = 0;
    this.text = segment?.type === "text" ? segment.text : "";
    this.unclosed = undefined;
  }

  /** Moves to the start of the next token, and tells whether there is one. */
  seek(separators: Separators): boolean {
    while (this.index < this.segments.length) {
      const { text } = this;
      let at = this.offset;
      for (; at < text.length; at++) {
        const code = text.charCodeAt(at);
        if (!isSpace(code) && !separators.has(code)) break;
      }
      this.offset = at;
      if (at < text.length || this.segments[this.index]?.type !== "text") return true;
      this.enter(this.index + 1);
    }
    return false;
  }

  /** Records that a token or name ends at this offset, and skips the separators after it. */
  advance(end: number, separators: Separators): void {
    const { text } = this;
    this.endIndex = this.index;
    this.endOffset = end;
    let at = end;
    while (at < text.length && separators.has(text.charCodeAt(at))) at++;
    this.offset = at;
  }

  /** Tells whether a word that reaches up to an offset of the current text ends there. */
  endsAt(offset: number, separators: Separators): boolean {
    return offset >= this.text.length || separators.has(this.text.charCodeAt(offset));
  }

  /** Tells whether more than spaces follow an offset of the current text. */
  hasTextAfter(offset: number): boolean {
    let at = offset;
    while (at < this.text.length && isSpace(this.text.charCodeAt(at))) at++;
    return at < this.text.length;
  }

  /** Tells whether no word follows an offset of the current text. Other segments may. */
  endsMessage(offset: number): boolean {
    this.lastWordEnd ??= endOfWords(this.segments);
    const { index, offset: end } = this.lastWordEnd;
    return this.index > index || (this.index === index && offset >= end);
  }

  /** The last token as it was written, quotes included. It must be text. */
  written(): string {
    return this.text.slice(this.startOffset, this.endOffset);
  }

  /** Reads the token that `seek` found. */
  read(separators: Separators, purpose?: Purpose): Token {
    const { text, offset } = this;
    this.startIndex = this.index;
    this.startOffset = offset;
    this.quoted = false;
    const segment = this.segments[this.index];
    if (segment && segment.type !== "text") {
      this.enter(this.index + 1);
      this.endIndex = this.index;
      this.endOffset = 0;
      return segment;
    }
    const first = text.charCodeAt(offset);
    const quoted =
      first < 40 || first === 92 || (first > 127 && !isIdeograph(first))
        ? this.readQuoted(separators, purpose)
        : undefined;
    if (quoted !== undefined) return quoted;
    let end = offset + 1;
    while (end < text.length && !separators.has(text.charCodeAt(end))) end++;
    this.advance(end, separators);
    while (end > offset + 1 && isSpace(text.charCodeAt(end - 1))) end--;
    return text.slice(offset, end);
  }

  /** Checks whether what follows a quote lets it close the token. Returns the token's end if so. */
  private endAfterQuote(from: number): number | undefined {
    const { text } = this;
    let at = from;
    while (isInvisible(text.charCodeAt(at))) at++;
    const code = text.charCodeAt(at);
    if (isFullStop(code)) return this.endsMessage(at + 1) ? at + 1 : undefined;
    // Chinese and Japanese put no space between two quotations.
    const opensNext = code === 0x201c || (code >= 0x300c && BRACKETS.get(code));
    return at === text.length || isSpace(code) || opensNext ? at : undefined;
  }

  private readQuoted(separators: Separators, purpose: Purpose | undefined): string | undefined {
    const { text, offset } = this;
    const escaped = text.charCodeAt(offset) === 92;
    let opener = escaped ? offset + 1 : offset;
    while (!escaped && text.charCodeAt(opener) > 127 && isInvisible(text.charCodeAt(opener)))
      opener++;
    const plain = closersOf(text.charCodeAt(opener));
    const closers = plain ?? (escaped ? undefined : BRACKETS.get(text.charCodeAt(opener)));
    if (!closers) return undefined;
    const inSentence = purpose?.expectsText ?? false;
    if (inSentence && !plain) return undefined;
    const search = `${closers}${escaped}${inSentence}${separators.characters}`;
    if (this.unclosed?.has(search)) return undefined;
    const start = opener + 1;
    for (let at = escaped ? start + 1 : start; at < text.length; at++) {
      if (!closers.includes(text.charAt(at)) || (escaped && text[at - 1] !== "\\")) continue;
      // A quote inside a word, as in 'it's fine', is not a closing quote.
      const isEnd = this.endsAt(at + 1, separators) || isSpace(text.charCodeAt(at + 1));
      const end = isEnd ? at + 1 : inSentence ? undefined : this.endAfterQuote(at + 1);
      if (end === undefined) continue;
      this.quoted = true;
      this.advance(end, separators);
      if (escaped) return text.slice(start - 1, at - 1) + text.charAt(at);
      // French puts a space inside each guillemet.
      return /[»›]/.test(closers) ? text.slice(start, at).trim() : text.slice(start, at);
    }
    this.unclosed ??= new Set();
    this.unclosed.add(search);
    return undefined;
  }

  /** Where the last token began. */
  start(): Position {
    return new Position(this.startIndex, this.startOffset);
  }

  /** Where the last token or name ended. */
  end(): Position {
    return new Position(this.endIndex, this.endOffset);
  }

  /** Where the cursor stands. */
  here(): Position {
    return new Position(this.index, this.offset);
  }

  /** Reads all the tokens that remain. */
  readAll(separators: Separators): Token[] {
    const tokens: Token[] = [];
    while (this.seek(separators)) tokens.push(this.read(separators));
    return tokens;
  }
}

/** Returns the message from a position to its end, without trailing spaces. */
export function remainder(segments: readonly Segment[], from: Position): Segment[] {
  const found = between(segments, from);
  const last = found.at(-1);
  if (last?.type !== "text") return found;
  const { length } = last.text.trimEnd();
  if (length === last.text.length) return found;
  return length === 0 ? found.slice(0, -1) : found.with(-1, sliceText(last, 0, length));
}

/**
 * Quotes a text so that it is parsed as one value. It picks quotes that the text does not contain,
 * if possible.
 */
export function quote(text: string): string {
  if (!text.includes('"')) return `"${text}"`;
  return /[“”]/.test(text) ? `'${text}'` : `“${text}”`;
}
