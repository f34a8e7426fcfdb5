import {
  asFields,
  asId,
  asNumber,
  asString,
  asWebUrl,
  defined,
  type Fields,
  required,
  withOrigin,
} from "../../src/codec/index.js";
import { type Media, Other, type Segment } from "../../src/message/core.js";
import { CDN_ROOT, FLAGS, isSnowflake, PLATFORM } from "./native.js";

const MEDIA_TYPES = ["image", "audio", "video"] as const;

/**
 * Discord reduces `filename` to ASCII, and keeps the original name in `title`.
 * https://docs.discord.com/developers/resources/message#attachment-object
 */
function fileName(attachment: Fields): string | undefined {
  const name = asString(attachment.filename);
  const title = asString(attachment.title);
  const extension = /\.\w+$/.exec(name ?? "")?.[0] ?? "";
  if (!title) return name;
  return title.endsWith(extension) ? title : title + extension;
}

/** An attachment, of a message or of a slash command's option. */
export function importAttachment(attachment: Fields, holder: Fields = {}): Media {
  const mimeType = asString(attachment.content_type)?.split(";")[0];
  const kind = MEDIA_TYPES.find((type) => mimeType?.startsWith(`${type}/`)) ?? "file";
  const type = (asNumber(holder.flags) ?? 0) & FLAGS.voice ? "voice" : kind;
  const url = asString(attachment.url);
  const { id, channel_id } = holder;
  const media: Media = defined({
    type,
    id: required(asId(attachment.id), "attachments[].id"),
    url: url && /^https?:\/\//.test(url) ? url : undefined,
    name: fileName(attachment),
    mimeType,
    size: asNumber(attachment.size),
    ...((type === "image" || type === "video") && {
      width: asNumber(attachment.width),
      height: asNumber(attachment.height),
    }),
    ...(type !== "image" && type !== "file" && { duration: asNumber(attachment.duration_secs) }),
  });
  const native = id && channel_id ? { ...attachment, message: { id, channel_id } } : attachment;
  return withOrigin(media, PLATFORM, native);
}

/** The main CDN does not serve GIF stickers. https://docs.discord.com/developers/reference#image-formatting */
export function stickerUrl(id: string | undefined, extension = "png"): string {
  const root = extension === "gif" ? "https://media.discordapp.net" : CDN_ROOT;
  return `${root}/stickers/${id}.${extension}`;
}

export function importSticker(sticker: Fields): Segment {
  const { id, format_type: format } = sticker;
  if (!isSnowflake(id)) return Other(PLATFORM, { type: "sticker", sticker });
  const extension = format === 4 ? "gif" : format === 3 ? "json" : "png";
  const url = stickerUrl(id, extension);
  const name = `${asString(sticker.name) ?? "sticker"}.${extension}`;
  return withOrigin({ type: "image", id, url, name, sticker: true }, PLATFORM, sticker);
}

/**
 * The media of an embed or a component, which the message's `attachments` leave out. `file` is the
 * File component that holds it, if any.
 */
export function importLinked(item: unknown, file?: Fields): Media[] {
  const fields = asFields(item);
  const url = asWebUrl(fields.url);
  if (!url) return [];
  const mimeType = asString(fields.content_type)?.split(";")[0];
  const type = file ? "file" : mimeType?.startsWith("video/") ? "video" : "image";
  const details = file
    ? { name: asString(file.name), size: asNumber(file.size) }
    : { width: asNumber(fields.width), height: asNumber(fields.height) };
  const media: Media = defined({ type, url, mimeType, ...details });
  return [withOrigin(media, PLATFORM, fields)];
}
