import {
  asFields,
  asId,
  asString,
  type Capabilities,
  type Chat,
  type Draft,
  defined,
  describeSegment,
  type ExportRules,
  type Fields,
  isOtherFormat,
  type Support,
  tryParseJson,
} from "../../src/codec/index.js";
import {
  Forward,
  type ForwardNode,
  type Image,
  type OutgoingMedia,
  type Segment,
  Text,
  type Upload,
  type Video,
} from "../../src/message/core.js";
import {
  isMessageId,
  isQQNumber,
  MAX_UPLOAD,
  type MiraiElement,
  type MiraiPart,
} from "./native.js";

/** QQ hides any other content in the same message as these, so each is sent alone. */
const ALONE: Support = { placement: "alone", bare: true };

/** mirai-api-http documents no limits. These are cautious guesses for QQ. */
export const capabilities: Capabilities = {
  maxText: { size: 4000, unit: "utf16" },
  styles: [],
  mentions: ["user", "all"],
  emoji: true,
  media: {
    image: { placement: "inline", max: 20 },
    // A voice sent by id alone loses its duration, and is labelled as SILK whatever its format is.
    voice: { ...ALONE, sources: ["url", "upload"] },
    video: ALONE,
    file: { ...ALONE, sources: ["upload"], maxBytes: MAX_UPLOAD },
  },
  reply: true,
  card: { ...ALONE, formats: ["json", "xml"] },
  forward: { ...ALONE, by: ["id", "nodes"] },
  other: ALONE,
  actions: ["recall"],
};

const IMAGE_ID = /^(?:\{[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\}\.\w{3,5}|\/[\da-f-]+)$/i;
const MUSIC_TEXTS = ["kind", "title", "summary", "jumpUrl", "pictureUrl", "musicUrl", "brief"];
/**
 * The placeholder author for a forwarded message with no QQ author. mirai skips a node without one.
 */
const NO_AUTHOR = { id: "10000", name: "QQ用户" };
// https://github.com/mamoe/mirai/tree/876805895/mirai-core/src/commonMain/kotlin, in
// message/image/ImageDecoder.kt and message/protocol/impl/ForwardMessageProtocol.kt.
const IMAGE_FORMATS = ["png", "jpg", "gif", "bmp"];
const MAX_IMAGE_BYTES = 30 * 1024 * 1024;
const MAX_NODES = 200;

const nativeOf = ({ origin }: Segment): Fields => asFields(origin?.native);
const imageId = ({ id }: Image): string | undefined => (id && IMAGE_ID.test(id) ? id : undefined);
const hasContent = ({ url, raw, path, transfer }: OutgoingMedia): boolean =>
  Boolean(url || raw || path || transfer);

/**
 * Returns the element that resends a received video without an upload. mirai needs more than its
 * id.
 */
function heldVideo(video: Video): MiraiElement | undefined {
  const { videoId, fileMd5, fileSize, fileFormat, filename } = nativeOf(video);
  const whole = [videoId, fileMd5, fileFormat, filename].every((one) => typeof one === "string");
  return whole && videoId === video.id && typeof fileSize === "number"
    ? { type: "ShortVideo", videoId, fileMd5, fileSize, fileFormat, filename }
    : undefined;
}

/**
 * Only these native elements are allowed. mirai silently drops what it cannot convert, and a
 * `MiraiCode` element could mention anyone.
 */
function isSendable(native: Fields): boolean {
  const { type, name, value } = native;
  if (type === "Poke") return typeof name === "string";
  if (type === "Dice") return typeof value === "number" && /^[1-6]$/.test(String(value));
  return type === "MusicShare" && MUSIC_TEXTS.every((key) => typeof native[key] === "string");
}

function refuseImage(image: Image): string | undefined {
  if (imageId(image)) return undefined;
  if (!hasContent(image)) return "the image's id is not one of QQ's";
  if ((image.size ?? 0) > MAX_IMAGE_BYTES) return `it is larger than ${MAX_IMAGE_BYTES} bytes`;
  return isOtherFormat(image, IMAGE_FORMATS)
    ? `mirai takes only ${IMAGE_FORMATS.join(", ")} as image`
    : undefined;
}

function refuseVideo(video: Video): string | undefined {
  if (heldVideo(video)) return undefined;
  if (!hasContent(video)) return "a video cannot go by its id alone";
  if ((video.size ?? 0) > MAX_UPLOAD) return `it is larger than ${MAX_UPLOAD} bytes`;
  return isOtherFormat(video, ["mp4"]) ? "mirai takes only mp4 as video" : undefined;
}

/** Returns the reason why mirai would reject or silently drop a segment, if there is one. */
export function refuse(segment: Segment): string | undefined {
  const unless = (fine: unknown, reason: string): string | undefined => (fine ? undefined : reason);
  switch (segment.type) {
    case "at":
      return unless(isQQNumber(segment.target), "a mention needs a QQ number");
    case "emoji":
      return unless(/^(?:0|[1-9]\d{0,8})$/.test(segment.id), "a face's id must be a number");
    case "reply":
      return unless(isMessageId(segment.id), "a message's id must be a 32-bit number");
    case "image":
      return refuseImage(segment);
    case "video":
      return refuseVideo(segment);
    case "card":
      // Another platform's card, such as a Discord embed, would not be shown at all.
      return unless(
        segment.origin ||
          segment.format === "xml" ||
          asString(asFields(tryParseJson(segment.raw)).app),
        'a JSON card for QQ must name its "app"',
      );
    case "forward":
      if (segment.nodes.length > MAX_NODES) return `a forward holds at most ${MAX_NODES} messages`;
      return segment.id === undefined
        ? unless(
            segment.nodes.every(({ id }) => id === undefined || isMessageId(id)),
            "a message's id must be a 32-bit number",
          )
        : "a forward cannot go by its id";
    case "other":
      return unless(
        isSendable(nativeOf(segment)),
        "only a whole Poke, Dice or MusicShare can go as a native element",
      );
    default:
      return undefined;
  }
}

/** Message ids are per chat, so in another chat the same id is a different message. */
function isQuotedElsewhere(segment: Segment, { id, kind }: Chat): boolean {
  const { type, groupId, senderId, targetId } = nativeOf(segment);
  if (type !== "Quote") return false;
  if (kind !== "private") return asId(groupId) !== id;
  return groupId !== 0 || (asId(senderId) !== id && asId(targetId) !== id);
}

/**
 * Returns the rules for one chat. Outside a group, a mention makes mirai fail the whole message,
 * and unsupported media is dropped.
 */
export function inChat(chat: Chat): Partial<Pick<ExportRules, "capabilities" | "refuse">> {
  const refuseHere = (segment: Segment): string | undefined =>
    isQuotedElsewhere(segment, chat) ? "the quoted message is in another chat" : refuse(segment);
  if (chat.kind !== "private") return { refuse: refuseHere };
  const { image, voice, video } = capabilities.media;
  const media = chat.guild ? { image } : { image, voice, video };
  return { capabilities: { ...capabilities, mentions: [], media }, refuse: refuseHere };
}

/**
 * Reports media that QQ will show differently, and replaces what a forward cannot contain with
 * text.
 */
export function adjust(segment: Segment, lose: (reason: string) => void): Segment {
  if (segment.type === "voice" && isOtherFormat(segment, ["amr", "silk"])) {
    lose("QQ plays only AMR and SILK, and mirai converts nothing without a plug-in");
  }
  if (segment.type === "image" && segment.sticker && !imageId(segment)) {
    lose("mirai uploads a sticker as a plain image");
  }
  if (segment.type !== "forward") return segment;
  // In a forward, mirai drops files, and looks for a mentioned user in the receiving chat.
  const spell = (inner: Segment): Segment => {
    if (inner.type !== "at" && inner.type !== "file") return inner;
    lose(`a forwarded message cannot hold a ${inner.type === "at" ? "mention" : "file"}`);
    return Text(describeSegment(inner));
  };
  return Forward(
    segment.nodes.map((node) => ({ ...node, message: node.message?.segments.map(spell) })),
  );
}

function writeSource(media: OutgoingMedia, path: string, uploads: Upload[]): Fields {
  if (media.url && !media.raw && !media.path) return { url: media.url };
  uploads.push({ field: `${path}.base64`, media });
  return { base64: "" };
}

function writeNode({ id, user, time, message }: ForwardNode, path: string, up: Upload[]): Fields {
  if (!message) return { messageId: Number(id) };
  return defined({
    senderId: Number(user?.id && isQQNumber(user.id) ? user.id : NO_AUTHOR.id),
    senderName: user?.name ?? user?.id ?? NO_AUTHOR.name,
    time: time === undefined ? undefined : Math.floor(time / 1000) | 0,
    messageChain: writeChain(message.segments, `${path}.messageChain`, up),
  });
}

function writeElement(segment: Segment, path: string, uploads: Upload[]): MiraiElement {
  switch (segment.type) {
    case "at":
      return { type: "At", target: Number(segment.target) };
    case "atAll":
      return { type: "AtAll" };
    case "emoji": {
      const isSuperFace = nativeOf(segment).isSuperFace === true || undefined;
      return defined({ type: "Face", faceId: Number(segment.id), isSuperFace });
    }
    case "image": {
      const type = nativeOf(segment).type === "FlashImage" ? "FlashImage" : "Image";
      const { width, height, size, sticker: isEmoji } = segment;
      const id = imageId(segment);
      return id
        ? defined({ type, imageId: id, width, height, size, isEmoji })
        : { type, ...writeSource(segment, path, uploads) };
    }
    case "voice":
      return { type: "Voice", ...writeSource(segment, path, uploads) };
    case "video": {
      const held = heldVideo(segment);
      if (!held) uploads.push({ field: path, media: segment });
      return held ?? { type: "ShortVideo" };
    }
    case "card":
      if (segment.format === "xml") return { type: "Xml", xml: segment.raw };
      return nativeOf(segment).type === "Json"
        ? { type: "Json", json: segment.raw }
        : { type: "App", content: segment.raw };
    case "forward": {
      const nodeList = segment.nodes.map((node, at) =>
        writeNode(node, `${path}.nodeList.${at}`, uploads),
      );
      return { type: "Forward", nodeList };
    }
    case "other":
      return { ...nativeOf(segment), type: String(nativeOf(segment).type) };
    default:
      return { type: "Plain", text: describeSegment(segment) };
  }
}

function writeChain(segments: readonly Segment[], path: string, uploads: Upload[]): MiraiElement[] {
  return segments.map((segment, at) => writeElement(segment, `${path}.${at}`, uploads));
}

/** Writes a draft as a message chain, in which text needs no escaping. */
export function render({ reply, body, blocks }: Draft): MiraiPart {
  const [media] = blocks;
  if (media?.type === "file") {
    return { action: "file_upload", params: { path: "" }, uploads: [{ field: "file", media }] };
  }
  const uploads: Upload[] = [];
  const messageChain = writeChain(media ? [...body, ...blocks] : body, "messageChain", uploads);
  const params = reply ? { messageChain, quote: Number(reply.id) } : { messageChain };
  return uploads.length > 0
    ? { action: "sendMessage", params, uploads }
    : { action: "sendMessage", params };
}
