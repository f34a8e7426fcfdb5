import {
  asFields,
  asId,
  asList,
  asString,
  defined,
  type Fields,
  fromEntities,
  type SegmentRange,
} from "../../src/codec/index.js";
import type { Segment, Style, StyleSpan } from "../../src/message/core.js";
import { mediaIn, other, readButton } from "./import-media.js";

const STYLE_OF = new Map<unknown, Style>([
  ["bold", "bold"],
  ["italic", "italic"],
  ["underline", "underline"],
  ["strikethrough", "strikethrough"],
  ["spoiler", "spoiler"],
  ["code", "code"],
  ["url", "link"],
  ["heading", "bold"],
  ["pre", "pre"],
  ["blockquote", "quote"],
  ["expandable_blockquote", "quote"],
  ["pullquote", "quote"],
]);

/** The placeholder character for a segment inside the text. */
const PLACE = "\ufffc";

function plainText(text: unknown): string {
  if (Array.isArray(text)) return text.map(plainText).join("");
  if (typeof text !== "object" || text === null) return asString(text) ?? "";
  const { text: inner, alternative_text, expression } = asFields(text);
  return plainText(inner ?? alternative_text ?? expression);
}

/** Reads a piece of rich text as a mention or custom emoji, if it is one. */
function inlineSegment(native: Fields): SegmentRange["segment"] | undefined {
  const origin = { platform: "telegram", native };
  const { type } = native;
  const username = type === "mention" && asString(native.username);
  if (username) return { type: "at", kind: "user", target: username.replace(/^@/, ""), origin };
  const target = type === "text_mention" && asId(asFields(native.user).id);
  if (target) return { type: "at", kind: "user", target, display: plainText(native), origin };
  const id = type === "custom_emoji" && asId(native.custom_emoji_id);
  return id ? { type: "emoji", id, name: plainText(native), origin } : undefined;
}

/**
 * Flattens blocks into one text with entities. It looks at field names rather than block types, so
 * the text of unknown block types is read too.
 */
class RichReader {
  text = "";
  readonly entities: (StyleSpan | SegmentRange)[] = [];
  readonly buttons: Segment[] = [];
  /** Whether the next text starts a new line. Text after the label of a list item does not. */
  #lineEnded = false;
  #afterLabel = false;
  /** Whether any text has been written yet. Files do not count. */
  #begun = false;

  blocks(blocks: unknown): void {
    for (const block of asList(blocks)) this.#block(asFields(block));
  }

  #block(block: Fields): void {
    this.#styled(block, () => {
      for (const text of [block.summary, block.text, block.expression]) this.#line(text);
      this.blocks(block.blocks);
    });
    for (const item of asList(block.items).map(asFields)) {
      const box = item.has_checkbox ? (item.is_checked ? "[x] " : "[ ] ") : "";
      this.#line(`${asString(item.label) || "-"} ${box}`);
      this.#afterLabel = true;
      this.blocks(item.blocks);
      this.#afterLabel = false;
    }
    for (const row of asList(block.cells)) {
      this.#line(asList(row).map((cell, at) => [at > 0 ? " | " : "", asFields(cell).text]));
    }
    const media = mediaIn({
      ...block,
      voice: block.voice_note,
      has_media_spoiler: block.has_spoiler,
    });
    const attached = media ?? (block.location ? other("location", block) : undefined);
    if (attached && attached.type !== "text") this.#place(attached);
    for (const button of asList(block.buttons)) this.#button(button);
    // A table's caption is rich text. Any other has its text and credit in fields.
    for (const text of [block.caption, asFields(block.caption).credit, block.credit]) {
      this.#line(text);
    }
  }

  #line(text: unknown): void {
    if (text === undefined) return;
    this.#lineEnded = this.#begun && !this.#afterLabel;
    this.#inline(text);
  }

  #inline(text: unknown): void {
    if (Array.isArray(text)) for (const piece of text) this.#inline(piece);
    else if (typeof text === "string") this.#write(text);
    else if (text) {
      const native = asFields(text);
      const segment = inlineSegment(native);
      if (segment) {
        this.#breakLine();
        this.#place(segment);
      } else if (native.button) {
        this.#inline(asFields(native.button).text);
        this.#button(native.button);
      } else this.#styled(native, () => this.#inline(native.text ?? native.expression));
    }
  }

  #styled({ type, url, language }: Fields, write: () => void): void {
    const from = this.text.length;
    write();
    const style = STYLE_OF.get(type);
    if (!style || (style === "link" && typeof url !== "string")) return;
    const start = this.text[from] === "\n" ? from + 1 : from;
    const details = { url: asString(url), language: asString(language) || undefined };
    this.entities.push(defined({ style, start, end: this.text.length, ...details }));
  }

  #breakLine(): void {
    if (this.#lineEnded) this.text += "\n";
    this.#begun = true;
    this.#lineEnded = false;
    this.#afterLabel = false;
  }

  #write(words: string): void {
    if (words === "") return;
    this.#breakLine();
    this.text += words;
  }

  #place(segment: SegmentRange["segment"]): void {
    this.entities.push({ start: this.text.length, end: this.text.length + 1, segment });
    this.text += PLACE;
  }

  #button(native: unknown): void {
    this.buttons.push(readButton(native, plainText(native)));
  }
}

/** The blocks of a rich message as segments: https://core.telegram.org/bots/api#richmessage */
export function readRich(blocks: unknown): Segment[] {
  const reader = new RichReader();
  reader.blocks(blocks);
  return [...fromEntities(reader), ...reader.buttons];
}
