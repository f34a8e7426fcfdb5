import type { Segment, Style, StyleSpan } from "../../message/core.js";
import { mergeTexts } from "../../message/methods/normalize.js";
import { styledText } from "../../message/style.js";

/** Describes how to parse one style of a markup language. */
export interface MarkRule {
  readonly style: Style;
  readonly open: RegExp;
  readonly close: RegExp;
  /** Text to skip while searching for the closing delimiter, such as an escape. */
  readonly skip?: RegExp;
  /**
   * Text that aborts that search, such as a line break. The opening delimiter is then plain text.
   */
  readonly stop?: RegExp;
  /** The content is text, and holds no markup. */
  readonly literal?: boolean;
  /** Tidies the content before it is read, such as by taking off each line's prefix. */
  content?(inner: string): string;
  /** A link's address or a block's language, from the matches of `open` and `close`. */
  details?(open: RegExpExecArray, close: RegExpExecArray): Pick<StyleSpan, "url" | "language">;
}

/** Describes something that is parsed as one unit, such as an escape, a mention or a URL. */
export interface TokenRule<Context> {
  readonly pattern: RegExp;
  /** Converts the match to text or a segment. Text also gets the surrounding styles. */
  read(match: RegExpExecArray, context: Context): string | Segment;
}

/**
 * The rules for parsing a markup language. Patterns must have no flags or backreferences. The
 * content of a mark is matched as a separate string, so `^` and `$` refer to its ends. If several
 * rules match, the first token is used, or else the longest mark. Parsing takes linear time unless
 * a pattern can fail after a long scan.
 */
export interface Grammar<Context = void> {
  readonly marks: readonly MarkRule[];
  readonly tokens: readonly TokenRule<Context>[];
}

type Look = Omit<StyleSpan, "start" | "end">;

interface OpenMark {
  readonly rule: MarkRule;
  readonly open: RegExp;
  readonly close: RegExp;
  readonly skip: RegExp | undefined;
  /** Finds the next closer, skip or stop. */
  readonly next: RegExp;
}

interface Found {
  readonly mark: OpenMark;
  readonly open: RegExpExecArray;
  readonly close: RegExpExecArray;
}

const sticky = (pattern: RegExp): RegExp => new RegExp(pattern.source, "y");
const endOf = (match: RegExpExecArray): number => match.index + match[0].length;

function anyOf(patterns: readonly (RegExp | undefined)[]): RegExp {
  return new RegExp(patterns.flatMap((one) => (one ? `(?:${one.source})` : [])).join("|"), "g");
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** The closer of content that starts at `from`, or the place at which the search failed. */
function findCloser(mark: OpenMark, text: string, from: number): RegExpExecArray | number {
  for (let at = from; ; ) {
    const index = matchAt(mark.next, text, at)?.index;
    if (index === undefined) return text.length;
    const close = matchAt(mark.close, text, index);
    if (close && index > from) return close;
    const skip = mark.skip && matchAt(mark.skip, text, index);
    if (!skip && !close) return index;
    at = Math.max(skip ? endOf(skip) : 0, index + 1);
  }
}

/**
 * Finds the longest mark at an offset. `failed` records where each mark's last search failed, so no
 * text is searched twice.
 */
function longestMark(
  marks: readonly OpenMark[],
  text: string,
  at: number,
  failed: Map<OpenMark, number>,
): Found | undefined {
  let best: Found | undefined;
  for (const mark of marks) {
    const open = at >= (failed.get(mark) ?? 0) && matchAt(mark.open, text, at);
    if (!open) continue;
    const close = findCloser(mark, text, endOf(open));
    if (typeof close === "number") failed.set(mark, close);
    else if (!best || endOf(close) > endOf(best.close)) best = { mark, open, close };
  }
  return best;
}

function emit(content: string | Segment, looks: readonly Look[], into: Segment[]): void {
  if (typeof content !== "string" && content.type !== "text") {
    into.push(content);
    return;
  }
  const { text, styles = [] } = typeof content === "string" ? { text: content } : content;
  const around = looks.map((look) => ({ ...look, start: 0, end: text.length }));
  if (text !== "") into.push(styledText(text, [...around, ...styles]));
}

/**
 * Creates a parser for a markup language. The parser returns normalized segments, and leaves
 * unclosed marks as text.
 *
 * @example
 * const parse = markupParser({
 *   marks: [{ style: "bold", open: /[*]/, close: /[*]/ }],
 *   tokens: [{ pattern: /<@(\w+)>/, read: ([, id = ""]) => At("user", id) }],
 * });
 * new UniMessage(parse("*hi* <@12>")).toString(); // "<bold>hi</bold> [at]"
 */
export function markupParser<Context = void>(
  grammar: Grammar<Context>,
): (text: string, context: Context) => Segment[] {
  const tokens = grammar.tokens.map((rule) => ({ rule, pattern: sticky(rule.pattern) }));
  const allMarks = grammar.marks.map((rule) => ({
    rule,
    open: sticky(rule.open),
    close: sticky(rule.close),
    skip: rule.skip && sticky(rule.skip),
    next: anyOf([rule.close, rule.skip, rule.stop]),
  }));
  const start = anyOf(
    [...tokens, ...allMarks].map((one) => ("open" in one ? one.open : one.pattern)),
  );

  function read(
    text: string,
    marks: readonly OpenMark[],
    looks: readonly Look[],
    context: Context,
    into: Segment[],
  ): void {
    const failed = new Map<OpenMark, number>();
    let done = 0;
    const take = (at: number): boolean => {
      for (const { rule, pattern } of tokens) {
        const match = matchAt(pattern, text, at);
        if (!match?.[0]) continue;
        emit(text.slice(done, at), looks, into);
        emit(rule.read(match, context), looks, into);
        done = endOf(match);
        return true;
      }
      const found = longestMark(marks, text, at, failed);
      if (!found) return false;
      const { mark, open, close } = found;
      const { rule } = mark;
      const raw = text.slice(endOf(open), close.index);
      const inner = rule.content?.(raw) ?? raw;
      const within = [...looks, { style: rule.style, ...rule.details?.(open, close) }];
      emit(text.slice(done, at), looks, into);
      if (rule.literal) emit(inner, within, into);
      else {
        // A mark cannot be nested in itself, which limits the depth. A quote cannot contain any
        // other quote.
        const left = marks.filter((other) =>
          rule.style === "quote" ? other.rule.style !== "quote" : other !== mark,
        );
        read(inner, left, within, context, into);
      }
      done = endOf(close);
      return true;
    };
    for (let next = matchAt(start, text, 0); next; ) {
      next = matchAt(start, text, take(next.index) ? done : next.index + 1);
    }
    emit(text.slice(done), looks, into);
  }

  return (text, context) => {
    if (!matchAt(start, text, 0)) return text === "" ? [] : [{ type: "text", text }];
    const segments: Segment[] = [];
    read(text, allMarks, [], context, segments);
    return mergeTexts(segments);
  };
}
