import { asFields, defined, type StyleRun, styleRuns } from "../../src/codec/index.js";
import type { Segment, StyleSpan } from "../../src/message/core.js";
import type { Block } from "./native.js";
import { FLAGS, MENTIONS } from "./rich-text-in.js";

/** Matches a URL, without the punctuation of the sentence around it. */
const ADDRESS =
  /(https?:\/\/[\w.:@-]{0,255}\w(?:[/?#](?:[\p{L}\p{M}\p{N}_.~:/?#@!$&*+,;=%-]|\([\w%.,-]{1,100}\)){0,2000}(?<![.,;:!?*~]))?)/u;
const MAX_URL = 3000;

interface Container {
  readonly quoted: boolean;
  readonly pre: StyleSpan | undefined;
  readonly runs: StyleRun[];
}

function atomElement(segment: Exclude<StyleRun["content"], string>): Block {
  switch (segment.type) {
    case "at":
      return { type: MENTIONS[segment.kind], [`${MENTIONS[segment.kind]}_id`]: segment.target };
    case "atAll":
      return { type: "broadcast", range: segment.here ? "here" : "channel" };
    case "emoji":
      return { type: "emoji", name: segment.id };
    default: {
      const native = asFields(segment.origin?.native);
      return { ...native, type: String(native.type) };
    }
  }
}

function textElements(text: string, styles: readonly StyleSpan[]): Block[] {
  const has = (wanted: string): boolean => styles.some(({ style }) => style === wanted);
  const flags = FLAGS.filter(([, style]) => has(style)).map(([flag]) => [flag, true]);
  const look = flags.length > 0 ? { style: Object.fromEntries(flags) } : undefined;
  const url = styles.find(({ style }) => style === "link")?.url;
  if (url) return text ? [{ type: "link", url, text, ...look }] : [];
  // Slack does not make URLs in rich text clickable, so they are sent as link elements.
  const pieces = has("code") || has("pre") ? [text] : text.split(ADDRESS);
  return pieces.flatMap((piece, at) => {
    if (at % 2 === 1 && piece.length <= MAX_URL && URL.canParse(piece))
      return { type: "link", url: piece, ...look };
    return piece ? { type: "text", text: piece, ...look } : [];
  });
}

function containersOf(body: readonly Segment[]): Container[] {
  const containers: Container[] = [];
  for (const run of styleRuns(body)) {
    const quoted = run.styles.some(({ style }) => style === "quote");
    const pre = run.styles.find(({ style }) => style === "pre");
    const last = containers.at(-1);
    if (last?.quoted === quoted && last.pre === pre) last.runs.push(run);
    else containers.push({ quoted, pre, runs: [run] });
  }
  return containers;
}

/** A draft's body as one `rich_text` block, in which text needs no escaping. */
export function richText(body: readonly Segment[]): Block {
  /** Whether the last container ended its line, which makes a leading line break redundant. */
  let broke = false;
  const elements = containersOf(body).flatMap(({ quoted, pre, runs }) => {
    const framed = quoted || pre !== undefined;
    const inside = runs.flatMap(({ content, styles }, at) => {
      if (typeof content !== "string") return atomElement(content);
      const text = broke && at === 0 ? content.replace(/^\n/, "") : content;
      const closing = framed && at === runs.length - 1;
      return textElements(closing ? text.replace(/\n$/, "") : text, styles);
    });
    const end = runs.at(-1)?.content;
    broke = framed && !(typeof end === "string" && end.endsWith("\n"));
    if (inside.length === 0) return [];
    if (!pre) return { type: quoted ? "rich_text_quote" : "rich_text_section", elements: inside };
    const details = defined({ language: pre.language, border: quoted ? 1 : undefined });
    return { type: "rich_text_preformatted", elements: inside, ...details };
  });
  return { type: "rich_text", elements };
}
