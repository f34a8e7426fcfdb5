import {
  asFields,
  asString,
  asWebUrl,
  type FileContent,
  fillUploads,
  isOtherFormat,
  readAll,
  required,
  type SendContext,
} from "../../src/adapter/index.js";
import { type OutgoingMedia, PlatformError, UniMessageError } from "../../src/message/core.js";
import { type Call, MEDIA_TIMEOUT } from "./calls.js";
import type { Implementation } from "./implementation.js";
import { MAX_UPLOAD, type OneBot11Part, type OneBot11Segment, PLATFORM } from "./native.js";
import { ContentRefusal } from "./refusals.js";
import { replaceSegments, type Segments } from "./segments.js";

// In bytes. While a WebSocket frame is being written, the calls of all other chats wait. So large
// files are uploaded in chunks.
const CHUNK = 1024 * 1024;
const CHUNKED_FROM = 8 * 1024 * 1024;
/** How long NapCat keeps a file that came in chunks, in milliseconds. */
const RETENTION = 2 * MEDIA_TIMEOUT;

/** The connection that one bot's sends and uploads use. */
export interface Route {
  readonly call: Call;
  /** Whether all calls share one WebSocket. */
  readonly overSocket: boolean;
  implementation(): Promise<Implementation>;
}

function base64({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString("base64");
}

/**
 * Uploads a file to NapCat's disk in chunks, and returns its path there. No `filename` is sent,
 * because NapCat would use it as part of the path:
 * https://github.com/NapNeko/NapCatQQ/blob/af074793/packages/napcat-onebot/action/stream/UploadFileStream.ts
 */
async function uploadInChunks(call: Call, bytes: Uint8Array): Promise<string> {
  const total_chunks = Math.ceil(bytes.length / CHUNK);
  const stream = { stream_id: crypto.randomUUID(), file_retention: RETENTION };
  for (let chunk_index = 0; chunk_index < total_chunks; chunk_index++) {
    const chunk_data = base64(bytes.subarray(chunk_index * CHUNK, (chunk_index + 1) * CHUNK));
    const chunk = { chunk_data, chunk_index, total_chunks, file_size: bytes.length };
    await call("upload_file_stream", { ...stream, ...chunk });
  }
  const done = await call("upload_file_stream", { ...stream, is_complete: true }, MEDIA_TIMEOUT);
  return required(asString(asFields(done).file_path), "file_path");
}

/**
 * Passes the media of one send attempt to the implementation, as base64 wherever that works. Call
 * `close` afterwards to delete temporary files.
 */
export class Uploads {
  readonly #route: Route;
  readonly #context: SendContext;
  /** How many bytes of media are already embedded in the request. */
  #inlined = 0;
  #folder: string | undefined;

  constructor(route: Route, context: SendContext) {
    this.#route = route;
    this.#context = context;
  }

  /**
   * Returns the part's message, with each media source replaced by one that the implementation can
   * use.
   */
  async fill(part: OneBot11Part): Promise<Segments> {
    const names: string[] = [];
    const isFile = part.params.message[0]?.type === "file";
    const upload = async (media: OutgoingMedia): Promise<string> => {
      const file = await this.#context.open(media);
      names.push(file.name);
      return this.#toSource(media.type, file, isFile);
    };
    const { message } = part.uploads ? await fillUploads(part, upload) : part.params;
    const filled = await replaceSegments(message, (one) => this.#fetchIfNeeded(one, isFile));
    const [name] = names;
    return isFile && name ? filled.map((one) => ({ ...one, data: { ...one.data, name } })) : filled;
  }

  /** Deletes the temporary files. */
  async close(): Promise<void> {
    if (!this.#folder) return;
    const { rm } = process.getBuiltinModule("node:fs/promises");
    // On Windows, Lagrange may still have the file open. That must not fail a successful send.
    await rm(this.#folder, { recursive: true, force: true }).catch(() => undefined);
  }

  /**
   * Downloads a URL in the bot, if the implementation would not accept it or would ignore its HTTP
   * status.
   */
  async #fetchIfNeeded(segment: OneBot11Segment, isFile: boolean): Promise<Segments> {
    const url = asWebUrl(segment.data.file);
    const type = segment.type === "record" ? "voice" : segment.type;
    if (!url || (type !== "image" && type !== "voice" && type !== "video" && type !== "file")) {
      return [segment];
    }
    const { uploadsOnlyPaths, ignoresHttpStatus } = await this.#route.implementation();
    if (!(isFile ? uploadsOnlyPaths : ignoresHttpStatus)) return [segment];
    try {
      const file = await this.#toSource(type, await this.#context.open({ type, url }), isFile);
      return [{ ...segment, data: { ...segment.data, file } }];
    } catch (error) {
      // Leave the URL to the implementation: it may be allowed to fetch this address or a larger
      // file.
      const code = error instanceof UniMessageError ? error.code : undefined;
      if (!isFile && (code === "blocked" || code === "limit")) return [segment];
      throw error;
    }
  }

  async #toSource(
    type: OutgoingMedia["type"],
    file: FileContent,
    isFile: boolean,
  ): Promise<string> {
    const bytes = await readAll(file, MAX_UPLOAD);
    const isLarge = this.#route.overSocket && this.#inlined + bytes.length > CHUNKED_FROM;
    if (isLarge || isFile || type === "voice") {
      const { name, voiceFormats, uploadsOnlyPaths, maxInline } =
        await this.#route.implementation();
      const sound = { type: "voice", name: file.name, mimeType: file.mimeType } as const;
      if (type === "voice" && voiceFormats && isOtherFormat(sound, voiceFormats)) {
        const text = `${PLATFORM}: ${name} converts only ${voiceFormats.join(", ")} to a voice.`;
        throw new ContentRefusal(["mediaType"], text);
      }
      if (isFile && uploadsOnlyPaths) return this.#writeToDisk(bytes);
      const path = isLarge && maxInline && (await this.#inChunks(bytes, maxInline));
      if (path) return path;
    }
    this.#inlined += bytes.length;
    return `base64://${base64(bytes)}`;
  }

  /**
   * Returns `undefined` if this NapCat is too old for chunked uploads and the file fits in one
   * frame.
   */
  async #inChunks(bytes: Uint8Array, maxInline: number): Promise<string | undefined> {
    try {
      return await uploadInChunks(this.#route.call, bytes);
    } catch (cause) {
      if (!(cause instanceof PlatformError) || cause.code !== "unsupported") throw cause;
      if (this.#inlined + bytes.length <= maxInline) return undefined;
      const text = `${PLATFORM}: this NapCat takes at most ${maxInline} bytes in one message.`;
      throw new PlatformError("limit", text, { cause, hint: 'Update NapCat, or set "apiRoot".' });
    }
  }

  /**
   * Writes a copy under a random name, even if the file already has a path. If the implementation
   * runs on another machine, it then finds nothing. The original path could name an unrelated file
   * on that machine, which would be sent instead.
   */
  async #writeToDisk(bytes: Uint8Array): Promise<string> {
    const { mkdtemp, writeFile } = process.getBuiltinModule("node:fs/promises");
    const { join } = process.getBuiltinModule("node:path");
    try {
      const { tmpdir } = process.getBuiltinModule("node:os");
      this.#folder = await mkdtemp(join(tmpdir(), "unimessage-"));
      const path = join(this.#folder, "upload");
      await writeFile(path, bytes);
      return path;
    } catch (cause) {
      const text = `${PLATFORM}: the file could not be written to the temporary folder.`;
      throw new ContentRefusal(["media"], text, { cause });
    }
  }
}
