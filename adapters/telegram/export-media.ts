import {
  asFields,
  defined,
  type Fields,
  isOtherFormat,
  type Support,
} from "../../src/codec/index.js";
import type { Media, OutgoingMedia, Upload } from "../../src/message/core.js";
import type { AlbumItem, Caption, Extras, MediaFacts, TelegramPart } from "./native.js";

// Sizes and formats: https://core.telegram.org/bots/api#sending-files, and `check_full_local_location`
// in https://github.com/tdlib/td/blob/master/td/telegram/files/FileLoaderUtils.cpp

const MAX_UPLOAD = 50 * 1024 * 1024;
/** The largest file that Telegram fetches by URL, in bytes. A larger voice would arrive as a file. */
const MAX_FETCHED = { image: 5e6, voice: 1e6, video: 20e6, audio: 20e6, file: 20e6 };

/**
 * The formats that Telegram displays for each media type. Other formats degrade, at worst to files.
 */
const FORMATS: Partial<Record<keyof typeof MEDIA_SUPPORT, readonly string[]>> = {
  photo: ["jpg", "png", "webp", "bmp", "tiff"],
  video: ["mp4", "mov"],
  audio: ["mp3", "m4a", "mp4"],
  voice: ["ogg", "opus", "mp3", "m4a", "mp4"],
};

/** How each media type is sent. Only photos and videos can be mixed in an album. */
export const MEDIA_SUPPORT = {
  photo: { placement: "attached", group: "visual", max: 10, maxBytes: 10 * 1024 * 1024 },
  video: { placement: "attached", group: "visual", max: 10, maxBytes: MAX_UPLOAD },
  audio: { placement: "attached", max: 10, maxBytes: MAX_UPLOAD },
  document: { placement: "attached", max: 10, maxBytes: MAX_UPLOAD },
  voice: { placement: "attached", maxBytes: MAX_UPLOAD },
  animation: { placement: "attached", group: "animation", maxBytes: MAX_UPLOAD },
  sticker: { placement: "alone", maxBytes: MAX_UPLOAD, tgs: true },
  video_note: { placement: "alone", maxBytes: 12 * 1024 * 1024 },
} as const satisfies Record<string, Support>;

function hasFormat({ mimeType, name, path, url }: Media, format: RegExp): boolean {
  return format.test(mimeType ?? name ?? path ?? url?.split(/[?#]/)[0] ?? "");
}

function received({ origin }: Media): Fields {
  return asFields(origin?.platform === "telegram" && origin.native);
}

/** The Bot API's media type for sending a segment. A file id works only with its original type. */
export function formOf(media: Media): keyof typeof MEDIA_SUPPORT {
  if (media.type === "file") return "document";
  if (media.type === "audio" || media.type === "voice") return media.type;
  if (media.type === "video") {
    const { type } = received(media);
    return type === "animation" || type === "video_note" ? type : "video";
  }
  if (media.sticker && (media.id || hasFormat(media, /[./](?:webp|webm|tgs|x-tgsticker|gzip)$/i))) {
    return "sticker";
  }
  // A GIF that is sent as a photo loses its animation.
  return hasFormat(media, /[./]gif$/i) ? "animation" : "photo";
}

/**
 * Returns the reason that Telegram would refuse the media, if there is one. The limits on a photo's
 * size are in https://core.telegram.org/bots/api#sendphoto
 */
export function refuseMedia(media: Media): string | undefined {
  // A local Bot API server would read from its own disk if the id were a `file:` URL.
  if (media.id)
    return /[:/\\]/.test(media.id) ? "a file's id does not have Telegram's form" : undefined;
  if ((media.raw || media.path) && media.size === 0) return "Telegram takes no empty file";
  const form = formOf(media);
  const formats = FORMATS[form];
  if (formats && isOtherFormat(media, formats)) {
    return `Telegram shows only these formats as ${form}: ${formats.join(", ")}`;
  }
  if (media.type !== "image" || form !== "photo") return undefined;
  const { width = 0, height = 0 } = media;
  const narrow = width > 0 && height > 0 && Math.max(width / height, height / width) > 20;
  return narrow || width + height > 10_000
    ? "a photo's sides must add up to at most 10,000, in a ratio of at most 20"
    : undefined;
}

/** Describes what is lost when this media is sent, if anything. */
export function lossOfMedia(media: Media): string | undefined {
  if (media.type === "image" && media.sticker && formOf(media) !== "sticker") {
    return "a sticker that is not WebP, WebM or TGS goes as a picture";
  }
  return received(media).live_photo ? "a live photo goes as a still one" : undefined;
}

/**
 * Whether Telegram can fetch the media by URL. It fetches only a few formats of document, voice and
 * sticker, and it chooses the file name itself.
 */
function takesUrl(media: Media): boolean {
  const form = formOf(media);
  if (form === "video_note" || (media.size ?? 0) > MAX_FETCHED[media.type]) return false;
  if (form === "sticker") return hasFormat(media, /[./]webp$/i);
  if (media.type === "file") return !media.name && hasFormat(media, /[./](?:pdf|zip)$/i);
  if (media.type === "voice") return hasFormat(media, /[./]ogg$/i);
  return media.type !== "audio" || !media.name;
}

function source(media: OutgoingMedia, field: string, uploads: Upload[], byUrl = true): string {
  if (media.id) return media.id;
  if (byUrl && media.url && !media.raw && !media.path && takesUrl(media)) return media.url;
  uploads.push({ field, media });
  return `attach://${field}`;
}

function facts(media: Media, coverField: string, uploads: Upload[]): MediaFacts {
  const visual = media.type === "image" || media.type === "video";
  const hidden = visual && received(media).has_media_spoiler === true ? { has_spoiler: true } : {};
  if (media.id || media.type === "image" || media.type === "file") return hidden;
  const whole = (value: number | undefined): number | undefined =>
    value ? Math.round(value) : undefined;
  const duration = whole(media.duration);
  if (media.type !== "video") return defined({ duration });
  const thumbnail = formOf(media) === "video" ? media.thumbnail : undefined;
  // If Telegram could not fetch the cover by URL, the video upload would fail with it.
  const byUrl = uploads.at(-1)?.media !== media;
  const cover = thumbnail && source(thumbnail, coverField, uploads, byUrl);
  return defined({
    duration,
    width: whole(media.width),
    height: whole(media.height),
    cover,
    ...hidden,
  });
}

function single(media: Media, caption: Caption, extras: Extras, uploads: Upload[]): TelegramPart {
  const form = formOf(media);
  const file = source(media, form, uploads);
  const rest = { ...facts(media, "cover", uploads), ...caption, ...extras };
  switch (form) {
    case "photo":
      return { action: "sendPhoto", params: { photo: file, ...rest } };
    case "video":
      return { action: "sendVideo", params: { video: file, ...rest } };
    case "animation":
      return { action: "sendAnimation", params: { animation: file, ...rest } };
    case "audio":
      return { action: "sendAudio", params: { audio: file, ...rest } };
    case "voice":
      return { action: "sendVoice", params: { voice: file, ...rest } };
    case "document":
      return { action: "sendDocument", params: { document: file, ...rest } };
    case "sticker":
      return { action: "sendSticker", params: { sticker: file, ...extras } };
    case "video_note":
      return { action: "sendVideoNote", params: { video_note: file, ...extras } };
  }
}

function album(all: Media[], caption: Caption, extras: Extras, uploads: Upload[]): TelegramPart {
  const kind = all[0]?.type;
  // Clients show a caption under the whole album if it is on the first picture or the last file.
  const captioned = kind === "file" || kind === "audio" ? all.length - 1 : 0;
  const item = <Type extends string>(type: Type, media: Media, at: number): AlbumItem<Type> => ({
    type,
    media: source(media, `file${at}`, uploads),
    ...facts(media, `cover${at}`, uploads),
    ...(at === captioned && caption),
  });
  const part = (
    media: Extract<TelegramPart, { action: "sendMediaGroup" }>["params"]["media"],
  ): TelegramPart => ({
    action: "sendMediaGroup",
    params: { media, ...extras },
  });
  if (kind === "file") return part(all.map((one, at) => item("document", one, at)));
  if (kind === "audio") return part(all.map((one, at) => item("audio", one, at)));
  return part(
    all.map((one, at) => (one.type === "video" ? item("video", one, at) : item("photo", one, at))),
  );
}

/** The call that sends one piece of media, or several as an album. */
export function renderMedia(all: Media[], caption: Caption, extras: Extras): TelegramPart {
  const uploads: Upload[] = [];
  const [first] = all;
  const part =
    first && all.length === 1
      ? single(first, caption, extras, uploads)
      : album(all, caption, extras, uploads);
  return uploads.length > 0 ? { ...part, uploads } : part;
}
