import {
  asFields,
  asNumber,
  asString,
  asWebUrl,
  type Capabilities,
  type Chat,
  type Draft,
  type ExportRules,
  isOtherFormat,
  mediaName,
  type Support,
} from "../../src/codec/index.js";
import type { OutgoingMedia, Segment } from "../../src/message/core.js";
import { isWxid, type NtchatPart } from "./native.js";
import { readXml } from "./xml.js";

/**
 * The largest upload, in bytes. As base64, it must fit the client's frame limit of 32 MiB, or the
 * client closes the socket:
 * https://github.com/JustUndertaker/ntchat-client/blob/2ea8cd2/ntchat_client/websocket/websocket.py
 */
export const MAX_UPLOAD = 23 * 1024 * 1024;

/** A WeChat message holds one kind of content. */
const ALONE: Support = { placement: "alone", bare: true };
/**
 * Media is always uploaded. Given a URL, the client would send whatever it returns, even an error
 * page.
 */
const MEDIA: Support = { ...ALONE, sources: ["upload"], maxBytes: MAX_UPLOAD };

/**
 * The client checks no format, and cannot tell what WeChat did with a file. These are cautious
 * guesses.
 */
const FORMATS = { image: ["jpg", "png", "gif", "bmp"], video: ["mp4"] } as const;

/** The client documents no limit for text. This is a cautious guess for WeChat. */
export const capabilities: Capabilities = {
  maxText: { size: 2000, unit: "utf16" },
  styles: [],
  mentions: ["user"],
  media: { image: MEDIA, video: MEDIA, file: MEDIA },
  card: { ...ALONE, formats: ["xml"] },
  forward: { ...ALONE, by: ["id"] },
  other: ALONE,
  actions: [],
};

/** The placeholder that the client replaces with a mentioned member's name. */
const PLACEHOLDER = "{$@}";
/** The placeholder as literal text. It has no escape, so an invisible word joiner breaks it up. */
const INERT_PLACEHOLDER = "{$\u2060@}";
const PRIVATE = { capabilities: { ...capabilities, mentions: [] } };

/** Only a room has mentions. */
export function inChat({ kind }: Chat): Pick<ExportRules, "capabilities"> | undefined {
  return kind === "private" ? PRIVATE : undefined;
}

function writeNative(native: unknown): NtchatPart | undefined {
  const { type, card_wxid, title, desc, url: address, image_url } = asFields(native);
  if (type === "contact" && typeof card_wxid === "string" && isWxid(card_wxid)) {
    return { action: "send_card", params: { card_wxid } };
  }
  const url = asWebUrl(address);
  if (type !== "link" || typeof title !== "string" || !url) return undefined;
  const picture = asWebUrl(image_url) ?? "";
  const params = { title, desc: asString(desc) ?? "", url, image_url: picture };
  return { action: "send_link_card", params };
}

/** Returns the XML of a received chat history. Sending that XML is the only way to forward it. */
function historyXml({ origin }: Segment): string | undefined {
  const { type, data } = asFields(origin?.native);
  return type === "history" ? asString(asFields(data).raw_msg) : undefined;
}

function writeXml(raw: string): NtchatPart {
  const xml = readXml(raw);
  const app_type = asNumber((xml.get("msg/appmsg/type") ?? xml.get("appmsg/type"))?.text) ?? 5;
  return { action: "send_xml", params: { xml: raw, app_type } };
}

/**
 * Returns the reason why WeChat would drop a segment, if there is one. The client always reports
 * success, so this must be checked first.
 */
export function refuse(segment: Segment): string | undefined {
  switch (segment.type) {
    case "at":
      return isWxid(segment.target) ? undefined : "a mention needs a wxid";
    case "image":
    case "video":
      return isOtherFormat(segment, FORMATS[segment.type])
        ? `the ${segment.type} must be one of: ${FORMATS[segment.type].join(", ")}`
        : undefined;
    case "forward":
      return historyXml(segment) ? undefined : "only a received chat history can be sent on";
    case "card": {
      const xml = readXml(segment.raw);
      return xml.has("msg/appmsg") || xml.has("appmsg") ? undefined : "a card must be an appmsg";
    }
    case "other":
      return writeNative(segment.origin.native)
        ? undefined
        : "only a contact with a wxid, or a link with a title and a URL, can go as a native segment";
    default:
      return undefined;
  }
}

/** Reports two losses: a file's name, and a link's image if that is not a web URL. */
export function adjust(segment: Segment, lose: (reason: string) => void): Segment {
  if (segment.type === "file" && (segment.name || segment.path || segment.url)) {
    lose('the client renames every file to a number and ".file"');
  }
  const { type, image_url } = asFields(segment.type === "other" && segment.origin.native);
  if (type === "link" && image_url && !asWebUrl(image_url)) {
    lose("a link's picture must be a web address");
  }
  return segment;
}

function writeMedia(media: OutgoingMedia): NtchatPart {
  const uploads = [{ field: "file_path", media }];
  if (media.type !== "image") {
    const action = media.type === "video" ? "send_video" : "send_file";
    return { action, params: { file_path: "" }, uploads };
  }
  // A GIF sent with `send_image` would not be animated.
  const names = [mediaName(media), media.url ?? ""];
  const moves = media.mimeType?.startsWith("image/")
    ? media.mimeType === "image/gif"
    : names.some((one) => /\.gif(?:\?|$)/i.test(one));
  return media.sticker || moves
    ? { action: "send_gif", params: { file: "" }, uploads: [{ field: "file", media }] }
    : { action: "send_image", params: { file_path: "" }, uploads };
}

function writeText(body: readonly Segment[]): NtchatPart {
  const at_list = body.flatMap((one) => (one.type === "at" ? one.target : []));
  const literal = at_list.length > 0 ? INERT_PLACEHOLDER : PLACEHOLDER;
  const content = body
    .map((one) => (one.type === "text" ? one.text.split(PLACEHOLDER).join(literal) : PLACEHOLDER))
    .join("");
  return at_list.length > 0
    ? { action: "send_room_at_msg", params: { content, at_list } }
    : { action: "send_text", params: { content } };
}

/** Writes a draft as the call for its one kind of content. */
export function render({ body, blocks: [block] }: Draft): NtchatPart | readonly NtchatPart[] {
  switch (block?.type) {
    case "image":
    case "video":
    case "file":
      return writeMedia(block);
    case "card":
      return writeXml(block.raw);
    case "forward":
      return writeXml(historyXml(block) ?? "");
    case "other":
      return writeNative(block.origin.native) ?? [];
    default:
      return writeText(body);
  }
}
