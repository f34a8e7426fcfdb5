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

// In bytes. A frame holds up every other chat's call while it is written, so large files go in chunks.
const CHUNK = 1024 * 1024;
const CHUNKED_FROM = 8 * 1024 * 1024;
/** How long NapCat keeps a file that came in chunks, in milliseconds. */
const RETENTION = 2 * MEDIA_TIMEOUT;

/** What one bot's uploads go through. */
export interface Route {
  readonly call: Call;
  /** Calls share a WebSocket. */
  readonly overSocket: boolean;
  implementation(): Promise<Implementation>;
}

function base64({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString("base64");
}

/**
 * Puts a file on NapCat's disk, and gives its path there. It has no `filename`, which NapCat would
 * make a path of: https://github.com/NapNeko/NapCatQQ/blob/af074793/packages/napcat-onebot/action/stream/UploadFileStream.ts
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

/** Hands over the media of one attempt at a send. Bytes go as base64 wherever that works. */
export class Uploads {
  readonly #route: Route;
  readonly #context: SendContext;
  /** How many bytes the call carries so far. */
  #inlined = 0;
  #folder: string | undefined;

  constructor(route: Route, context: SendContext) {
    this.#route = route;
    this.#context = context;
  }

  /** The part's message, with a source in each medium that the implementation can use. */
  async fill(part: OneBot11Part): Promise<Segments> {
    const names: string[] = [];
    const isFile = part.params.message[0]?.type === "file";
    const upload = async (media: OutgoingMedia): Promise<string> => {
      const file = await this.#context.open(media);
      names.push(file.name);
      return this.#handOver(media.type, file, isFile);
    };
    const { message } = part.uploads ? await fillUploads(part, upload) : part.params;
    const filled = await replaceSegments(message, (one) => this.#fetchIfNeeded(one, isFile));
    const [name] = names;
    return isFile && name ? filled.map((one) => ({ ...one, data: { ...one.data, name } })) : filled;
  }

  /** Removes what was written to the disk. */
  async close(): Promise<void> {
    if (!this.#folder) return;
    const { rm } = process.getBuiltinModule("node:fs/promises");
    // On Windows, Lagrange may still hold the file. That must not fail a send that went out.
    await rm(this.#folder, { recursive: true, force: true }).catch(() => undefined);
  }

  /** The bot fetches a URL that the implementation would not take, or would not check. */
  async #fetchIfNeeded(segment: OneBot11Segment, isFile: boolean): Promise<Segments> {
    const url = asWebUrl(segment.data.file);
    const type = segment.type === "record" ? "voice" : segment.type;
    if (!url || (type !== "image" && type !== "voice" && type !== "video" && type !== "file")) {
      return [segment];
    }
    const { uploadsOnlyPaths, ignoresHttpStatus } = await this.#route.implementation();
    if (!(isFile ? uploadsOnlyPaths : ignoresHttpStatus)) return [segment];
    try {
      const file = await this.#handOver(type, await this.#context.open({ type, url }), isFile);
      return [{ ...segment, data: { ...segment.data, file } }];
    } catch (error) {
      // The implementation may use an address that the bot is not allowed to, or a larger file.
      const code = error instanceof UniMessageError ? error.code : undefined;
      if (!isFile && (code === "blocked" || code === "limit")) return [segment];
      throw error;
    }
  }

  async #handOver(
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

  /** Gives `undefined` where an older NapCat takes no chunks, and the file fits into the frame. */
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
   * A copy under a random name, even of a file that has a path. An implementation on another
   * machine then finds nothing, where the program's own path could name some other file there.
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
