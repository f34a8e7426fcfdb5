import type { Selector } from "../content.js";
import type { Segment, Text } from "../segment.js";
import { sliceText } from "../style.js";
import { matcher } from "./select.js";

/** One end of a message. */
export type Side = "start" | "end";

function shorten(text: Text, side: Side, by: number): Text {
  if (by === 0) return text;
  return side === "start" ? sliceText(text, by) : sliceText(text, 0, text.text.length - by);
}

/** Tells whether the first or last segment matches `affix`. Other segments are not checked. */
export function hasAffix(segments: readonly Segment[], side: Side, affix: Selector): boolean {
  const edge = segments.at(side === "start" ? 0 : -1);
  if (!edge) return false;
  if (typeof affix !== "string") return matcher(affix)(edge);
  if (edge.type !== "text") return false;
  return side === "start" ? edge.text.startsWith(affix) : edge.text.endsWith(affix);
}

/** Removes what {@link hasAffix} finds. */
export function removeAffix(
  segments: readonly Segment[],
  side: Side,
  affix: Selector,
): readonly Segment[] {
  if (!hasAffix(segments, side, affix)) return segments;
  const place = side === "start" ? 0 : segments.length - 1;
  const edge = segments[place];
  if (typeof affix === "string" && edge?.type === "text" && edge.text !== affix) {
    return segments.with(place, shorten(edge, side, affix.length));
  }
  return segments.toSpliced(place, 1);
}

/**
 * Counts the UTF-16 units to trim. It compares code points, so it never splits a surrogate pair.
 */
function trimmable(text: string, side: Side, characters: ReadonlySet<string> | undefined): number {
  if (!characters)
    return text.length - (side === "start" ? text.trimStart() : text.trimEnd()).length;
  let units = 0;
  for (const character of side === "start" ? text : [...text].reverse()) {
    if (!characters.has(character)) break;
    units += character.length;
  }
  return units;
}

/** Removes unwanted segments and characters from one end, up to the first that is not unwanted. */
export function stripEdge(
  segments: readonly Segment[],
  side: Side,
  unwanted: readonly Selector[],
): Segment[] {
  const strings = unwanted.filter((item) => typeof item === "string");
  const characters = strings.length > 0 ? new Set(strings.join("")) : undefined;
  const tests = unwanted.filter((item) => typeof item !== "string").map(matcher);
  const stack = side === "start" ? segments.toReversed() : [...segments];
  for (let edge = stack.pop(); edge; edge = stack.pop()) {
    const segment = edge;
    if (tests.some((test) => test(segment))) continue;
    if (edge.type === "text") {
      edge = shorten(edge, side, trimmable(edge.text, side, characters));
      if (edge.text === "") continue;
    }
    stack.push(edge);
    break;
  }
  return side === "start" ? stack.reverse() : stack;
}
