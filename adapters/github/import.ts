import {
  asFields,
  asId,
  asString,
  importedMessage,
  styledText,
  styleRuns,
} from "../../src/codec/index.js";
import { readMarkdown } from "../../src/codec/markdown.js";
import {
  At,
  Emoji,
  Reply,
  type Segment,
  type StyleSpan,
  Text,
  type UniMessage,
} from "../../src/message/core.js";
import { attachedFile, attachedVideo, VIDEO_LINE } from "./attachments.js";
import { describedImage, OpenTags, readHtml } from "./html.js";
import { isHtml, PLATFORM, SHORTCODE } from "./native.js";

const MENTION =
  /(?<![\w`/])@([A-Za-z\d][\w-]{0,38})(?:\/([A-Za-z\d][\w-]{0,99})|\[bot\])?(?![\w/-]|\.+\w)/;
const TOKEN = new RegExp(`${MENTION.source}|(?<!\\w):(${SHORTCODE.source}):(?!\\w)`, "g");
/** The zero-width spaces that keep text from being markup. */
const ZERO_WIDTH_ESCAPES = /(?<=[@#:-])\u200b|^\u200b+|\u200b$/g;

type Styles = readonly Omit<StyleSpan, "start" | "end">[];

/** Finds mentions and emoji as GitHub does: in the rendered text, outside code and links. */
function readWords(run: string, styles: Styles): Segment[] {
  const has = (name: string): boolean => styles.some(({ style }) => style === name);
  const code = has("code") || has("pre");
  const segments: Segment[] = [];
  const addText = (characters: string): void => {
    const text = code ? characters : characters.replace(ZERO_WIDTH_ESCAPES, "");
    const spans = styles.map((span) => ({ ...span, start: 0, end: text.length }));
    segments.push(styledText(text, spans));
  };
  let done = 0;
  for (const found of code ? [] : run.matchAll(TOKEN)) {
    const [whole, login, team, emoji = ""] = found;
    if (login && has("link")) continue;
    addText(run.slice(done, found.index));
    if (!login) segments.push(Emoji(emoji, emoji));
    else segments.push(team ? At("role", `${login}/${team}`) : At("user", login));
    done = found.index + whole.length;
  }
  addText(run.slice(done));
  return segments;
}

/**
 * Reads a run of text with the same styles, and the uploads in it. `lines` are the source lines.
 */
function readRun(run: string, styles: Styles, lines: ReadonlySet<string>): Segment[] {
  const url = styles.find(({ style }) => style === "link")?.url;
  const file = attachedFile(url, run);
  if (file) return [file];
  if (styles.some(({ style }) => style === "code" || style === "pre"))
    return readWords(run, styles);
  return run.split(VIDEO_LINE).flatMap((piece, at) => {
    const video = at % 2 === 1 && lines.has(piece) && attachedVideo(piece);
    return video || readWords(piece, styles);
  });
}

function readBody(source: string): Segment[] {
  const segments: Segment[] = [];
  const lines = new Set(source.split("\n").map((line) => line.replace(/^[> ]+/, "").trimEnd()));
  const tags = new OpenTags();
  const read = readMarkdown(source, { html: readHtml, image: describedImage });
  for (const { content, styles } of styleRuns(read)) {
    if (typeof content === "string") {
      for (const one of readRun(content, [...styles, ...tags.styles], lines)) segments.push(one);
      continue;
    }
    const native = content.origin?.native;
    if (!isHtml(native) || !tags.take(native.html)) segments.push(content);
  }
  return segments;
}

/** The row of dashes that makes the lines around it a table. */
const isTableRule = (line: string): boolean =>
  /^[\s>|:-]+$/.test(line) && line.includes("-") && /[|:]/.test(line);

/**
 * Returns the mentions in tables that `read` lacks. A table is imported as aligned code, which
 * cannot hold segments, although its mentions notify. Without its row of dashes it parses as a
 * paragraph, in which they can be found.
 */
function mentionsInTables(source: string, read: readonly Segment[]): Segment[] {
  const lines = source.split("\n");
  if (!source.includes("@") || !lines.some(isTableRule)) return [];
  const known = new Set(read.flatMap((one) => (one.type === "at" ? one.target : [])));
  const found: Segment[] = [];
  for (const one of readBody(lines.filter((line) => !isTableRule(line)).join("\n"))) {
    if (one.type !== "at" || known.has(one.target)) continue;
    known.add(one.target);
    found.push(Text(found.length === 0 ? "\n" : " "), one);
  }
  return found;
}

export function importComment(comment: unknown): UniMessage {
  const { body, in_reply_to_id, parent_id } = asFields(comment);
  const root = asId(in_reply_to_id ?? parent_id);
  const source = asString(body) ?? "";
  const read = readBody(source);
  const reply = root === undefined ? [] : [Reply(root)];
  return importedMessage(PLATFORM, [...reply, ...read, ...mentionsInTables(source, read)]);
}
