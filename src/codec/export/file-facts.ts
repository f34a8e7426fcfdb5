import type { Media } from "../../message/core.js";
import { amended } from "../../message/local-file.js";

/** What the bytes of a file say about it. */
export interface FileFacts {
  readonly size?: number;
  readonly mimeType?: string;
  readonly width?: number;
  readonly height?: number;
}

/**
 * File signatures (magic numbers), read as Latin-1. The first match is used. We use this small
 * table and not a detection library, because codecs are synchronous and are bundled for browsers.
 */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^\x89PNG\r\n/, "image/png"],
  [/^\xff\xd8\xff/, "image/jpeg"],
  [/^GIF8[79]a/, "image/gif"],
  [/^RIFF.{4}WEBP/s, "image/webp"],
  [/^BM.{4}\0{4}/s, "image/bmp"],
  [/^(?:II\*\0|MM\0\*)/, "image/tiff"],
  [/^.{4}ftypavi[fs]/s, "image/avif"],
  [/^.{4}ftyp(?:hei[cxms]|hevc|mif1|msf1)/s, "image/heic"],
  [/^(?:\xef\xbb\xbf)?\s*(?:<[?!][^>]*>\s*)*<svg[\s>]/, "image/svg+xml"],
  [/^.{4}ftypM4[AB]/s, "audio/mp4"],
  [/^.{4}ftypqt/s, "video/quicktime"],
  [/^.{4}ftyp/s, "video/mp4"],
  [/^.E\xdf\xa3.{0,60}webm/s, "video/webm"],
  [/^.E\xdf\xa3/s, "video/x-matroska"],
  [/^RIFF.{4}AVI /s, "video/x-msvideo"],
  [/^FLV.[^ -~]/s, "video/x-flv"],
  [/^RIFF.{4}WAVE/s, "audio/wav"],
  [/^OggS/, "audio/ogg"],
  [/^fLaC/, "audio/flac"],
  [/^#!AMR/, "audio/amr"],
  [/^.?#!SILK/s, "audio/silk"],
  [/^\xff[\xf0\xf1\xf8\xf9]/, "audio/aac"],
  [/^(?:ID3[^ -~]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb])/, "audio/mpeg"],
];

/** Signatures of content that is often mistaken for a picture, such as an error page. */
const NO_PICTURES: typeof SIGNATURES = [
  [/^(?:\xef\xbb\xbf)?\s*(?:<[?!][^>]*>\s*)*<(?:!doctype html|html|head|body)[\s>]/i, "text/html"],
  [/^(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*[{["\]])/, "application/json"],
  [/^%PDF-/, "application/pdf"],
  [/^PK\cC\cD/, "application/zip"],
  [/^[^ -~]\x8b\cH/, "application/gzip"],
  [/^\0\0\cA\0/, "image/x-icon"],
];

type Dimensions = readonly [width: number, height: number];

/** Walks the segments up to the frame header: https://www.w3.org/Graphics/JPEG/itu-t81.pdf, B.1.1. */
function jpegSize(view: DataView): Dimensions | undefined {
  for (let at = 2; view.getUint8(at) === 0xff; ) {
    const marker = view.getUint8(at + 1);
    const isFrame = marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);
    if (isFrame) return [view.getUint16(at + 7), view.getUint16(at + 5)];
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  return undefined;
}

/** https://developers.google.com/speed/webp/docs/riff_container */
function webpSize(view: DataView): Dimensions {
  const bits = (at: number, shift: number, count: number): number =>
    (view.getUint32(at, true) >>> shift) & ((1 << count) - 1);
  const form = String.fromCharCode(view.getUint8(15));
  if (form === "X") return [bits(24, 0, 24) + 1, bits(26, 8, 24) + 1];
  if (form === "L") return [bits(21, 0, 14) + 1, bits(21, 14, 14) + 1];
  return [bits(26, 0, 14), bits(26, 16, 14)];
}

/** Reads the tags 256 and 257 of the first directory: TIFF 6.0, section 2. */
function tiffSize(view: DataView): Dimensions {
  const little = view.getUint8(0) === 0x49;
  const directory = view.getUint32(4, little);
  const tag = (wanted: number): number => {
    const end = directory + 2 + 12 * view.getUint16(directory, little);
    for (let at = directory + 2; at < end; at += 12) {
      if (view.getUint16(at, little) !== wanted) continue;
      const isShort = view.getUint16(at + 2, little) === 3;
      return isShort ? view.getUint16(at + 8, little) : view.getUint32(at + 8, little);
    }
    return 0;
  };
  return [tag(256), tag(257)];
}

const DIMENSIONS: Readonly<Record<string, (view: DataView) => Dimensions | undefined>> = {
  "image/png": (view) => [view.getUint32(16), view.getUint32(20)],
  "image/gif": (view) => [view.getUint16(6, true), view.getUint16(8, true)],
  "image/bmp": (view) => [view.getInt32(18, true), Math.abs(view.getInt32(22, true))],
  "image/jpeg": jpegSize,
  "image/tiff": tiffSize,
  "image/webp": webpSize,
};

function dimensionsOf(head: Uint8Array, mimeType: string): FileFacts {
  try {
    const view = new DataView(head.buffer, head.byteOffset, head.length);
    const [width = 0, height = 0] = DIMENSIONS[mimeType]?.(view) ?? [];
    return width > 0 && height > 0 ? { width, height } : {};
  } catch {
    // The bytes end before the header does.
    return {};
  }
}

/** Reads what the first bytes of a file tell. Of a `file` segment, only the size matters. */
export function readFacts(type: Media["type"], head: Uint8Array, size?: number): FileFacts {
  const known = size === undefined ? {} : { size };
  if (type === "file") return known;
  const start = String.fromCharCode(...head.subarray(0, 512));
  const signatures = type === "image" ? [...SIGNATURES, ...NO_PICTURES] : SIGNATURES;
  const found = signatures.find(([signature]) => signature.test(start))?.[1];
  if (found === undefined) return known;
  // These container formats have the same signature for video and for audio.
  const isSound = type === "audio" || type === "voice";
  const mimeType = isSound ? found.replace(/^video\/(?=mp4|webm)/, "audio/") : found;
  return { ...known, mimeType, ...(type === "image" && dimensionsOf(head, mimeType)) };
}

/** Tells whether more bytes are needed to read a picture's dimensions. */
export function lacksDimensions({ mimeType = "", width }: FileFacts): boolean {
  return width === undefined && mimeType in DIMENSIONS;
}

/** Replaces a segment's declared size, type and dimensions with those read from its bytes. */
export function withFacts(media: Media, raw: Uint8Array | undefined): Media {
  return raw ? amended(media, readFacts(media.type, raw, raw.length)) : media;
}
