import { isSegment, type Picked, type Selector } from "../content.js";
import { wrongValue } from "../invalid.js";
import type { Segment, SegmentToken } from "../segment.js";
import { sameSegment } from "./equality.js";

/** Converts a selector to a predicate. */
export function matcher(selector: Selector): (segment: Segment) => boolean {
  if (typeof selector === "string") {
    return (segment) => segment.type === "text" && segment.text === selector;
  }
  if (isSegment(selector)) return (segment) => sameSegment(segment, selector);
  if (typeof selector?.is === "function") return (segment) => selector.is(segment);
  throw wrongValue("A selector", "a token such as At, a segment or a string", selector);
}

/** Creates a predicate for the segments that match any of the tokens. */
export function anyOf<S extends Segment, Token extends SegmentToken>(
  tokens: readonly Token[],
): (segment: Segment) => segment is Picked<S, Token> {
  const tests = tokens.map(matcher);
  return (segment): segment is Picked<S, Token> => tests.some((test) => test(segment));
}

/** Lists all segments depth first, including those inside quoted and forwarded messages. */
export function segmentsWithin(segments: readonly Segment[], into: Segment[] = []): Segment[] {
  for (const segment of segments) {
    into.push(segment);
    if (segment.type === "reply") segmentsWithin(segment.message?.segments ?? [], into);
    if (segment.type !== "forward") continue;
    for (const node of segment.nodes) segmentsWithin(node.message?.segments ?? [], into);
  }
  return into;
}
