import { PlatformError } from "../../error.js";

/** A downloaded file, or a file to upload. If its body is a stream, it can be read only once. */
export interface FileContent {
  /** The name to show, without folders. */
  name: string;
  /** The media type, such as `image/png`. */
  mimeType: string;
  /** The length in bytes, where it is known before reading. */
  size?: number;
  /** The bytes, whole or as a stream. */
  body: Uint8Array | AsyncIterable<Uint8Array>;
}

/** The length of a file in bytes, where it is known before reading. */
export function sizeOf(file: FileContent): number | undefined {
  return file.body instanceof Uint8Array ? file.body.length : file.size;
}

const started = new WeakSet<object>();

/**
 * Marks a stream as read, and throws if it already was. A consumed stream simply ends, so a retry
 * that read it again would send an empty file and report success.
 */
export function claim(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  if (started.has(body)) {
    throw new PlatformError("invalid", "The file's stream has been read already.", {
      hint: "Open the file anew for each attempt, or read it into memory with readAll().",
    });
  }
  if ("next" in body || "pipe" in body || "getReader" in body) started.add(body);
  return body;
}

/**
 * Reads a whole file into memory. It throws with the code `"limit"` if the file has more than
 * `limit` bytes.
 *
 * @example
 * declare const file: FileContent;
 * const bytes = await readAll(file, 10 * 1024 * 1024);
 */
export async function readAll(file: FileContent, limit = Infinity): Promise<Uint8Array> {
  const { body } = file;
  if (body instanceof Uint8Array && body.length <= limit) return body;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body instanceof Uint8Array ? [body] : claim(body)) {
    size += chunk.length;
    if (size > limit) {
      throw new PlatformError("limit", `The file is larger than the limit of ${limit} bytes.`);
    }
    chunks.push(chunk);
  }
  const whole = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/**
 * Like {@link readAll}, but returns the bytes in base64, for a file that is sent inside JSON.
 *
 * @example
 * const file = { name: "hi.txt", mimeType: "text/plain", body: new TextEncoder().encode("hi") };
 * await readBase64(file, 1024); // "aGk="
 */
export async function readBase64(file: FileContent, limit: number): Promise<string> {
  const { buffer, byteOffset, length } = await readAll(file, limit);
  return Buffer.from(buffer, byteOffset, length).toString("base64");
}
