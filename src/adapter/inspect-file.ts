import type { FileFacts } from "../codec/file-facts.js";
import { readFacts } from "../codec/file-facts.js";
import { type FileContent, sizeOf } from "../driver/file-content.js";
import type { ExportResult, Media, OutgoingMedia } from "../message/core.js";
import { peek } from "./open-media.js";

/** A JPEG's dimensions follow its thumbnail and colour profile, which this many bytes mostly hold. */
const PICTURE_HEAD = 256 * 1024;
/** Limits on pictures are tight, so one whose host does not say its size is read to find out. */
const UNSIZED_PICTURE = 32 * 1024 * 1024;
const HEAD = 512;

/** Reads the start of a file. It gives what that shows, and the file with its body still whole. */
export async function inspectFile(
  type: Media["type"],
  file: FileContent,
  onBreak: (error: unknown) => unknown,
): Promise<[FileFacts, FileContent]> {
  const ofPicture = file.size === undefined ? UNSIZED_PICTURE : PICTURE_HEAD;
  const [head, body] = await peek(file.body, type === "image" ? ofPicture : HEAD, onBreak);
  const facts = readFacts(type, head, sizeOf({ ...file, body }));
  return [facts, { ...file, body, size: facts.size, mimeType: facts.mimeType ?? file.mimeType }];
}

/** Why a medium would have been exported differently, had these facts been known. */
export function mismatchOf(
  media: OutgoingMedia,
  facts: FileFacts,
  exporter: (media: Media) => ExportResult,
): string | undefined {
  const { transfer: _transfer, origin: _origin, id: _id, url: _url, ...labels } = media;
  // A path stands for the upload, whatever its source. An export reads no file.
  const declared: Media = { ...labels, path: media.path ?? "upload" };
  const [before, after] = [exporter(declared), exporter({ ...declared, ...facts })];
  const known = before.losses.map(({ reason }) => reason);
  const fresh = after.losses.find(({ reason }) => !known.includes(reason));
  const actions = ({ parts }: ExportResult): string => parts.map(({ action }) => action).join();
  if (fresh || actions(before) === actions(after)) return fresh?.reason;
  return `the ${media.type} is not what its name or type said`;
}
