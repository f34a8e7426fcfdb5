import { type StyleInput, toSpan } from "../fields.js";
import type { Segment, StyleSpan, Text } from "../segment.js";
import { shiftSpan, styledText } from "../style.js";

/**
 * Adds a span to a text. Where it overlaps a span of the same style, such as another link, it
 * replaces that span.
 */
function overlay(text: Text, added: StyleSpan): Text {
  if (added.start >= added.end || added.end <= 0 || added.start >= text.text.length) return text;
  const kept = (text.styles ?? []).flatMap((span) => {
    if (span.style !== added.style) return span;
    const before = { ...span, end: Math.min(span.end, added.start) };
    const after = { ...span, start: Math.max(span.start, added.end) };
    return [before, after].filter((part) => part.start < part.end);
  });
  return styledText(text.text, [...kept, added]);
}

/**
 * Adds styles to text segments. Offsets refer to all the texts joined together, whose total length
 * is `length`.
 */
export function markStyles(
  segments: readonly Segment[],
  length: number,
  styles: readonly StyleInput[],
): Segment[] {
  const spans = styles.map((style) => toSpan(style, length));
  let offset = 0;
  return segments.map((segment) => {
    if (segment.type !== "text") return segment;
    const local = spans.map((span) => shiftSpan(span, -offset));
    offset += segment.text.length;
    return local.reduce(overlay, segment);
  });
}
