import {
  asFields,
  asNumber,
  type Capabilities,
  type Chat,
  type ExportRules,
  isOtherFormat,
} from "../../src/codec/index.js";
import type { Card, Segment } from "../../src/message/core.js";
import { ALONE, type SegmentWriter, writeSegments, writeStandard } from "../onebot12/export.js";

/** Walle-Q documents no limits. These are cautious guesses for QQ. */
export const capabilities: Capabilities = {
  maxText: { size: 4000, unit: "utf16" },
  styles: [],
  mentions: ["user", "all"],
  emoji: true,
  // Walle-Q silently drops a voice or a forward that is combined with any other segment.
  media: { image: { placement: "inline", max: 20 }, voice: ALONE },
  reply: true,
  card: { ...ALONE, formats: ["xml"] },
  forward: { ...ALONE, by: ["nodes"] },
  actions: ["recall"],
};

/** The number 0 is excluded, because it would mention everyone. */
const QQ_NUMBER = /^[1-9]\d{0,17}$/;
/** The placeholder author for a forwarded message with no QQ author. */
const NO_AUTHOR = { id: "10000", name: "QQ用户" };
const IMAGE_FORMATS = ["png", "jpg", "gif", "webp", "bmp"];
/** QQ's service id for a generic XML card. */
const DEFAULT_SERVICE = 60;

/** Returns the reason why Walle-Q would reject a segment or show it wrongly, if there is one. */
export function refuse(segment: Segment): string | undefined {
  switch (segment.type) {
    case "at":
      return QQ_NUMBER.test(segment.target) ? undefined : "a mention needs a QQ number";
    case "emoji":
      return /^\d{1,9}$/.test(segment.id) ? undefined : "a face's id must be a number";
    case "image":
    case "voice":
      if (segment.type === "image" && !segment.id && isOtherFormat(segment, IMAGE_FORMATS)) {
        return `QQ shows only ${IMAGE_FORMATS.join(", ")} as image`;
      }
      return !segment.id || /^(?:[\da-f]{2})+$/i.test(segment.id)
        ? undefined
        : "a file's id must be hexadecimal";
    case "forward":
      return segment.nodes.some(({ message }) =>
        message?.segments.some(({ type }) => type === "voice"),
      )
        ? "a forwarded message cannot hold a voice"
        : undefined;
    default:
      return undefined;
  }
}

/** A forward can go only to a group, and a temporary chat takes no voice. */
export function inChat({ kind, guild }: Chat): Partial<ExportRules> | undefined {
  if (kind !== "private") return undefined;
  const media = guild ? { image: capabilities.media.image } : capabilities.media;
  return { capabilities: { ...capabilities, media, forward: undefined } };
}

function serviceOf({ raw, origin }: Card): number {
  const received = asFields(asFields(origin?.native).data).service_id;
  return asNumber(received ?? /\bserviceID=["'](\d{1,9})["']/.exec(raw)?.[1]) ?? DEFAULT_SERVICE;
}

/** Writes Walle-Q's own segments, and leaves the rest to the standard. */
export const write: SegmentWriter = (segment, path, uploads) => {
  switch (segment.type) {
    case "emoji":
      return [{ type: "face", data: { id: Number(segment.id) } }];
    case "card":
      return [{ type: "xml", data: { service_id: serviceOf(segment), data: segment.raw } }];
    case "forward":
      return segment.nodes.map(({ user, time = 0, message }, at) => ({
        type: "node",
        data: {
          user_id: user?.id && QQ_NUMBER.test(user.id) ? user.id : NO_AUTHOR.id,
          user_name: user?.name ?? user?.id ?? NO_AUTHOR.name,
          time,
          message: writeSegments(
            message?.segments ?? [],
            `${path(at)}.data.message`,
            uploads,
            write,
          ),
        },
      }));
    default: {
      const { flash } = asFields(asFields(segment.origin?.native).data);
      const written = writeStandard(segment, path, uploads);
      return flash === true
        ? written.map(({ type, data }) => ({ type, data: { ...data, flash } }))
        : written;
    }
  }
};
