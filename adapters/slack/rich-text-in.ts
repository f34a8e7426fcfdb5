import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  type Fields,
  styledText,
  withOrigin,
} from "../../src/codec/index.js";
import {
  At,
  AtAll,
  Emoji,
  Other,
  type Segment,
  type StyleSpan,
  Text,
} from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/** The flags of an element's `style`. */
export const FLAGS = [
  ["bold", "bold"],
  ["italic", "italic"],
  ["underline", "underline"],
  ["strike", "strikethrough"],
  ["code", "code"],
] as const;

/** The type of the element for each kind of mention. Its id is in `<type>_id`. */
export const MENTIONS = { user: "user", role: "usergroup", channel: "channel" } as const;

const MAX_INDENT = 8;

type SpanStyle = Omit<StyleSpan, "start" | "end">;

function inLooks(text: string, looks: readonly SpanStyle[]): Text {
  return styledText(
    text,
    looks.map((look) => ({ ...look, start: 0, end: text.length })),
  );
}

/** The characters for code points such as `1f44d-1f3fc`. */
function characters(unicode: unknown): string | undefined {
  const points = asString(unicode)?.split("-") ?? [];
  if (points.length === 0 || !points.every((hex) => /^[\da-f]{2,5}$/i.test(hex))) return undefined;
  return points.map((hex) => String.fromCodePoint(Number.parseInt(hex, 16))).join("");
}

function importElement(element: Fields, around: readonly SpanStyle[]): Segment {
  const { type, range } = element;
  const flags = asFields(element.style);
  const looks = [...around, ...FLAGS.flatMap(([flag, style]) => (flags[flag] ? { style } : []))];
  const text = asString(element.text);
  const url = asString(element.url);
  const name = asId(element.name);
  if (type === "text" && text !== undefined) return inLooks(text, looks);
  if (type === "broadcast") return withOrigin(AtAll({ here: range === "here" }), PLATFORM, element);
  if (type === "emoji" && name) {
    const standard = characters(element.unicode);
    return standard ? inLooks(standard, looks) : withOrigin(Emoji(name, name), PLATFORM, element);
  }
  for (const kind of ["user", "role", "channel"] as const) {
    const id = type === MENTIONS[kind] && asId(element[`${type}_id`]);
    if (id) return withOrigin(At(kind, id), PLATFORM, element);
  }
  if (type === "canvas_user_mention") return importElement({ ...element, type: "user" }, around);
  // Slack turns many pasted links into elements of their own, such as `attachment_mention`, `file`
  // and `canvas`: https://docs.slack.dev/reference/block-kit/block-elements/rich-text-section-element
  const label = text || asString(element.label) || url;
  if (type === "date" || !label) return Other(PLATFORM, element);
  return inLooks(label, url ? [...looks, { style: "link", url }] : looks);
}

/** Joins pieces of a message so that each starts on a line of its own. */
export function asLines(pieces: readonly (readonly Segment[])[]): Segment[] {
  const segments: Segment[] = [];
  for (const piece of pieces) {
    const last = segments.at(-1);
    const open = last && (last.type !== "text" || !last.text.endsWith("\n"));
    if (open && piece.length > 0) segments.push(Text("\n"));
    for (const segment of piece) segments.push(segment);
  }
  return segments;
}

function importContainer(container: Fields): Segment[] {
  const { type, border } = container;
  const looks: SpanStyle[] = type === "rich_text_quote" || border === 1 ? [{ style: "quote" }] : [];
  if (type === "rich_text_preformatted") {
    const language = asString(container.language);
    looks.push(language ? { style: "pre", language } : { style: "pre" });
  }
  const read = ({ elements }: Fields): Segment[] =>
    asList(elements).map((element) => importElement(asFields(element), looks));
  if (!Array.isArray(container.elements)) return [Other(PLATFORM, container)];
  if (type !== "rich_text_list") return read(container);

  const depth = Math.max(0, Math.min(asNumber(container.indent) ?? 0, MAX_INDENT));
  const first = (asNumber(container.offset) ?? 0) + 1;
  return asLines(
    asList(container.elements).map((item, at) => {
      const marker = container.style === "ordered" ? `${first + at}. ` : "• ";
      return [inLooks("  ".repeat(depth) + marker, looks), ...read(asFields(item))];
    }),
  );
}

/** Reads a `rich_text` block. Its text is as the reader sees it, with no escapes. */
export function importRichText({ elements }: Fields): Segment[] {
  return asLines(asList(elements).map((container) => importContainer(asFields(container))));
}
