import { asFields } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";
import type { QQArk, QQAttachment, QQContent } from "../qq/native.js";

/** The platform's id. */
export const PLATFORM = "qqguild";

/** A card with a title and lines of text. */
export interface QQGuildEmbed {
  readonly title?: string;
  /** What the notification shows. */
  readonly prompt?: string;
  readonly thumbnail?: { readonly url: string };
  readonly fields?: readonly { readonly name: string }[];
}

/** One of QQ's built-in emoji (faces). */
export interface QQGuildFace {
  readonly type: "emoji";
  readonly id: string;
}

/** The content fields of a message in a guild's channel or direct chat. */
export interface QQGuildMessage {
  /** With `&`, `<` and `>` as entities. */
  readonly content?: string;
  readonly mentions?: readonly { readonly id: string; readonly username?: string }[];
  readonly mention_everyone?: boolean;
  readonly attachments?: readonly QQAttachment[];
  readonly embeds?: readonly QQGuildEmbed[];
  readonly ark?: QQArk;
  readonly message_reference?: { readonly message_id: string };
}

/** The body of a send to a channel or a direct chat. */
export interface QQGuildMessageBody extends QQContent {
  readonly embed?: QQGuildEmbed;
  /** A URL for QQ to fetch. Bytes go as the upload `file_image`. */
  readonly image?: string;
}

/** A send without its destination, and without the id that makes it a passive reply. */
export type QQGuildPart = Part<"messages", QQGuildMessageBody>;

/** Tells whether a value is an embed that shows something. */
export function isEmbed(value: unknown): value is QQGuildEmbed {
  const { title, fields = [] } = asFields(value);
  return Array.isArray(fields) && (typeof title === "string" || fields.length > 0);
}
