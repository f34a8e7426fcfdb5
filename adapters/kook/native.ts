import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "kook";

/**
 * KOOK's message types. All but `item` are listed in
 * https://github.com/kaiheila/api-docs/blob/5edf3ed/docs/zh-cn/event/event-introduction.md
 */
export const TYPE = {
  text: 1,
  image: 2,
  video: 3,
  file: 4,
  audio: 8,
  kmarkdown: 9,
  card: 10,
  item: 12,
  system: 255,
} as const;

/** The file of an image, video, file or audio message. */
export interface KookAttachment {
  readonly type?: string;
  readonly url?: string;
  readonly name?: string;
  readonly file_type?: string;
  readonly size?: number;
  readonly duration?: number;
  readonly width?: number;
  readonly height?: number;
}

/** The content fields in the `d` of a message event. */
export interface KookMessage {
  /** Text (1), image (2), video (3), file (4), audio (8), KMarkdown (9), cards (10) or item (12). */
  readonly type: number;
  /** Text, a URL, cards as JSON, or an item. */
  readonly content: string | KookItem;
  readonly extra?: {
    readonly mention?: readonly string[];
    readonly mention_roles?: readonly number[];
    readonly mention_all?: boolean;
    readonly mention_here?: boolean;
    readonly attachments?: KookAttachment;
    readonly quote?: KookMessage & { readonly id?: string; readonly rong_id?: string };
  };
}

/** A virtual item (道具) that one user has used on another. */
export interface KookItem {
  readonly type: "item";
  readonly data: {
    readonly user_id?: string;
    readonly target_id?: string;
    readonly item_id?: number;
  };
}

/** One card. A message has up to five. */
export interface KookCard {
  readonly type: "card";
  readonly theme?: string;
  readonly modules: readonly { readonly type: string; readonly [field: string]: unknown }[];
}

/** An emoji of a server, or a standard one by its short code. */
export interface KookEmoji {
  readonly type: "emoji" | "shortcode";
  readonly id: string;
  readonly name: string;
}

/** The body of a send. */
export interface KookMessageBody {
  /** An image (2), KMarkdown (9) or cards (10). */
  readonly type: 2 | 9 | 10;
  /** A URL, KMarkdown, or cards as JSON. The address of each upload is still empty. */
  readonly content: string;
  readonly quote?: string;
}

/**
 * A send without its destination. An upload's `field` is `content`, or a path that leads on into
 * the JSON there, such as `content.0.modules.1.src`.
 */
export type KookPart = Part<"message/create", KookMessageBody>;
