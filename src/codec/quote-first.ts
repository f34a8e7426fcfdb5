import type { Segment } from "../message/core.js";

/**
 * Moves a message's quote to the front, where commands and mentions of the bot expect it. It is for
 * protocols whose quote is a segment that may stand anywhere.
 */
export function quoteFirst(segments: readonly Segment[]): readonly Segment[] {
  const at = segments.findIndex(({ type }) => type === "reply");
  return at > 0 ? [...segments.slice(at, at + 1), ...segments.toSpliced(at, 1)] : segments;
}
