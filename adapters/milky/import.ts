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
  quoteFirst,
} from "../../src/codec/index.js";
import {
  type Origin,
  type Segment,
  type UniMessage,
  UniMessageError,
} from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/** Quotes that are nested deeper than this keep only their id. */
const MAX_DEPTH = 8;

/** Reads a size, a dimension or a duration. Servers send 0 when they do not know it. */
function measure(value: unknown): number | undefined {
  const number = asNumber(value);
  return number && number > 0 ? number : undefined;
}

function readResource(type: unknown, data: Fields, origin: Origin): Segment | undefined {
  const id = asId(data.resource_id);
  const url = asWebUrl(data.temp_url);
  if (!id && !url) return undefined;
  const duration = measure(data.duration);
  if (type === "record") return { type: "voice", id, url, duration, origin };
  const frame = { id, url, width: measure(data.width), height: measure(data.height), origin };
  return type === "video"
    ? { type: "video", ...frame, duration }
    : { type: "image", ...frame, sticker: data.sub_type === "sticker" || undefined };
}

function readSegment(
  type: unknown,
  data: Fields,
  origin: Origin,
  quoted: () => UniMessage | undefined,
): Segment | undefined {
  switch (type) {
    case "mention": {
      const target = asId(data.user_id);
      const display = asString(data.name)?.replace(/^@/, "") || undefined;
      return target ? { type: "at", kind: "user", target, display, origin } : undefined;
    }
    case "mention_all":
      return { type: "atAll", origin };
    case "face": {
      const id = asId(data.face_id);
      return id ? { type: "emoji", id, origin } : undefined;
    }
    case "reply": {
      const id = asId(data.message_seq);
      const user = asId(data.sender_id);
      return id ? { type: "reply", id, user, message: quoted(), origin } : undefined;
    }
    case "image":
    case "record":
    case "video":
      return readResource(type, data, origin);
    case "market_face": {
      const url = asWebUrl(data.url);
      return url ? { type: "image", url, sticker: true, origin } : undefined;
    }
    case "file": {
      const id = asId(data.file_id);
      const name = asString(data.file_name);
      return id ? { type: "file", id, name, size: measure(data.file_size), origin } : undefined;
    }
    case "forward": {
      const id = asId(data.forward_id);
      return id ? { type: "forward", id, nodes: [], origin } : undefined;
    }
    case "light_app":
    case "xml": {
      const format = type === "xml" ? "xml" : "json";
      const raw = asString(data[`${format}_payload`]);
      return raw ? { type: "card", format, raw, origin } : undefined;
    }
    default:
      return undefined;
  }
}

/**
 * Imports segments. A file can be downloaded, and a message quoted, only in its own chat. So the
 * scene and peer of `holder` are stored on file and reply segments.
 */
export function importSegments(natives: readonly unknown[], holder: Fields, depth = 0): UniMessage {
  const { message_scene, peer_id } = holder;
  const segments = natives.map((native): Segment => {
    const { type, data: given } = asFields(native);
    const data = asFields(given);
    if (type === "text" && typeof data.text === "string") return { type, text: data.text };
    const bound = (type === "file" || type === "reply") && peer_id !== undefined;
    const noted = bound ? { type, data: { ...data, message_scene, peer_id } } : native;
    const origin = { platform: PLATFORM, native: noted };
    const quoted = (): UniMessage | undefined => {
      const inner = asList(data.segments);
      const readable = inner.length > 0 && depth < MAX_DEPTH;
      return readable ? importSegments(inner, holder, depth + 1) : undefined;
    };
    return defined(readSegment(type, data, origin, quoted) ?? { type: "other", origin });
  });
  const markdown = natives.map(asFields).find(({ type }) => type === "markdown");
  const text = asString(asFields(markdown?.data).content);
  // QQ may also send a Markdown message's content as text. Add it only if QQ did not.
  if (text && !segments.some((one) => one.type === "text" && one.text.trim() !== "")) {
    segments.push({ type: "text", text });
  }
  return importedMessage(PLATFORM, quoteFirst(segments));
}

/** Reads segments, or a message that holds them. */
export function importMessage(native: unknown): UniMessage {
  const holder = asFields(native);
  const segments = holder.segments ?? native;
  if (Array.isArray(segments)) return importSegments(segments, holder);
  throw new UniMessageError("invalid", `${PLATFORM}: this is not a message.`, {
    hint: "Give an array of { type, data } segments, or an object that has one as its segments.",
  });
}
