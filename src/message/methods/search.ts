import { isSegment } from "../content.js";
import { wrongValue } from "../invalid.js";
import type { Segment, Text } from "../segment.js";
import { joinTexts, styledText, textCutter } from "../style.js";

type Range = readonly [start: number, end: number];

/** Creates a function that finds all non-empty matches, even if the RegExp has no `g` flag. */
function finder(search: string | RegExp): (text: string) => Range[] {
  if (search instanceof RegExp) {
    const everywhere = new RegExp(search, `${search.flags.replace(/[gy]/g, "")}g`);
    return (text) =>
      Array.from(text.matchAll(everywhere))
        .filter((match) => match[0] !== "")
        .map((match) => [match.index, match.index + match[0].length]);
  }
  if (typeof search !== "string" || search === "") {
    throw wrongValue("What to search for", "a RegExp or a string that is not empty", search);
  }
  return (text) => {
    const found: Range[] = [];
    for (let at = text.indexOf(search); at >= 0; at = text.indexOf(search, at + search.length)) {
      found.push([at, at + search.length]);
    }
    return found;
  };
}

/** The pieces between separators, without the empty ones. */
export function splitAt(segments: readonly Segment[], separator: string | RegExp): Segment[][] {
  const find = finder(separator);
  const pieces: Segment[][] = [];
  let piece: Segment[] = [];
  for (const segment of segments) {
    if (segment.type !== "text") {
      piece.push(segment);
      continue;
    }
    const cut = textCutter(segment);
    let done = 0;
    for (const [start, end] of find(segment.text)) {
      if (start > done) piece.push(cut(done, start));
      pieces.push(piece);
      piece = [];
      done = end;
    }
    if (done < segment.text.length) piece.push(cut(done, segment.text.length));
  }
  pieces.push(piece);
  return pieces.filter((found) => found.length > 0);
}

/** Creates a text segment from `text`, with the styles of the first character of `model`. */
export function styledLike(model: Text, text: string): Text {
  const first = model.styles?.filter((span) => span.start === 0);
  return styledText(
    text,
    first?.map((span) => ({ ...span, end: text.length })),
  );
}

/** Replaces every match. A text segment that becomes empty is removed. */
export function replaceText(
  segments: readonly Segment[],
  search: string | RegExp,
  replacement: string | Text,
): Segment[] {
  const find = finder(search);
  const fresh = typeof replacement === "string" ? styledText(replacement, undefined) : replacement;
  if (!isSegment(fresh) || fresh.type !== "text") {
    throw wrongValue("A replacement", "a string or a Text", replacement);
  }
  return segments.flatMap((segment): Segment[] => {
    const found = segment.type === "text" ? find(segment.text) : [];
    if (segment.type !== "text" || found.length === 0) return [segment];
    const cut = textCutter(segment);
    const pieces: Text[] = [];
    let done = 0;
    for (const [start, end] of found) {
      pieces.push(cut(done, start));
      pieces.push(fresh.styles?.length ? fresh : styledLike(cut(start, end), fresh.text));
      done = end;
    }
    const replaced = joinTexts([...pieces, cut(done, segment.text.length)]);
    return replaced.text ? [replaced] : [];
  });
}
