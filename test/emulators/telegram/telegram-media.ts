// What the Bot API refuses in a file, and in a chat that restricts what members send.

import type { Params } from "./telegram-rules.js";
import { Refusal } from "./telegram-updates.js";

const MIB = 1024 * 1024;

/** `check_full_local_location` in https://github.com/tdlib/td/blob/master/td/telegram/files/FileLoaderUtils.cpp */
const MAX_BYTES: Record<string, number> = { photo: 10 * MIB, video_note: 12 * MIB };

/** `can_send_message_content` in https://github.com/tdlib/td/blob/master/td/telegram/MessageContent.cpp */
const RIGHTS: Record<string, string> = {
  message: "text messages",
  photo: "photos",
  video: "videos",
  animation: "animations",
  audio: "music",
  voice: "voice notes",
  videonote: "video notes",
  document: "documents",
  sticker: "stickers",
  poll: "polls",
  dice: "dice",
  contact: "contacts",
  location: "locations",
  venue: "venues",
};

const UNFETCHED = "failed to get HTTP URL content";

/** The sides are limited in https://core.telegram.org/bots/api#sendphoto. Only a PNG's are read here. */
function checkPhoto(bytes: Buffer) {
  if (/^<(?:svg|\?xml|html)/.test(bytes.toString("latin1", 0, 8)))
    throw new Refusal("IMAGE_PROCESS_FAILED");
  if (bytes.length < 24 || bytes.toString("latin1", 12, 16) !== "IHDR") return;
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  if (width + height > 10_000 || width > height * 20 || height > width * 20)
    throw new Refusal("PHOTO_INVALID_DIMENSIONS");
}

/** Refuses an upload, or a URL that Telegram's servers could not reach. An id passes. */
export function checkFile(kind: string, file: Buffer | string) {
  if (typeof file === "string") {
    if (/^https?:\/\/(?:127\.|localhost\b)/.test(file)) throw new Refusal(UNFETCHED);
    return;
  }
  if (file.length === 0) throw new Refusal("file must be non-empty");
  if (file.length > 50 * MIB) throw new Refusal("Request Entity Too Large", 413);
  const most = MAX_BYTES[kind] ?? Infinity;
  if (file.length > most) {
    throw new Refusal(
      `file of size ${file.length} bytes is too big for a ${kind.replace("_", " ")}; the maximum size is ${most} bytes`,
    );
  }
  if (kind === "photo") checkPhoto(file);
}

/** Refuses a send of content that is among `restricted`. */
export function checkRights(method: string, params: Params, restricted: string[] = []) {
  const isAlbum = method === "sendMediaGroup";
  const kinds = isAlbum ? params.media.map(({ type }: Params) => type) : [method.slice(4)];
  for (const kind of kinds) {
    const right = RIGHTS[kind.toLowerCase()];
    if (right && restricted.includes(right))
      throw new Refusal(`not enough rights to send ${right} to the chat`);
  }
}

/**
 * `Client::on_message_send_failed` in https://github.com/tdlib/telegram-bot-api/blob/master/telegram-bot-api/Client.cpp:
 * an album fails as a whole, and its error has the item's position and Telegram's own name for the fault.
 */
export function inAlbum<T>(at: number, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== 400) throw error;
    const fault = error.message
      .replace("Bad Request: ", "")
      .replace(UNFETCHED, "WEBPAGE_CURL_FAILED");
    throw new Refusal(`failed to send message #${at + 1} with the error message "${fault}"`);
  }
}
