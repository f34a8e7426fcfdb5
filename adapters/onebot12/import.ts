import {
  asFields,
  asId,
  asString,
  defined,
  type Fields,
  importedMessage,
  isFields,
  quoteFirst,
} from "../../src/codec/index.js";
import {
  type Origin,
  type Segment,
  type UniMessage,
  UniMessageError,
} from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/** Imports one segment. If it returns `undefined`, the segment becomes an `Other`. */
export type SegmentReader = (type: unknown, data: Fields, origin: Origin) => Segment | undefined;

/** Reads the segments of the standard. */
export const readStandard: SegmentReader = (type, data, origin) => {
  switch (type) {
    case "text":
      return typeof data.text === "string" ? { type, text: data.text } : undefined;
    case "mention": {
      const target = asId(data.user_id);
      return target ? { type: "at", kind: "user", target, origin } : undefined;
    }
    case "mention_all":
      return { type: "atAll", origin };
    case "image":
    case "voice":
    case "audio":
    case "video":
    case "file": {
      const id = asId(data.file_id);
      return id ? defined({ type, id, name: asString(data.name), origin }) : undefined;
    }
    case "reply": {
      const id = asId(data.message_id);
      return id ? defined({ type, id, user: asId(data.user_id), origin }) : undefined;
    }
    default:
      return undefined;
  }
};

function nativeSegments(native: unknown, platform: string): readonly unknown[] {
  if (Array.isArray(native)) return native;
  if (typeof native === "string") return [{ type: "text", data: { text: native } }];
  if (isFields(native) && typeof native.type === "string") return [native];
  throw new UniMessageError("invalid", `${platform}: this is not a message.`, {
    hint: "Give an array of { type, data } segments.",
  });
}

/** Reads a message's segments one by one. */
export function readSegments(native: unknown, platform: string, read: SegmentReader): Segment[] {
  return nativeSegments(native, platform).map((one) => {
    const { type, data } = asFields(one);
    const origin = { platform, native: one };
    return read(type, asFields(data), origin) ?? { type: "other", origin };
  });
}

/** Reads a message of the standard. */
export function importMessage(native: unknown): UniMessage {
  return importedMessage(PLATFORM, quoteFirst(readSegments(native, PLATFORM, readStandard)));
}
