import {
  asFields,
  asList,
  asNumber,
  asString,
  mediaName,
  readAll,
  required,
  type SendContext,
  statusError,
} from "../../src/adapter/index.js";
import { type OutgoingMedia, PlatformError } from "../../src/message/core.js";
import type { Client } from "./client.js";
import { MAX_BYTES } from "./export.js";
import { soleUrl } from "./rich.js";

const FILE_TYPE = { image: 1, video: 2, voice: 3, file: 4 } as const;
/**
 * The largest file that is sent inline. As Base64, it stays under the 5 MB limit of one request.
 */
const MAX_INLINE = 3 * 2 ** 20;
/** How much of a file `md5_10m` covers. It is not 10 MiB. */
const HEAD = 10_002_432;
const TIMEOUT = 5 * 60_000;

/**
 * Thrown when QQ cannot fetch a URL. The bot can often reach a host that QQ's servers cannot, so
 * the send is retried with an upload.
 */
export class UrlRefused extends PlatformError {}

function digest(algorithm: string, bytes: Uint8Array): string {
  return process.getBuiltinModule("node:crypto").createHash(algorithm).update(bytes).digest("hex");
}

/**
 * Sends a large file in blocks, and returns the id of the upload.
 * https://bot.q.qq.com/wiki/develop/api-v2/server-inter/message/rich-media.html
 */
async function sendBlocks(
  client: Client,
  chat: string,
  about: object,
  bytes: Uint8Array,
): Promise<string> {
  const json = {
    ...about,
    file_size: String(bytes.length),
    md5: digest("md5", bytes),
    sha1: digest("sha1", bytes),
    md5_10m: digest("md5", bytes.subarray(0, HEAD)),
  };
  const plan = asFields(await client.call("POST", `${chat}/upload_prepare`, { json }));
  const id = required(asString(plan.upload_id), "upload_id");
  const size = required(asNumber(plan.block_size), "block_size");
  const parts = asList(plan.parts).map(asFields);
  parts.sort((a, b) => Number(a.index) - Number(b.index));
  for (const [at, { index, presigned_url: signed }] of parts.entries()) {
    const body = bytes.subarray(at * size, (at + 1) * size);
    const url = required(asString(signed), "presigned_url");
    const response = await client.host.request({ method: "PUT", url, body, timeout: TIMEOUT });
    if (response.status >= 300) {
      throw statusError(response, `qq: a block of a file was refused (${response.status}).`);
    }
    await client.call("POST", `${chat}/upload_part_finish`, {
      json: {
        upload_id: id,
        part_index: index,
        block_size: String(body.length),
        md5: digest("md5", body),
      },
    });
  }
  return id;
}

/** Uploads media for the chat at this path, and returns its `file_info`. */
export async function upload(
  client: Client,
  chat: string,
  media: OutgoingMedia,
  context: SendContext,
): Promise<string> {
  const type = media.type === "audio" ? "voice" : media.type;
  const register = async (fields: object): Promise<string> => {
    const json = { file_type: FILE_TYPE[type], srv_send_msg: false, ...fields };
    const answer = await client.call("POST", `${chat}/files`, { json, timeout: TIMEOUT });
    return required(asString(asFields(answer).file_info), "file_info");
  };
  const named = (name: string): object => (type === "file" ? { file_name: name } : {});
  const url = soleUrl(media);
  // A file with no name is downloaded by the bot instead, to learn its name.
  if (url !== undefined && (type !== "file" || media.name)) {
    try {
      return await register({ url, ...named(mediaName(media)) });
    } catch (error) {
      const about = error instanceof PlatformError && error.status !== undefined;
      if (!about || error.code === "rate_limited" || error.code === "unauthorized") throw error;
      const { message, status, answer } = error;
      throw new UrlRefused("refused", message, { status, answer });
    }
  }
  const file = await context.open(media);
  const bytes = await readAll(file, MAX_BYTES[type]);
  if (bytes.length <= MAX_INLINE) {
    return register({ file_data: Buffer.from(bytes).toString("base64"), ...named(file.name) });
  }
  const about = { file_type: FILE_TYPE[type], file_name: file.name };
  return register({ upload_id: await sendBlocks(client, chat, about, bytes) });
}
