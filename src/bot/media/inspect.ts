import type { FileFacts } from "../../codec/export/file-facts.js";
import { lacksDimensions, readFacts } from "../../codec/export/file-facts.js";
import { type FileContent, sizeOf } from "../../driver/files/file-content.js";
import type { ExportResult, Media, OutgoingMedia } from "../../message/core.js";
import { amended, isFileUrl, mayReadLocalFile } from "../../message/local-file.js";
import { localPath, peek } from "./open.js";

/**
 * A JPEG's dimensions come after its thumbnail and colour profile, which usually fit in this size.
 */
const PICTURE_HEAD = 256 * 1024;
/**
 * A picture of unknown size is read up to this many bytes, because size limits on pictures are low.
 */
const UNSIZED_PICTURE = 32 * 1024 * 1024;
const HEAD = 512;

/**
 * Detects a file's type and size from its first bytes. It also returns the file, with its whole
 * body.
 */
export async function inspectFile(
  type: Media["type"],
  file: FileContent,
  onBreak: (error: unknown) => unknown,
): Promise<[FileFacts, FileContent]> {
  const ofPicture = file.size === undefined ? UNSIZED_PICTURE : PICTURE_HEAD;
  let [head, body] = await peek(file.body, type === "image" ? ofPicture : HEAD, onBreak);
  if (type === "image" && lacksDimensions(readFacts(type, head))) {
    [head, body] = await peek(body, UNSIZED_PICTURE, onBreak);
  }
  const facts = readFacts(type, head, sizeOf({ ...file, body }));
  return [facts, { ...file, body, size: facts.size, mimeType: facts.mimeType ?? file.mimeType }];
}

function readLocalFacts(type: Media["type"], path: string): FileFacts {
  const fs = process.getBuiltinModule("node:fs");
  const stats = fs.statSync(path);
  // Opening a pipe would block.
  if (!stats.isFile()) return {};
  const head = Buffer.alloc(Math.min(stats.size, type === "image" ? PICTURE_HEAD : HEAD));
  const descriptor = fs.openSync(path, "r");
  try {
    return readFacts(type, head.subarray(0, fs.readSync(descriptor, head)), stats.size);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** For a local file, replaces the declared type and size with those detected from the file. */
export function withLocalFacts(media: Media): Media {
  const source = isFileUrl(media.url) ? media.url : media.path;
  if (!source || media.raw || !mayReadLocalFile(media)) return media;
  try {
    return amended(media, readLocalFacts(media.type, localPath(source)));
  } catch {
    // The send reports a file that cannot be read, when it opens it.
    return media;
  }
}

/**
 * Returns the reason why these facts change how the media is exported, or `undefined` if they do
 * not.
 */
export function mismatchOf(
  media: OutgoingMedia,
  facts: FileFacts,
  exporter: (media: Media) => ExportResult,
): string | undefined {
  const { transfer: _transfer, origin: _origin, id: _id, url: _url, ...labels } = media;
  // Any path makes the export treat the media as an upload. The file is not read.
  const declared: Media = { ...labels, path: media.path ?? "upload" };
  const [before, after] = [exporter(declared), exporter({ ...declared, ...facts })];
  const known = before.losses.map(({ reason }) => reason);
  const fresh = after.losses.find(({ reason }) => !known.includes(reason));
  const actions = ({ parts }: ExportResult): string => parts.map(({ action }) => action).join();
  if (fresh || actions(before) === actions(after)) return fresh?.reason;
  return `the ${media.type} is not what its name or type said`;
}
