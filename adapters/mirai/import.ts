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
  type ForwardNode,
  type Origin,
  type Segment,
  type UniMessage,
  UniMessageError,
} from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/** Forwards and quotes that are nested deeper than this keep their native form. */
const MAX_DEPTH = 16;

/** Reads a size, a dimension or a time. mirai sends 0 when it does not know the value. */
function measure(value: unknown): number | undefined {
  const number = asNumber(value);
  return number !== undefined && number > 0 ? number : undefined;
}

function readMedia(element: Fields, origin: Origin): Segment | undefined {
  const id = asId(element.imageId ?? element.voiceId ?? element.videoId ?? element.id);
  const url = asWebUrl(element.url ?? element.videoUrl);
  if (!id && !url) return undefined;
  const source = { id, url, size: measure(element.size ?? element.fileSize), origin };
  switch (element.type) {
    case "Voice":
      return defined<Segment>({ type: "voice", ...source, duration: measure(element.length) });
    case "ShortVideo":
      return defined<Segment>({ type: "video", ...source });
    case "File":
      return defined<Segment>({ type: "file", ...source, name: asString(element.name) });
    default: {
      const [width, height] = [element.width, element.height].map(measure);
      const sticker = element.isEmoji === true || undefined;
      return defined<Segment>({ type: "image", ...source, width, height, sticker });
    }
  }
}

function readNode(node: Fields, group: string | undefined, depth: number): ForwardNode {
  if (!Array.isArray(node.messageChain)) return defined({ id: asId(node.messageId) });
  const time = measure(node.time);
  return defined({
    user: defined({ id: asId(node.senderId), name: asString(node.senderName) }),
    time: time && time * 1000,
    message: importChain(node.messageChain, group, depth + 1),
  });
}

function readElement(
  element: Fields,
  origin: Origin,
  group: string | undefined,
  depth: number,
): Segment | undefined {
  switch (element.type) {
    case "Plain":
      return typeof element.text === "string" ? { type: "text", text: element.text } : undefined;
    case "At": {
      const target = asId(element.target);
      const display = asString(element.display)?.replace(/^@/, "") || undefined;
      return target
        ? defined<Segment>({ type: "at", kind: "user", target, display, origin })
        : undefined;
    }
    case "AtAll":
      return { type: "atAll", origin };
    case "Face": {
      const id = asId(element.faceId);
      const name = asString(element.name) || undefined;
      return id ? defined<Segment>({ type: "emoji", id, name, origin }) : undefined;
    }
    case "Image":
    case "FlashImage":
    case "Voice":
    case "ShortVideo":
    case "File":
      return readMedia(element, origin);
    case "MarketFace":
      // Its id names a shop item. mirai can neither send nor download it.
      return defined<Segment>({
        type: "image",
        sticker: true,
        name: asString(element.name),
        origin,
      });
    case "Quote": {
      const id = asId(element.id);
      if (!id || depth >= MAX_DEPTH) return undefined;
      const quoted = importChain(asList(element.origin), group, depth + 1);
      const message = quoted.length > 0 ? quoted : undefined;
      return defined<Segment>({ type: "reply", id, user: asId(element.senderId), message, origin });
    }
    case "Xml":
    case "App":
    case "Json": {
      const raw = asString(element.xml ?? element.content ?? element.json);
      const format = element.type === "Xml" ? "xml" : "json";
      return raw ? { type: "card", format, raw, origin } : undefined;
    }
    case "Forward": {
      if (depth >= MAX_DEPTH) return undefined;
      const nodes = asList(element.nodeList).map((node) => readNode(asFields(node), group, depth));
      return { type: "forward", nodes, origin };
    }
    default:
      return undefined;
  }
}

/** Imports a message chain. `group` is stored on file segments, because downloading needs it. */
export function importChain(chain: unknown, group?: string, depth = 0): UniMessage {
  if (!Array.isArray(chain)) {
    throw new UniMessageError("invalid", `${PLATFORM}: a message chain must be an array.`);
  }
  const segments: Segment[] = [];
  for (const given of chain) {
    const element = asFields(given);
    if (element.type === "Source") continue;
    const native: unknown = group && element.type === "File" ? { ...element, group } : given;
    const origin = { platform: PLATFORM, native };
    segments.push(readElement(element, origin, group, depth) ?? { type: "other", origin });
  }
  return importedMessage(PLATFORM, quoteFirst(segments));
}
