import {
  addCard,
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  defined,
  describeSegment,
  type Fields,
  importedMessage,
  withOrigin,
} from "../../src/codec/index.js";
import {
  Audio,
  Card,
  File,
  Forward,
  Image,
  Other,
  type Segment,
  Text,
  type UniMessage,
  Video,
  Voice,
} from "../../src/message/core.js";
import { contentOf, importButton, importImage, wordsOf } from "./blocks.js";
import { parseMrkdwn } from "./mrkdwn.js";
import { PLATFORM } from "./native.js";
import { asLines } from "./rich-text-in.js";

const WEB = /^https?:\/\//;

/** A message's `ts` as milliseconds. */
export function timeOf(ts: unknown): number | undefined {
  const seconds = asNumber(ts);
  return seconds === undefined ? undefined : Math.floor(seconds * 1000);
}

function importFile(file: Fields): Segment {
  const id = asId(file.id);
  if (id === undefined) return Other(PLATFORM, file);
  const mimeType = asString(file.mimetype) || undefined;
  const name = asString(file.name) || asString(file.title) || undefined;
  // Its URL needs the bot's token, so the segment has the id alone.
  const source = defined({ id, name, mimeType, size: asNumber(file.size) });
  const size = defined({ width: asNumber(file.original_w), height: asNumber(file.original_h) });
  const ms = asNumber(file.duration_ms);
  const timed = ms === undefined ? source : { ...source, duration: ms / 1000 };
  if (file.subtype === "slack_audio") return Voice(timed);
  if (mimeType?.startsWith("image/")) return Image({ ...source, ...size });
  if (mimeType?.startsWith("audio/")) return Audio(timed);
  return mimeType?.startsWith("video/") ? Video({ ...timed, ...size }) : File(source);
}

const cardOf = (native: Fields): Card =>
  withOrigin(Card("json", JSON.stringify(native)), PLATFORM, native);

const spelled = (segments: readonly Segment[]): string =>
  segments.map(describeSegment).join("").replace(/\s+/g, " ");

/** Tells whether an attachment is a link preview, added by Slack or by an app. */
const isPreview = (attachment: Fields): boolean =>
  attachment.is_share !== true &&
  ["original_url", "from_url", "app_unfurl_url"].some((key) => attachment[key] !== undefined);

/** Converts the blocks, attachments and files of one message to universal segments. */
class Content {
  readonly #lines: Segment[][] = [];
  readonly #attached: Segment[] = [];
  /**
   * The blocks that have no universal form. They become one card, together with such attachments.
   */
  readonly #blocks: Fields[] = [];
  readonly #attachments: Fields[] = [];
  #rows = 0;

  /** `nested` is set inside a shared message. Messages shared within that one are not expanded. */
  constructor(message: Fields, nested: boolean) {
    const blocks = asList(message.blocks).map(asFields);
    for (const block of blocks) this.#addBlock(block);
    // If there are blocks, `text` usually repeats them. For a card, it may be a summary.
    if (this.#lines.length === 0 && (blocks.length === 0 || this.#blocks.length > 0)) {
      const text = parseMrkdwn(asString(message.text) ?? "");
      const shown = blocks.length > 0 ? contentOf(cardOf({ blocks: this.#blocks })) : [];
      if (shown.length === 0 || !spelled(shown).includes(spelled(text))) this.#lines.push(text);
    }
    for (const file of asList(message.files)) this.#addFile(asFields(file));
    for (const one of asList(message.attachments)) this.#addAttachment(asFields(one), nested);
  }

  get message(): UniMessage {
    const some = (list: Fields[]): Fields[] | undefined => (list.length > 0 ? list : undefined);
    const rest = defined({ blocks: some(this.#blocks), attachments: some(this.#attachments) });
    const segments = [...asLines(this.#lines), ...this.#attached];
    if (rest.blocks || rest.attachments) {
      addCard(segments, cardOf(rest), contentOf);
    }
    return importedMessage(PLATFORM, segments);
  }

  #addBlock(block: Fields): void {
    const words = wordsOf(block);
    const image = block.type === "image" ? importImage(block) : undefined;
    const elements = block.type === "actions" ? asList(block.elements) : [];
    const buttons = elements.flatMap((one) => importButton(asFields(one), this.#rows) ?? []);
    if (words) this.#lines.push(words);
    else if (image) this.#attached.push(image);
    else if (buttons.length > 0 && buttons.length === elements.length) {
      for (const button of buttons) this.#attached.push(button);
      this.#rows++;
    } else this.#blocks.push(block);
  }

  #addFile(file: Fields): void {
    const url = asString(file.external_url) || asString(file.url_private);
    // An external file, such as a Google document, has a web page but nothing to download.
    if (file.is_external === true && url && WEB.test(url)) {
      this.#lines.push([Text(asString(file.name) || url, { style: "link", url })]);
    } else this.#attached.push(withOrigin(importFile(file), PLATFORM, file));
  }

  #addAttachment(attachment: Fields, nested: boolean): void {
    const blocks = asList(attachment.blocks).map(asFields);
    if (attachment.is_share === true && !nested) {
      const [held] = asList(attachment.message_blocks);
      const { text, files, attachments, author_id, author_name, ts } = attachment;
      const shown = asFields(asFields(held).message).blocks ?? blocks;
      const node = defined({
        user: defined({ id: asId(author_id), name: asString(author_name) }),
        time: timeOf(ts),
        message: new Content({ text, files, attachments, blocks: shown }, true).message,
      });
      this.#attached.push(withOrigin(Forward([node]), PLATFORM, attachment));
    } else if (blocks.length > 0 && blocks.every(({ type }) => type === "table")) {
      for (const block of blocks) this.#addBlock(block);
    } else if (!isPreview(attachment)) this.#attachments.push(attachment);
  }
}

/** Reads a message's blocks, or its mrkdwn if it has none, and then its files and attachments. */
export function importMessage(message: unknown): UniMessage {
  return new Content(asFields(message), false).message;
}
