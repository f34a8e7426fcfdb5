import { createHash } from "node:crypto";
import {
  asFields,
  asId,
  asNumber,
  asString,
  type Fields,
  type FileContent,
  type Located,
  readAll,
  required,
} from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import { type Call, isDeclined } from "./calls.js";

/**
 * The timeout for file actions, in milliseconds. It is long because the implementation may have to
 * transfer the file to or from its platform. The actions are described in
 * https://github.com/botuniverse/onebot/blob/d533f0f/specs/interface/file/actions.md
 */
export const FILE_TIMEOUT = 300_000;
/** In bytes. A larger file goes in fragments of this size. */
const FRAGMENT = 1024 * 1024;
/** The largest file that is held in memory as a whole, in bytes. */
const MAX_WHOLE = 100 * 1024 * 1024;
const UNKNOWN_TYPE = "application/octet-stream";

/** One way to get a file from the implementation. */
export type FileGetter = (call: Call, file_id: string) => Promise<Located | undefined>;

function base64({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString("base64");
}

/** The id in the response to an upload. */
export function fileId(answer: unknown): string {
  return required(asId(asFields(answer).file_id), "file_id");
}

async function* fragments(body: FileContent["body"]): AsyncGenerator<Uint8Array> {
  let held: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body instanceof Uint8Array ? [body] : body) {
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + FRAGMENT - size);
      held.push(piece);
      size += piece.length;
      at += piece.length;
      if (size < FRAGMENT) continue;
      yield Buffer.concat(held);
      held = [];
      size = 0;
    }
  }
  if (size > 0) yield Buffer.concat(held);
}

/** Uploads a file in one call. `more` holds the implementation's own params. */
export async function uploadWhole(call: Call, file: FileContent, more?: Fields): Promise<string> {
  const bytes = await readAll(file, MAX_WHOLE);
  const sha256 = createHash("sha256").update(bytes).digest("hex");
  const params = { type: "data", name: file.name, data: base64(bytes), sha256, ...more };
  return fileId(await call("upload_file", params, FILE_TIMEOUT));
}

/** Uploads a file, streaming a large one in fragments if the implementation takes those. */
export async function upload(call: Call, given: FileContent): Promise<string> {
  const body = given.size === undefined ? await readAll(given, MAX_WHOLE) : given.body;
  const total_size = body instanceof Uint8Array ? body.length : (given.size ?? 0);
  const file = { ...given, body };
  if (total_size <= FRAGMENT) return uploadWhole(call, file);
  const stage = (params: Fields): Promise<unknown> =>
    call("upload_file_fragmented", params, FILE_TIMEOUT);
  let file_id: string;
  try {
    file_id = fileId(await stage({ stage: "prepare", name: file.name, total_size }));
  } catch (error) {
    if (isDeclined(error) && error.code === "unsupported") return uploadWhole(call, file);
    throw error;
  }
  const hash = createHash("sha256");
  let offset = 0;
  for await (const bytes of fragments(body)) {
    hash.update(bytes);
    await stage({ stage: "transfer", file_id, offset, data: base64(bytes) });
    offset += bytes.length;
  }
  return fileId(await stage({ stage: "finish", file_id, sha256: hash.digest("hex") }));
}

function damaged(): PlatformError {
  return new PlatformError(
    "refused",
    "The file did not arrive as the implementation announced it.",
    {
      hint: "Its length or its SHA-256 differs. Download it again.",
    },
  );
}

/**
 * Downloads a file in fragments, so that a large file cannot exceed the connection's frame limit.
 */
export const getInFragments: FileGetter = async (call, file_id) => {
  const stage = async (params: Fields): Promise<Fields> =>
    asFields(await call("get_file_fragmented", { file_id, ...params }, FILE_TIMEOUT));
  const { name, total_size, sha256 } = await stage({ stage: "prepare" });
  const total = asNumber(total_size);
  if (total === undefined) return undefined;
  async function* read(length: number): AsyncGenerator<Uint8Array> {
    const hash = createHash("sha256");
    for (let offset = 0; offset < length; ) {
      const size = Math.min(FRAGMENT, length - offset);
      const { data } = await stage({ stage: "transfer", offset, size });
      const bytes = Buffer.from(asString(data) ?? "", "base64");
      if (bytes.length === 0 || bytes.length > size) throw damaged();
      hash.update(bytes);
      offset += bytes.length;
      yield bytes;
    }
    if (sha256 && sha256 !== hash.digest("hex")) throw damaged();
  }
  return { name: baseName(name), mimeType: UNKNOWN_TYPE, size: total, body: read(total) };
};

/** Gets a file's bytes in one response. */
export const getAsData: FileGetter = async (call, file_id) => {
  const { name, data, sha256 } = asFields(
    await call("get_file", { file_id, type: "data" }, FILE_TIMEOUT),
  );
  if (typeof data !== "string") return undefined;
  const body = Buffer.from(data, "base64");
  if (sha256 && sha256 !== createHash("sha256").update(body).digest("hex")) throw damaged();
  return { name: baseName(name), mimeType: UNKNOWN_TYPE, body };
};

/** Gets a file's URL, and the headers that it needs. */
export const getAsUrl: FileGetter = async (call, file_id) => {
  const found = asFields(await call("get_file", { file_id, type: "url" }, FILE_TIMEOUT));
  const url = asString(found.url);
  const given = Object.entries(asFields(found.headers));
  const headers = Object.fromEntries(given.map(([key, value]) => [key, String(value)]));
  return url ? { url, headers, name: baseName(found.name) || undefined } : undefined;
};

/**
 * Removes any directories from a file name. The sender chose the name, and a bot may save the file
 * under it.
 */
function baseName(name: unknown): string {
  return asString(name)?.split(/[\\/]/).at(-1) ?? "";
}
