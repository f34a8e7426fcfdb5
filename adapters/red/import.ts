import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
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
import { firstId, PLATFORM, POKE } from "./native.js";

/** Reads a size, a dimension or a duration. QQ sends 0 when it does not know the value. */
function measure(value: unknown): number | undefined {
  const number = asNumber(value);
  return number !== undefined && number > 0 ? number : undefined;
}

function readText(text: Fields, origin: Origin): Segment | undefined {
  const content = asString(text.content);
  if (text.atType === 1) return { type: "atAll", origin };
  const target = text.atType === 2 && firstId(text.atNtUin, text.atUid, text.atNtUid);
  if (!target) return content === undefined ? undefined : { type: "text", text: content };
  const display = content?.replace(/^@/, "") || undefined;
  return defined<Segment>({ type: "at", kind: "user", target, display, origin });
}

function readMedia(element: Fields, message: Fields, origin: Origin): Segment {
  const { picElement, fileElement, pttElement, videoElement, elementId } = element;
  const held = asFields(picElement ?? fileElement ?? pttElement ?? videoElement);
  // Downloading needs all four values, so they are joined to form the media id.
  const place = [message.chatType, message.peerUid, message.msgId, elementId].map(asId);
  const source = {
    id: place.every(Boolean) ? place.join(":") : undefined,
    name: asString(held.fileName) || undefined,
    size: measure(held.fileSize),
    origin,
  };
  if (picElement) {
    const [width, height] = [held.picWidth, held.picHeight].map(measure);
    const sticker = held.picSubType === 1 || undefined;
    return defined<Segment>({ type: "image", ...source, width, height, sticker });
  }
  if (fileElement) return defined<Segment>({ type: "file", ...source });
  const duration = measure(held.duration ?? held.fileTime);
  return defined<Segment>({ type: pttElement ? "voice" : "video", ...source, duration });
}

/** The text excerpt inside a quote. It is used when `records` lacks the quoted message. */
function readExcerpt({ sourceMsgText, sourceMsgTextElems }: Fields): UniMessage | undefined {
  const pieces = asList(sourceMsgTextElems).map((one) => asString(asFields(one).textElemContent));
  const text = pieces.join("") || asString(sourceMsgText);
  return text ? importedMessage(PLATFORM, [{ type: "text", text }]) : undefined;
}

function readReply(reply: Fields, { records }: Fields, origin: Origin): Segment | undefined {
  const id = firstId(reply.replayMsgId, reply.sourceMsgIdInRecords);
  if (!id) return undefined;
  const record = asList(records)
    .map(asFields)
    .find(({ msgId, elements }) => msgId === reply.sourceMsgIdInRecords && Array.isArray(elements));
  return defined<Segment>({
    type: "reply",
    id,
    user: firstId(reply.senderUin, reply.senderUid, reply.senderUidStr),
    message: record ? importMessage({ ...record, records: [] }) : readExcerpt(reply),
    origin,
  });
}

function readElement(element: Fields, message: Fields, origin: Origin): Segment | undefined {
  switch (element.elementType) {
    case 1:
      return readText(asFields(element.textElement), origin);
    case 2:
    case 3:
    case 4:
    case 5:
      return readMedia(element, message, origin);
    case 6: {
      const { faceIndex, faceType, faceText } = asFields(element.faceElement);
      const id = asId(faceIndex);
      const name = asString(faceText)?.replace(/^\//, "") || undefined;
      return id && faceType !== POKE
        ? defined<Segment>({ type: "emoji", id, name, origin })
        : undefined;
    }
    case 7:
      return readReply(asFields(element.replyElement), message, origin);
    case 10: {
      const raw = asString(asFields(element.arkElement).bytesData);
      return raw ? { type: "card", format: "json", raw, origin } : undefined;
    }
    case 11: {
      // The sticker's image is available only as a path on QQ's machine, so it has no id or URL.
      const name = asString(asFields(element.marketFaceElement).faceName);
      return defined<Segment>({ type: "image", sticker: true, name, origin });
    }
    case 16: {
      const id = asId(asFields(element.multiForwardMsgElement).resId);
      return id ? { type: "forward", id, nodes: [], origin } : undefined;
    }
    default:
      return undefined;
  }
}

/** Reads a message's elements. */
export function importMessage(given: unknown): UniMessage {
  const message = asFields(given);
  if (!Array.isArray(message.elements)) {
    throw new UniMessageError("invalid", `${PLATFORM}: a message must have a list of elements.`);
  }
  const segments = message.elements.map((native: unknown): Segment => {
    const origin = { platform: PLATFORM, native };
    return readElement(asFields(native), message, origin) ?? { type: "other", origin };
  });
  const markdown = message.elements.map(asFields).find((one) => one.markdownElement);
  const text = asString(asFields(markdown?.markdownElement).content);
  // QQ may also send a Markdown message's content as text. Add it only if QQ did not.
  if (text && !segments.some((one) => one.type === "text" && one.text.trim() !== "")) {
    segments.push({ type: "text", text });
  }
  return importedMessage(PLATFORM, quoteFirst(segments));
}
