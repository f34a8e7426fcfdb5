import type { Segment } from "../message/core.js";

/**
 * Moves the `Reply` segment to the front, where commands and mention detection expect it. Use it
 * when importing from a protocol that allows the reply anywhere in a message.
 *
 * @example
 * quoteFirst([Text("yes"), Reply("7")]).map(({ type }) => type); // ["reply", "text"]
 */
export function quoteFirst(segments: readonly Segment[]): readonly Segment[] {
  const at = segments.findIndex(({ type }) => type === "reply");
  return at > 0 ? [...segments.slice(at, at + 1), ...segments.toSpliced(at, 1)] : segments;
}
