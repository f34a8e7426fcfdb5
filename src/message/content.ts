import { isObject, wrongValue } from "./invalid.js";
import type { Segment, SegmentToken, Text } from "./segment.js";
import type { UniMessage } from "./unimessage.js";

/** Anything that can be added to a `UniMessage<S>`. A string counts as a text segment. */
export type Content<S extends Segment = Segment> =
  S | (S extends Text ? string : never) | UniMessage<S> | readonly Content<S>[];

/**
 * Selects segments. A token such as `Image` matches every segment of its kind, a segment matches
 * equal segments, and a string matches a text segment with exactly that text.
 */
export type Selector = SegmentToken | Segment | string;

/** The segment types in `S` that a token matches. */
export type Picked<S extends Segment, Token> =
  Token extends SegmentToken<infer Kind> ? (S extends Kind ? S : Extract<Kind, S>) : never;

/** The segment types in `S` that a token does not match. */
export type Omitted<S extends Segment, Token> = Exclude<S, Picked<Segment, Token>>;

/**
 * Tells whether a value is a segment. It runs for every message, so it checks only `type` and the
 * essential fields.
 */
export function isSegment(value: unknown): value is Segment {
  if (!isObject(value)) return false;
  switch (value.type) {
    case "text":
      return typeof value.text === "string";
    case "at":
      return typeof value.target === "string";
    case "emoji":
    case "reply":
      return typeof value.id === "string";
    case "card":
      return typeof value.raw === "string";
    case "button":
      return typeof value.label === "string";
    case "custom":
      return typeof value.name === "string";
    case "forward":
      return Array.isArray(value.nodes);
    case "other":
      return isObject(value.origin);
    case "atAll":
    case "image":
    case "audio":
    case "voice":
    case "video":
    case "file":
      return true;
    default:
      return false;
  }
}

/**
 * Tells whether a value is a message. It avoids `instanceof`, because a program may load both the
 * ESM and the CommonJS build.
 */
export function isMessage(value: unknown): value is UniMessage {
  return isObject(value) && Array.isArray(value.segments) && Symbol.iterator in value;
}

function hintFor(content: unknown): string {
  if (content instanceof Promise) return "Await it first.";
  if (typeof content === "function") return "Call it to make the segment.";
  if (isObject(content)) return "Make segments with Text(), At(), Image() and the other factories.";
  return "Turn it into a string, or leave it out.";
}

/** Converts content to a new, flat array of segments. */
export function flatten(content: unknown): Segment[] {
  // Fast paths for the common inputs, which avoid growing an array.
  if (typeof content === "string") return [{ type: "text", text: content }];
  if (isSegment(content)) return [content];
  return Array.isArray(content) && content.findIndex((one) => !isSegment(one)) < 0
    ? content.slice()
    : collect(content, []);
}

/** Flattens content into a list of segments. */
export function collect(content: unknown, into: Segment[]): Segment[] {
  if (typeof content === "string") into.push({ type: "text", text: content });
  else if (Array.isArray(content)) for (const item of content) collect(item, into);
  else if (isSegment(content)) into.push(content);
  else if (isMessage(content)) for (const segment of content.segments) into.push(segment);
  else {
    const expected = "a string, a segment, a message or a list of these";
    throw wrongValue("Message content", expected, content, hintFor(content));
  }
  return into;
}
