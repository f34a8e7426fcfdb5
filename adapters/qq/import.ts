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
  markupParser,
  tryParseJson,
  withOrigin,
} from "../../src/codec/index.js";
import {
  At,
  AtAll,
  Card,
  Emoji,
  Forward,
  Other,
  type Segment,
  Text,
  type UniMessage,
} from "../../src/message/core.js";
import { splitRecord } from "./chat-record.js";
import { PLATFORM } from "./native.js";

/** https://bot.q.qq.com/wiki/develop/api-v2/autogen/event/c2c_message_create.html */
const TYPE = { parallel: 101, record: 102 } as const;
/** The deepest nesting of messages that is imported. */
const MAX_DEPTH = 8;

function faceName(ext: string): string | undefined {
  try {
    const bytes = Uint8Array.from(atob(ext), (character) => character.charCodeAt(0));
    return asString(asFields(tryParseJson(new TextDecoder().decode(bytes))).text) || undefined;
  } catch {
    return undefined;
  }
}

/**
 * QQ does not escape this text, so a user can type something that looks like a mention. Only the
 * `mentions` list shows whether it is real.
 */
function readMention(markup: string, id: string, mentions: unknown): string | Segment {
  const listed = asList(mentions)
    .map(asFields)
    .find((one) =>
      id === "all" ? one.scope === "all" : one.id === id || one.member_openid === id,
    );
  const unlisted = mentions === undefined && /^[\dA-F]{32}$/.test(id);
  if (!listed && !unlisted) return markup;
  const segment = id === "all" ? AtAll() : At("user", id, asString(listed?.username));
  return withOrigin(segment, PLATFORM, listed ?? { id });
}

const parseContent = markupParser<unknown>({
  marks: [],
  tokens: [
    {
      pattern: /<@!?(\w{1,64})>|<qqbot-at-user id="(\w{1,64})" ?\/>/,
      read: ([markup, short, long], mentions) => readMention(markup, short ?? long ?? "", mentions),
    },
    {
      pattern: /<faceType=(\d{1,4}), ?faceId="(\w{0,64})", ?ext="([\w+/=-]{0,4096})">/,
      read([, faceType, faceId = "", ext = ""]) {
        const native = { faceType, faceId, ext };
        if (faceId === "") return Other(PLATFORM, { type: "face", ...native });
        return withOrigin(Emoji(faceId, faceName(ext)), PLATFORM, native);
      },
    },
  ],
});

function webUrl(given: unknown): string | undefined {
  const url = asString(given);
  if (!url) return undefined;
  if (asWebUrl(url)) return url;
  return /^(?:\/\/)?[\w-]+\.[\w.-]+[:/]/.test(url)
    ? `https://${url.replace(/^\/\//, "")}`
    : undefined;
}

/** Imports an attachment as media. `untyped` is the type to assume if it has no content type. */
export function importAttachment(
  platform: string,
  native: unknown,
  untyped: "image" | "file",
): Segment {
  const fields = asFields(native);
  const url = webUrl(fields.url);
  if (url === undefined) return Other(platform, { ...fields, type: "attachment" });
  const contentType = asString(fields.content_type) || untyped;
  const [kind, subtype] = contentType.split("/");
  const source = defined({
    url,
    name: asString(fields.filename) || undefined,
    mimeType: subtype && contentType,
    size: asNumber(fields.size),
  });
  if (kind === "image" || kind === "video") {
    const shape = defined({ width: asNumber(fields.width), height: asNumber(fields.height) });
    return withOrigin({ type: kind, ...source, ...shape }, platform, native);
  }
  const type = kind === "voice" || kind === "audio" ? kind : "file";
  return withOrigin({ type, ...source }, platform, native);
}

/** Looks up a key in the `key=value` strings of `message_scene.ext`. */
export function sceneValue(message: Fields, key: string): string | undefined {
  const entry = asList(asFields(message.message_scene).ext)
    .map(asString)
    .find((one) => one?.startsWith(`${key}=`));
  return entry?.slice(key.length + 1) || undefined;
}

function authorOf({ author }: Fields): string | undefined {
  const { member_openid, user_openid, id } = asFields(author);
  return asId(member_openid) ?? asId(user_openid) ?? asId(id);
}

/** Imports a shared card. Any of its text that QQ's summary in `content` omits is put before it. */
function importCard(card: unknown, summary: string): Segment[] {
  if (!isFields(card) || Object.keys(card).length === 0) return [];
  const { title = card.prompt, desc, nickname, address, jump_url } = asFields(card.fields);
  const missing = [title, desc, nickname, address, jump_url]
    .map(asString)
    .filter((line) => line && !summary.includes(line));
  const words = (summary.trim() && missing.length > 0 ? "\n" : "") + missing.join("\n");
  return [Text(words), withOrigin(Card("json", JSON.stringify(card)), PLATFORM, card)];
}

/**
 * Imports a message's own content, without nested messages. Only the text of a chat record is
 * searched for attachments.
 */
function ownContent(message: Fields, mayBeRecord: boolean): Segment[] {
  const content = asString(message.content) ?? "";
  const attached = (one: unknown): Segment => importAttachment(PLATFORM, one, "file");
  const written = (mayBeRecord ? splitRecord(content) : [content]).flatMap((piece) =>
    typeof piece === "string"
      ? parseContent(piece, message.mentions ?? undefined)
      : attached(piece),
  );
  return [
    ...written,
    ...asList(message.attachments).map(attached),
    ...importCard(message.ark_data, content),
  ];
}

function sideBySide(elements: readonly Fields[], depth: number): Segment[] {
  return elements.flatMap((one, at) => [Text(at > 0 ? "\n" : ""), ...segmentsOf(one, depth)]);
}

function importForward(elements: readonly Fields[], depth: number): Segment {
  const nodes = elements.map((one) => ({
    user: defined({ id: authorOf(one), name: asId(asFields(one.author).username) }),
    message: importedMessage(PLATFORM, segmentsOf(one, depth)),
  }));
  return Forward(nodes);
}

function segmentsOf(message: Fields, depth: number): Segment[] {
  const type = asNumber(message.message_type);
  const bundled = type === TYPE.parallel || type === TYPE.record;
  // A quoted record has no type of its own.
  const own = ownContent(message, bundled || depth > 0);
  const elements = depth < MAX_DEPTH ? asList(message.msg_elements).map(asFields) : [];
  const [first] = elements;
  const id = bundled ? undefined : (sceneValue(message, "ref_msg_idx") ?? asId(first?.msg_idx));
  if (id !== undefined) {
    const quoted = first && importedMessage(PLATFORM, sideBySide(elements, depth + 1));
    const reply = defined({
      type: "reply",
      id,
      message: quoted,
      user: first && authorOf(first),
    } as const);
    return [withOrigin(reply, PLATFORM, first ?? null), ...own];
  }
  if (!first) return own;
  if (type === TYPE.parallel) return [...own, ...sideBySide(elements, depth + 1)];
  return [...own, importForward(elements, depth + 1)];
}

/** Reads the `d` of a message event. */
export function importMessage(native: unknown): UniMessage {
  return importedMessage(PLATFORM, segmentsOf(asFields(native), 0));
}
