import { givenName, mediaName } from "../../codec/export/media.js";
import { readDataUrl } from "../../codec/url.js";
import type { FileContent } from "../../driver/files/file-content.js";
import { messageOf, UniMessageError } from "../../error.js";
import type { Media } from "../../message/core.js";
import { isFileUrl, mayReadLocalFile } from "../../message/local-file.js";

const UNKNOWN_TYPE = "application/octet-stream";

/** The path that a `path` or a `file:` URL names. */
export function localPath(source: string, windows = process.platform === "win32"): string {
  if (!isFileUrl(source)) return source;
  return process.getBuiltinModule("node:url").fileURLToPath(source.trim(), { windows });
}

async function openFile(source: string): Promise<FileContent> {
  const fs = process.getBuiltinModule("node:fs");
  try {
    const path = localPath(source);
    const stats = await fs.promises.stat(path);
    if (!stats.isFile()) throw new Error("it is not a regular file");
    await fs.promises.access(path, fs.constants.R_OK);
    // Opened at each read, so that a file which nobody reads holds no descriptor.
    const body = {
      [Symbol.asyncIterator]: () => fs.createReadStream(path)[Symbol.asyncIterator](),
    };
    const name = process.getBuiltinModule("node:path").basename(path);
    return { name, mimeType: UNKNOWN_TYPE, size: stats.size, body };
  } catch (cause) {
    const message = `The file ${source} cannot be read: ${messageOf(cause)}.`;
    throw new UniMessageError("invalid", message, { cause });
  }
}

/**
 * Returns at least the first `least` bytes of a body, or all of a shorter one, and a body that
 * still includes them. `onBreak` maps a read error, now or later, to the error to throw.
 */
export async function peek(
  body: FileContent["body"],
  least = 1,
  onBreak: (error: unknown) => unknown = (error) => error,
): Promise<[Uint8Array, FileContent["body"]]> {
  if (body instanceof Uint8Array) return [body, body];
  const rest = body[Symbol.asyncIterator]();
  const next = (): Promise<IteratorResult<Uint8Array>> =>
    rest.next().catch((error: unknown) => {
      throw onBreak(error);
    });
  const chunks: Uint8Array[] = [];
  for (let size = 0; size < least; ) {
    const { done, value } = await next();
    if (done) {
      const all = Buffer.concat(chunks);
      return [all, all];
    }
    chunks.push(value);
    size += value.length;
  }
  const head = Buffer.concat(chunks);
  let unread: Uint8Array | undefined = head;
  // This is not a generator, because one that was never started would not forward `return()`.
  const whole: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => whole,
    async next() {
      const value = unread;
      unread = undefined;
      return value ? { done: false, value } : next();
    },
    return: async () => (await rest.return?.()) ?? { done: true, value: undefined },
  };
  return [head, whole];
}

/** Gives a file the segment's name and type, and works out whichever is missing. */
async function label(file: FileContent, media: Media): Promise<FileContent> {
  const { default: mime } = await import("mime");
  const given = givenName(media);
  let { body } = file;
  let mimeType =
    media.mimeType ??
    (given ? mime.getType(given) : null) ??
    (file.mimeType === UNKNOWN_TYPE ? mime.getType(file.name) : file.mimeType);
  if (!mimeType) {
    const { filetypemime } = await import("magic-bytes.js");
    const [head, unread] = await peek(body);
    body = unread;
    mimeType = filetypemime(head.subarray(0, 4100)).find(Boolean) ?? UNKNOWN_TYPE;
  }
  const extension = mimeType === UNKNOWN_TYPE ? null : mime.getExtension(mimeType);
  const made = extension ? `${media.type}.${extension.replace("mpga", "mp3")}` : mediaName(media);
  // A file may have any extension, but platforms judge a picture named `view.php` by its name.
  const isNameUsable =
    media.type === "file"
      ? /.\.\w+$/.test(file.name)
      : mime.getType(file.name)?.split("/")[0] === mimeType.split("/")[0];
  const name = given ?? (isNameUsable ? file.name : made);
  return { name, mimeType, size: body instanceof Uint8Array ? body.length : file.size, body };
}

/** Opens a segment's content from memory or a local file, or else through `fetchRemote`. */
export async function openMedia(
  media: Media,
  fetchRemote: (media: Media) => Promise<FileContent>,
): Promise<FileContent> {
  const { url, id } = media;
  const held = media.raw ? { raw: media.raw, mimeType: undefined } : readDataUrl(url ?? "");
  if (held) {
    return label({ name: "", mimeType: held.mimeType ?? UNKNOWN_TYPE, body: held.raw }, media);
  }
  const local = isFileUrl(url) ? url : media.path;
  if (local && mayReadLocalFile(media)) return label(await openFile(local), media);
  if (local && !id && (!url || url === local)) {
    throw new UniMessageError(
      "blocked",
      `This ${media.type} names a local file, which is not read.`,
      {
        hint: "Only a segment that the program made can; for stored ones, pass allowLocalFiles to fromJSON.",
      },
    );
  }
  return label(await fetchRemote(media), media);
}
