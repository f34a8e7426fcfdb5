import type { Fields } from "../../src/codec/index.js";

/** The line before each message of a record. */
const HEADING = /=== 消息 \d+ ===/;
/** An attachment: its kind, its name, any dimensions and size, and its address. */
const ATTACHMENT =
  /\[附件\d+\] 类型:(\S{1,20}) 文件名:([^\n]{0,255}?)(?: 尺寸:(\d{1,6})x(\d{1,6}))?(?: 大小:\S{1,20})? URL:(https?:\/\/\S+)/g;
const KINDS = new Map([
  ["图片", "image"],
  ["动图", "image"],
  ["视频", "video"],
  ["语音", "voice"],
]);

/**
 * Splits a forwarded chat record into its text and its attachments. QQ writes the whole record
 * into `content`, with a line for each attachment, and lists none of them under `attachments`.
 */
export function splitRecord(content: string): (string | Fields)[] {
  if (!HEADING.test(content)) return [content];
  const pieces: (string | Fields)[] = [];
  let from = 0;
  for (const match of content.matchAll(ATTACHMENT)) {
    const [line, kind = "", filename, width, height, url] = match;
    const attachment = { content_type: KINDS.get(kind) ?? "file", filename, url };
    const shape = width && { width: Number(width), height: Number(height) };
    pieces.push(content.slice(from, match.index), { ...attachment, ...shape });
    from = match.index + line.length;
  }
  return [...pieces, content.slice(from)];
}
