import type { Segment, Text } from "../segment.js";
import { joinTexts } from "../style.js";

function isNormal(segments: readonly Segment[]): boolean {
  let afterText = false;
  for (const segment of segments) {
    if (segment.type === "text" && (afterText || segment.text === "")) return false;
    afterText = segment.type === "text";
  }
  return true;
}

/** Merges neighbouring texts and drops empty ones. */
export function mergeTexts<S extends Segment>(segments: readonly S[]): (S | Text)[] {
  if (isNormal(segments)) return segments.slice();
  const merged: (S | Text)[] = [];
  let texts: Text[] = [];
  const flush = (): void => {
    const [first] = texts;
    if (!first) return;
    merged.push(texts.length === 1 ? first : joinTexts(texts));
    texts = [];
  };
  for (const segment of segments) {
    if (segment.type !== "text") {
      flush();
      merged.push(segment);
    } else if (segment.text !== "") texts.push(segment);
  }
  flush();
  return merged;
}
