import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  asWebUrl,
  defined,
  type Fields,
  importedMessage,
  isFields,
  required,
  tryParseJson,
  withOrigin,
} from "../../src/codec/index.js";
import {
  At,
  Card,
  File,
  Forward,
  Image,
  Other,
  Reply,
  type Segment,
  Text,
  type UniMessage,
  Video,
  Voice,
} from "../../src/message/core.js";
import { PLATFORM } from "./native.js";
import { withoutWrittenMention } from "./written-mention.js";

/** The deepest nesting of chat records that is read. */
const MAX_DEPTH = 8;
const WORDS_ONLY = ["text", "reply", "markdown"];

/** Content arrives as an object, as a JSON string, or as plain text. */
function contentOf(given: unknown): unknown {
  const parsed = typeof given === "string" ? tryParseJson(given) : given;
  return isFields(parsed) ? parsed : given;
}

function importEntry(entry: unknown, depth: number): Segment[] {
  const fields = asFields(entry);
  const said = fields.content ?? fields.text ?? fields.message;
  const type = asId(fields.msgType ?? fields.msgtype) ?? "text";
  if (type === "text" && typeof said === "string") return [Text(said)];
  const content = contentOf(said);
  return importContent(type, isFields(content) ? content : fields, depth + 1);
}

function importRecord(content: Fields, depth: number): Segment {
  const entries = content.chatRecord ?? content.records ?? content.messages;
  const nodes = asList(tryParseJson(entries) ?? entries).map((entry) => {
    const { senderName, senderNick } = asFields(entry);
    const user = defined({ name: asString(senderName ?? senderNick) });
    return { user, message: importedMessage(PLATFORM, importEntry(entry, depth)) };
  });
  const summary = asId(content.summary);
  return Forward(nodes.length === 0 && summary ? [{ message: summary }] : nodes);
}

function universal(type: string, content: Fields, depth: number): Segment | undefined {
  if (type === "interactiveCard") return Card("json", JSON.stringify(content));
  if (type === "chatRecord") return depth < MAX_DEPTH ? importRecord(content, depth) : undefined;
  const id = asId(content.downloadCode ?? content.pictureDownloadCode);
  const url = asWebUrl(content.pictureUrl);
  if (id === undefined) return url ? Image({ url }) : undefined;
  const length = asNumber(content.duration) ?? 0;
  const duration = length > 0 ? length : undefined;
  switch (type) {
    case "picture":
      return Image({ id });
    case "audio":
      return Voice(defined({ id, duration: duration && duration / 1000 }));
    case "video":
      return Video(defined({ id, duration }));
    case "file":
      return File(defined({ id, name: asString(content.fileName) }));
    default:
      return undefined;
  }
}

function importPiece(type: string, content: unknown, depth: number): Segment {
  const segment = universal(type, asFields(content), depth);
  const native = defined({ type, content });
  return segment ? withOrigin(segment, PLATFORM, native) : Other(PLATFORM, native);
}

function importRichText(item: unknown, depth: number): Segment {
  const { type, msgType, text, content, atUserId, atName, downloadCode } = asFields(item);
  const kind = asString(type ?? msgType) ?? (downloadCode ? "picture" : "text");
  const user = asId(atUserId);
  if (kind === "at" && user) return At("user", user, asString(atName));
  if (kind === "at" && asId(atName)) return Text(`@${atName}`);
  const piece = importPiece(kind, item, depth);
  const words = asString(text ?? content);
  return piece.type === "other" && kind !== "skill" && words !== undefined ? Text(words) : piece;
}

/** The title, text and links of a card, or of a kind of message that has no segment. */
function wordsOf(content: Fields): Segment[] {
  const links = asList(content.actionUrlItemList).map((item) => asFields(item).actionUrl);
  const lines = [content.title, content.text ?? content.content, content.messageUrl, ...links];
  return [Text(lines.map(asString).filter(Boolean).join("\n"))];
}

/**
 * DingTalk documents the first kinds, and its own connector reads the rest.
 * https://github.com/open-dingtalk/developerpedia/blob/main/docs/learn/bot/message.md
 */
function importContent(type: string, content: unknown, depth = 0): Segment[] {
  const fields = asFields(content);
  const items = fields.richText ?? fields.richTextList;
  if (Array.isArray(items)) return items.map((item) => importRichText(item, depth));
  const text = asString(content) ?? asString(fields.content ?? fields.text);
  if (WORDS_ONLY.includes(type) && text !== undefined) return [Text(text)];
  const piece = importPiece(type, content, depth);
  return piece.type === "other" || piece.type === "card" ? [piece, ...wordsOf(fields)] : [piece];
}

/** Maps the robot's `chatbotUserId` to its robot code, which serves as the id of the bot. */
function asRobot(id: string | undefined, message: Fields): string | undefined {
  return id === message.chatbotUserId ? (asId(message.robotCode) ?? id) : id;
}

/** Reads the quote, which is in `text` or `content`, next to the message's own text. */
function importReply(message: Fields): Segment[] {
  const replied = asFields(
    asFields(message.text).repliedMsg ??
      asFields(contentOf(message.content)).repliedMsg ??
      message.quoteMessage,
  );
  const id = asId(message.originalProcessQueryKey ?? replied.msgId ?? message.originalMsgId);
  if (id === undefined) return [];
  const type = asString(replied.msgType ?? replied.msgtype) ?? "text";
  const content = contentOf(replied.content) ?? replied.text;
  const quoted = content ? importedMessage(PLATFORM, importContent(type, content)) : undefined;
  return [defined({ ...Reply(id, quoted), user: asRobot(asId(replied.senderId), message) })];
}

/**
 * Restores the mentions that DingTalk removes from the text: the robot's first, the others last.
 */
function withMentions(given: readonly Segment[], message: Fields): Segment[] {
  const body = given.map((one) =>
    one.type === "at" && one.target === message.chatbotUserId
      ? withOrigin({ ...one, target: asRobot(one.target, message) ?? one.target }, PLATFORM, {
          type: "atRobot",
        })
      : one,
  );
  const placed = new Set(body.filter(At.is).map(({ target }) => target));
  const first: Segment[] = [];
  const last: Segment[] = [];
  for (const content of asList(message.atUsers)) {
    const { dingtalkId, staffId } = asFields(content);
    const robot = dingtalkId !== undefined && dingtalkId === message.chatbotUserId;
    const target = robot ? asRobot(asId(dingtalkId), message) : (asId(staffId) ?? asId(dingtalkId));
    if (target === undefined || placed.has(target)) continue;
    const native = { type: robot ? "atRobot" : "at", content };
    (robot ? first : last).push(withOrigin(At("user", target), PLATFORM, native));
  }
  return [...first, ...body, ...last];
}

/** The text is in `text` or in `content`. Some message types use either one. */
function importBody(type: string, { text, content, richText }: Fields): Segment[] {
  const written = asId(asFields(text).content);
  if (type === "text") return importContent(type, contentOf(text));
  if (written && WORDS_ONLY.includes(type)) return [Text(written)];
  const pieces = importContent(type, contentOf(content ?? richText ?? text));
  const wordless = !pieces.some((one) => Text.is(one) && one.text);
  return written && wordless ? [...pieces, Text(written)] : pieces;
}

/** Reads a message that the robot received. */
export function importMessage(native: unknown): UniMessage {
  const message = asFields(native);
  const type = required(asId(message.msgtype), "msgtype");
  const pieces = importBody(type, message);
  const body = type === "richText" ? withoutWrittenMention(pieces, message) : pieces;
  return importedMessage(PLATFORM, [...importReply(message), ...withMentions(body, message)]);
}
