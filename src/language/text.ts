import { collect } from "../message/content.js";
import type { MessageLike, Segment } from "../message/segment.js";

/**
 * In UTF-16 units. Longer text is probably pasted content and not a request, so it is not analysed.
 */
const MAX_LENGTH = 4096;

function wordFor(segment: Segment): string {
  if (segment.type === "atAll") return segment.here ? "@here" : "@everyone";
  if (segment.type !== "at") return "";
  // Make the name a single token, so that it cannot end the sentence or match a literal word.
  return `@${(segment.display || segment.target).replace(/[^\p{L}\p{N}\p{M}]+/gu, "_")}`;
}

function flatten(segments: readonly Segment[]): string {
  let text = "";
  let gap = false;
  let written = false;
  for (const segment of segments) {
    const isText = segment.type === "text";
    const piece = isText ? segment.text : wordFor(segment);
    gap ||= !isText;
    if (piece === "") continue;
    if (gap && /\S$/.test(text.slice(-1)) && /^[^\s,.!?]/.test(piece)) text += " ";
    text += piece;
    if (text.length > MAX_LENGTH) return "";
    gap = !isText;
    written ||= isText && piece.trim() !== "";
  }
  return written ? text : "";
}

/**
 * Returns the text to analyse, or `undefined` if it is empty or too long. A mention becomes one
 * word, and any other non-text segment becomes a space.
 */
export function textOf(message: MessageLike): string | undefined {
  const text = typeof message === "string" ? message : flatten(collect(message, []));
  return text.length > MAX_LENGTH || text.trim() === "" ? undefined : text;
}
