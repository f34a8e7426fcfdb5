import type { Button, Media, Segment } from "../message/core.js";
import { clip } from "./limit.js";
import { asFields, asString } from "./read.js";
import { hasScheme, isPublicUrl } from "./url.js";

const QUOTE_LIMIT = { size: 200, unit: "codePoint" } as const;

/** The URL of a media segment, if anyone may be shown it. */
function shownUrl({ url, origin }: Media): string | undefined {
  return url && (origin ? isPublicUrl(url) : hasScheme(url)) ? url : undefined;
}

/** A segment in words, for a platform that cannot show it. */
export function describeSegment(segment: Segment): string {
  switch (segment.type) {
    case "text":
      return segment.text;
    case "at":
      return `${segment.kind === "channel" ? "#" : "@"}${segment.display || segment.target}`;
    case "atAll":
      return segment.here ? "@here" : "@everyone";
    case "emoji":
      if (segment.name && /^\p{Extended_Pictographic}/u.test(segment.name)) return segment.name;
      return `[${segment.name || "emoji"}]`;
    case "card":
      return `[${segment.format}]`;
    case "button":
      return `[${segment.label}]`;
    case "custom":
      return `[${segment.name}]`;
    case "other":
      return `[${asString(asFields(segment.origin.native).type) ?? "other"}]`;
    case "reply":
    case "forward":
      return `[${segment.type}]`;
    default: {
      const kind = segment.type === "image" && segment.sticker ? "sticker" : segment.type;
      return `[${kind}]${shownUrl(segment) ?? segment.name ?? ""}`;
    }
  }
}

/** A quoted message as one short line. */
export function summarize(segments: Iterable<Segment>): string {
  let text = "";
  for (const segment of segments) if (segment.type !== "reply") text += describeSegment(segment);
  return clip(text.replace(/\s+/g, " ").trim(), QUOTE_LIMIT);
}

/**
 * Tells whether a list of these buttons is lettered. Under numbers, a label such as `2` in the first
 * place would make the answer "2" mean two things.
 */
export function isLettered(buttons: readonly Button[]): boolean {
  const namesOther = ({ label }: Button, at: number): boolean =>
    /^\d+$/.test(label) && Number(label) !== at + 1 && buttons[Number(label) - 1] !== undefined;
  return buttons.length <= 26 && buttons.some(namesOther);
}

/** Buttons as the lines of a list, after `listed` earlier ones. */
export function listOf(buttons: readonly Button[], listed = 0): string {
  const lettered = listed === 0 && isLettered(buttons);
  const marker = (at: number) => (lettered ? String.fromCharCode(65 + at) : listed + at + 1);
  return buttons.map(({ label }, at) => `${marker(at)}. ${label}`).join("\n");
}
