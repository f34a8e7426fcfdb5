import type { Segment, StyleSpan, Text } from "../../message/core.js";
import { styledText, textCutter } from "../../message/style.js";
import { type StyleNode, styleTree } from "./style-tree.js";

/** The characters that stand for a mention, an emoji or the like, in UTF-16 units. */
export interface SegmentRange {
  readonly start: number;
  readonly end: number;
  readonly segment: Exclude<Segment, Text>;
}

/** A body as the platforms without markup carry it: one string, and ranges over it. */
export interface EntityText {
  readonly text: string;
  /** From {@link toEntities}: in order of their start, outermost first, and never crossing. */
  readonly entities: readonly (StyleSpan | SegmentRange)[];
}

/** Tells whether an offset lies in the text, and not inside a surrogate pair. */
function isEdge(text: string, at: number): boolean {
  const inText = Number.isInteger(at) && at >= 0 && at <= text.length;
  return inText && (text.codePointAt(at - 1) ?? 0) <= 0xffff;
}

/**
 * Reads a string with ranges, which may come in any order and cross. A range that does not fit
 * the string, or a segment that overlaps an earlier one, is left out: its characters stay as text.
 */
export function fromEntities({ text, entities }: EntityText): Segment[] {
  if (entities.length === 0) return text === "" ? [] : [{ type: "text", text }];
  const spans: StyleSpan[] = [];
  const ranges: SegmentRange[] = [];
  for (const entity of entities) {
    const { start, end } = entity;
    if (start >= end || !isEdge(text, start) || !isEdge(text, end)) continue;
    if ("segment" in entity) ranges.push(entity);
    else spans.push(entity);
  }
  const whole = styledText(text, spans);
  if (ranges.length === 0) return text === "" ? [] : [whole];

  const cut = textCutter(whole);
  const segments: Segment[] = [];
  let done = 0;
  for (const { start, end, segment } of ranges.sort((a, b) => a.start - b.start)) {
    if (start < done) continue;
    if (start > done) segments.push(cut(done, start));
    segments.push(segment);
    done = end;
  }
  if (done < text.length) segments.push(cut(done, text.length));
  return segments;
}

/** Writes a draft's body as a string with ranges. `label` gives the characters for a segment. */
export function toEntities(
  body: readonly Segment[],
  label: (segment: SegmentRange["segment"]) => string,
): EntityText {
  let text = "";
  const entities: (StyleSpan | SegmentRange)[] = [];
  const write = (nodes: readonly StyleNode[]): void => {
    for (const node of nodes) {
      const start = text.length;
      if (typeof node === "string") text += node;
      else if (node.type === "style") {
        const span = { ...node.span, start, end: start };
        entities.push(span);
        write(node.children);
        span.end = text.length;
      } else {
        text += label(node);
        entities.push({ start, end: text.length, segment: node });
      }
    }
  };
  write(styleTree(body));
  return { text, entities };
}
