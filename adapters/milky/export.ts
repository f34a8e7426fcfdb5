import {
  asFields,
  asId,
  asString,
  type Capabilities,
  type Chat,
  type Draft,
  describeSegment,
  type ExportRules,
  isOtherFormat,
  mediaName,
  type Support,
  tryParseJson,
} from "../../src/codec/index.js";
import type { ForwardNode, OutgoingMedia, Segment, Upload } from "../../src/message/core.js";
import { fieldsOf, isSeq, isUin, MAX_UPLOAD, type MilkyPart, type MilkySegment } from "./native.js";

/** QQ hides any other content in the same message as these, so each is sent alone. */
const ALONE: Support = { placement: "alone", bare: true };

/** Milky documents no limits. These are cautious guesses for QQ. */
export const capabilities: Capabilities = {
  maxText: { size: 4000, unit: "utf16" },
  styles: [],
  mentions: ["user", "all"],
  emoji: true,
  media: {
    image: { placement: "inline", max: 20 },
    voice: ALONE,
    video: ALONE,
    // A file id is valid only in the chat where the file was received.
    file: { ...ALONE, sources: ["url", "upload"] },
  },
  reply: true,
  card: { ...ALONE, formats: ["json"] },
  forward: { ...ALONE, by: ["nodes"] },
  actions: ["recall", "react"],
};

/**
 * QQ's anonymous account, used as a placeholder. Milky requires a QQ number for each forwarded
 * message.
 */
const NO_AUTHOR = { id: 80_000_000, name: "QQ用户" };
/**
 * What a forward cannot contain: Milky has no outgoing file segment, and LLOneBot silently drops
 * mentions.
 */
const NOT_FORWARDED = new Set<Segment["type"]>(["file", "at", "atAll"]);

/**
 * Neither Milky nor QQ documents its media formats. These are the same as in the OneBot 11 adapter.
 */
const FORMATS: Partial<Record<OutgoingMedia["type"], readonly string[]>> = {
  image: ["png", "jpg", "gif", "webp", "bmp"],
  video: ["mp4", "mov", "mkv", "avi", "wmv"],
};

function refuseMedia(media: OutgoingMedia): string | undefined {
  const { type, id, url, raw, path, size } = media;
  // LLOneBot would leave it out silently.
  if (size === 0 && (raw || path)) return "the file is empty";
  const isUploaded = id || raw || path || !url;
  if (isUploaded && (size ?? 0) > MAX_UPLOAD) return `it is larger than ${MAX_UPLOAD} bytes`;
  const formats = FORMATS[type];
  return formats && isOtherFormat(media, formats)
    ? `QQ shows only ${formats.join(", ")} as ${type}`
    : undefined;
}

/** Returns the reason why a server would reject a segment, if there is one. */
export function refuse(segment: Segment): string | undefined {
  switch (segment.type) {
    case "at":
      return isUin(segment.target) ? undefined : "a mention needs a QQ number";
    case "emoji":
      return /^\d+$/.test(segment.id) ? undefined : "a face's id must be a number";
    case "reply":
      return isSeq(segment.id) ? undefined : "a message's id must be a sequence number";
    case "card":
      // Another platform's card, such as a Discord embed, would not be shown at all.
      return segment.origin || asString(asFields(tryParseJson(segment.raw)).app)
        ? undefined
        : 'a JSON card for QQ must name its "app"';
    case "image":
    case "voice":
    case "video":
    case "file":
      return refuseMedia(segment);
    default:
      return undefined;
  }
}

/**
 * Adds the refusals that depend on the chat: mentions outside groups, and quotes from another chat.
 */
export function inChat({ id, kind }: Chat): Pick<ExportRules, "refuse"> {
  const group = kind === "group";
  const refuseHere = (segment: Segment): string | undefined => {
    if (segment.type === "at" || segment.type === "atAll") {
      return group ? undefined : "QQ has mentions only in groups";
    }
    // Sequence numbers are per chat, so in another chat the same number is a different message.
    const { peer_id, message_scene } = fieldsOf(segment);
    if (segment.type !== "reply" || peer_id === undefined) return undefined;
    const here = asId(peer_id) === id && (message_scene === "group") === group;
    return here ? undefined : "the quoted message is in another chat";
  };
  return { refuse: (segment) => refuse(segment) ?? refuseHere(segment) };
}

/** Replaces content that a forwarded message cannot contain with a text description. */
export function adjust(segment: Segment, lose: (reason: string) => void): Segment {
  if (segment.type !== "forward") return segment;
  const nodes = segment.nodes.map((node) => {
    if (node.time !== undefined) lose("a forwarded message cannot keep its time");
    const message = node.message?.transform((inner) => {
      if (!NOT_FORWARDED.has(inner.type)) return true;
      lose(`a forwarded message cannot hold a ${inner.type === "file" ? "file" : "mention"}`);
      return describeSegment(inner);
    });
    return { ...node, message };
  });
  return { ...segment, nodes };
}

/**
 * Returns the URL to send, and records an upload if the bot must supply the bytes. That includes
 * received media, because Milky does not accept resource ids and received URLs expire.
 */
function uriOf(media: OutgoingMedia, field: string, uploads: Upload[]): string {
  // A file with no name gets one from its download.
  const fetched = media.id || media.raw || media.path || (media.type === "file" && !media.name);
  if (fetched || !media.url) uploads.push({ field, media });
  return media.url ?? "";
}

function writeNode({ user, message }: ForwardNode, path: string, uploads: Upload[]): unknown {
  return {
    user_id: user?.id && isUin(user.id) ? Number(user.id) : NO_AUTHOR.id,
    sender_name: user?.name ?? user?.id ?? NO_AUTHOR.name,
    segments: write(message?.segments ?? [], `${path}.segments`, uploads),
  };
}

function writeSegment(segment: Segment, path: string, uploads: Upload[]): MilkySegment {
  switch (segment.type) {
    case "at":
      return { type: "mention", data: { user_id: Number(segment.target) } };
    case "atAll":
      return { type: "mention_all", data: {} };
    case "emoji": {
      const large = fieldsOf(segment).is_large === true;
      return { type: "face", data: { face_id: segment.id, is_large: large } };
    }
    case "reply":
      return { type: "reply", data: { message_seq: Number(segment.id) } };
    case "image": {
      const uri = uriOf(segment, `${path}.uri`, uploads);
      return { type: "image", data: { uri, sub_type: segment.sticker ? "sticker" : "normal" } };
    }
    case "voice":
      return { type: "record", data: { uri: uriOf(segment, `${path}.uri`, uploads) } };
    case "video": {
      const uri = uriOf(segment, `${path}.uri`, uploads);
      const thumb_uri = segment.thumbnail && uriOf(segment.thumbnail, `${path}.thumb_uri`, uploads);
      return { type: "video", data: thumb_uri === undefined ? { uri } : { uri, thumb_uri } };
    }
    case "card":
      return { type: "light_app", data: { json_payload: segment.raw } };
    case "forward": {
      const messages = segment.nodes.map((node, at) =>
        writeNode(node, `${path}.messages.${at}`, uploads),
      );
      return { type: "forward", data: { messages } };
    }
    default:
      return { type: "text", data: { text: describeSegment(segment) } };
  }
}

function write(segments: readonly Segment[], path: string, uploads: Upload[]): MilkySegment[] {
  return segments.map((segment, at) => writeSegment(segment, `${path}.${at}.data`, uploads));
}

/** Writes a draft as segments, in which text needs no escaping, or as the upload of a file. */
export function render({ reply, body, blocks }: Draft): MilkyPart {
  const uploads: Upload[] = [];
  const [file] = blocks;
  const part: MilkyPart =
    file?.type === "file"
      ? {
          action: "upload_file",
          params: { file_uri: uriOf(file, "file_uri", uploads), file_name: mediaName(file) },
        }
      : {
          action: "send_message",
          params: {
            message: write([...(reply ? [reply] : []), ...body, ...blocks], "message", uploads),
          },
        };
  return uploads.length > 0 ? { ...part, uploads } : part;
}
