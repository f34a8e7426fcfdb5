import { styledText } from "../../src/codec/index.js";
import type { Style, StyleSpan, Text } from "../../src/message/core.js";

/**
 * The usernames that Telegram turns into mentions: 4 to 32 characters, or one of a few shorter
 * names. See `match_mentions` and `get_valid_short_usernames` in
 * https://github.com/tdlib/td/blob/master/td/telegram/MessageEntity.cpp
 */
const NAME =
  "(?:[A-Za-z0-9_]{4,32}|[Gg][Ii][Ff]|[Nn][Ff][Tt]|[Pp][Ii][Cc]|[Uu][Ff][Cc]|[Vv][Ii][Dd])";
export const USERNAME = new RegExp(`^(?!\\d)${NAME}$`);
/**
 * An `@name` in the path of such a URL is not a mention. Styling it as code would break the link.
 */
const PLAIN_URL = String.raw`(?<![^\s(])https?://(?:[a-z0-9]{1,63}[.-]){0,8}[a-z0-9]{1,63}\.[a-z]{2,24}/[\w./~%?=&#+@-]*`;
const WORD = String.raw`[\p{L}\p{N}_]`;
/** Built at first use, since Unicode classes are slow to compile. */
let detector: RegExp | undefined;

/**
 * The server deletes these before it looks for mentions: `clean_input_string` in
 * https://github.com/tdlib/td/blob/master/td/telegram/misc.cpp
 */
export const DELETED = /\u030a|\u0333|\u033f|[\r\u2028-\u202e]/g;

/** An invisible non-word character, which separates `@name` from the text next to it. */
export const JOINER = "\u2060";

/** The names that the server would turn into mentions, in order, as spans of `code`. */
function bareNames({ text, styles = [] }: Text): StyleSpan[] {
  if (!text.includes("@")) return [];
  detector ??= new RegExp(`${PLAIN_URL}|(?<!${WORD})@${NAME}(?!${WORD})`, "gu");
  // The server does not look for mentions inside links or code.
  const ignored = styles.filter(
    ({ style }) => style === "link" || style === "code" || style === "pre",
  );
  const gaps = Array.from(text.matchAll(DELETED), ({ index }) => index);
  let passed = 0;
  const original = (at: number): number => {
    while ((gaps[passed] ?? Infinity) <= at + passed) passed++;
    return at + passed;
  };
  const names: StyleSpan[] = [];
  let cursor = 0;
  for (const { 0: found, index } of text.replace(DELETED, "").matchAll(detector)) {
    const start = original(index);
    const end = original(index + found.length - 1) + 1;
    while ((ignored[cursor]?.end ?? Infinity) <= start) cursor++;
    if (found[0] === "@" && (ignored[cursor]?.start ?? end) >= end) {
      names.push({ style: "code", start, end });
    }
  }
  return names;
}

/**
 * Styles each styled `@name` as `code`, because Telegram has no option to turn mentions off. Code
 * cannot be combined with other styles, so `onCut` is called for each style that is removed.
 */
export function coverStyledNames(source: Text, onCut: (style: Style) => void): Text {
  const { text, styles = [] } = source;
  const covers = bareNames(source).filter(styleTest(source));
  if (covers.length === 0) return source;

  const spans = [...covers];
  let first = 0;
  for (const span of styles) {
    while ((covers[first]?.end ?? Infinity) <= span.start) first++;
    let { start } = span;
    for (let at = first; span.style !== "quote"; at++) {
      const cover = covers[at];
      if (!cover || cover.start >= span.end) break;
      spans.push({ ...span, start, end: cover.start });
      start = cover.end;
      onCut(span.style);
    }
    spans.push({ ...span, start });
  }
  return styledText(text, spans);
}

/** Returns a test of whether a name has a style other than `quote`. Call it in text order. */
function styleTest({ styles = [] }: Text): (name: StyleSpan) => boolean {
  let next = 0;
  let reach = 0;
  return ({ start, end }) => {
    for (let span = styles[next]; span && span.start < end; span = styles[++next]) {
      if (span.style !== "quote") reach = Math.max(reach, span.end);
    }
    return reach > start;
  };
}

/**
 * Keeps the remaining `@name`s from becoming mentions, by styling them as `code`. A name that still
 * has a style was formed by joining or splitting texts, too late to report a loss. It keeps its
 * style, and gets a joiner after its `@` instead.
 */
export function defuse(source: Text): Text {
  const names = bareNames(source);
  if (names.length === 0) return source;
  const styled = names.filter(styleTest(source)).map(({ start }) => start + 1);
  if (styled.length === 0) return styledText(source.text, [...(source.styles ?? []), ...names]);
  const moved = (at: number): number => at + styled.filter((place) => place <= at).length;
  const text = [0, ...styled].map((from, at) => source.text.slice(from, styled[at])).join(JOINER);
  const spans = source.styles?.map((span) => ({
    ...span,
    start: moved(span.start),
    end: moved(span.end),
  }));
  return defuse(styledText(text, spans));
}
