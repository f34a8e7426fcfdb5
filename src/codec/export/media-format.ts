import type { Media } from "../../message/core.js";

/**
 * The known formats. Others are ignored, because a URL may end in `.php` and a MIME type may be
 * `octet-stream`.
 */
const FORMATS = new Set(
  [
    "png jpg gif webp bmp svg tiff heic avif tgs",
    "mp3 wav ogg opus flac aac m4a amr silk wma",
    "mp4 mov webm mkv avi flv wmv",
  ].flatMap((line) => line.split(" ")),
);
const ALIASES = new Map([
  ["jpeg", "jpg"],
  ["tif", "tiff"],
  ["oga", "ogg"],
  ["audio/mpeg", "mp3"],
  ["audio/mp4", "m4a"],
  ["quicktime", "mov"],
  ["msvideo", "avi"],
  ["matroska", "mkv"],
]);

function formatOf({ mimeType = "", name, path, url }: Media): string | undefined {
  const type = mimeType.toLowerCase().replace(/[;+].*|(?<=\/)x-/g, "");
  const extensions = [name, path, url?.split(/[?#]/)[0]].map((file) =>
    /\.(\w{3,4})$/.exec(file ?? "")?.[1]?.toLowerCase(),
  );
  return [type, type.split("/")[1], ...extensions]
    .map((given = "") => ALIASES.get(given) ?? given)
    .find((format) => FORMATS.has(format));
}

/**
 * Tells whether media is known to have a format that is not in `formats`, which lists extensions
 * such as `jpg`. It checks the MIME type, name, path and URL, and returns `false` if none of them
 * shows the format.
 *
 * @example
 * isOtherFormat(Image({ url: "https://example.com/a.webp" }), ["png", "jpg"]); // true
 * isOtherFormat(Image({ url: "https://example.com/a" }), ["png", "jpg"]); // false
 */
export function isOtherFormat(media: Media, formats: readonly string[]): boolean {
  const format = formatOf(media);
  return format !== undefined && !formats.includes(format);
}

const NO_PICTURE =
  /^(?:text\/html|application\/(?:json|pdf|zip|gzip|x-tgsticker)|image\/(?:x-icon|vnd\.microsoft\.icon))\b/i;

/** Tells whether media has a type that no chat shows as a picture. */
export function isNoPicture({ mimeType = "" }: Media): boolean {
  return NO_PICTURE.test(mimeType);
}

/** Tells whether media is a sticker in Telegram's TGS format, which is Lottie JSON in gzip. */
export function isAnimatedSticker(media: Media): boolean {
  if (media.type !== "image" || !media.sticker) return false;
  return (
    /^application\/(?:gzip|x-tgsticker)$/.test(media.mimeType ?? "") || formatOf(media) === "tgs"
  );
}
