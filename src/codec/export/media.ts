import type { Image, Media, OutgoingMedia } from "../../message/core.js";
import { isFileUrl, mayReadLocalFile } from "../../message/local-file.js";
import type { Support } from "../capabilities.js";
import { defined } from "../fields.js";
import { hasScheme, isPublicUrl, readDataUrl } from "../url.js";

/** Which running bot can download a received segment: the one that exports it, or another. */
export type MediaHolder = (media: Media) => "self" | "other" | undefined;

const DEFAULT_NAMES = {
  image: "image.png",
  audio: "audio.mp3",
  voice: "voice.wav",
  video: "video.mp4",
  file: "file.bin",
} as const;

/** The name that a segment has or that its path gives, if any. */
export function givenName({ name, path }: Media): string | undefined {
  if (name || !path) return name || undefined;
  const base = path.split(/[\\/]/).at(-1);
  try {
    return isFileUrl(path) && base ? decodeURIComponent(base) : base;
  } catch {
    return base;
  }
}

/**
 * Returns the file name to show for a media segment: its `name`, the last part of its `path`, or a
 * default for its type.
 *
 * @example
 * mediaName(File({ path: "/tmp/report.pdf" })); // "report.pdf"
 * mediaName(Image({ url: "https://example.com/a" })); // "image.png"
 */
export function mediaName(media: Media): string {
  return givenName(media) ?? DEFAULT_NAMES[media.type];
}

function whyUnusable(media: Media, support: Support): string {
  if ((media.path || isFileUrl(media.url)) && !mayReadLocalFile(media)) {
    return "it names a local file, and the program did not make the segment";
  }
  if (support.sources?.includes("upload") === false) return "the platform takes no uploads";
  return media.origin
    ? `its source works only on ${media.origin.platform}`
    : "it has no source that the platform takes";
}

/**
 * Keeps only the sources of a media segment that are safe and usable on a platform. If none is
 * left, it returns the reason.
 */
export function prepareMedia(
  media: OutgoingMedia,
  platform: string,
  support: Support,
  holderOf?: MediaHolder,
): OutgoingMedia | string {
  const { id, url, path, raw, origin, ...facts } = media;
  const { sources = ["id", "url", "upload"], maxBytes = Number.POSITIVE_INFINITY } = support;
  const holder = origin && holderOf?.(media);
  const local = !origin || (origin.platform === platform && holder !== "other");
  const uploads = sources.includes("upload");
  const usable: Omit<OutgoingMedia, "type"> = defined({
    id: local && sources.includes("id") ? id : undefined,
    url:
      url && (uploads || sources.includes("url")) && (local ? hasScheme(url) : isPublicUrl(url))
        ? url
        : undefined,
    path: uploads && mayReadLocalFile(media) ? (isFileUrl(url) ? url : path) : undefined,
    raw: uploads ? raw : undefined,
    ...(uploads && !raw && url ? readDataUrl(url) : undefined),
    ...(media.mimeType && { mimeType: media.mimeType }),
  });
  if (!usable.id && (usable.raw?.length ?? media.size ?? 0) > maxBytes) {
    return `it is larger than ${maxBytes} bytes`;
  }
  const kept = { ...facts, ...(local && origin && { origin }) };
  if (kept.type === "video" && kept.thumbnail) {
    const cover = prepareMedia(kept.thumbnail, platform, support, holderOf);
    kept.thumbnail = typeof cover === "string" ? undefined : (cover as Image);
  }
  // Media that has been through an export is exported again when a platform refuses its part.
  if (media.transfer && uploads) return kept;
  // A received URL may be expired or private, so the bot that received the media downloads it. That
  // needs an id or a URL. Without either, the whole send would fail.
  if (holder && uploads && (id || url) && !usable.id && !usable.raw) {
    return { ...kept, transfer: media };
  }
  return usable.id || usable.url || usable.path || usable.raw
    ? { ...kept, ...usable }
    : whyUnusable(media, support);
}
