import { asFields } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";

export const PLATFORM = "villa";
export const FONT_STYLES = ["bold", "italic", "underline", "strikethrough"] as const;

/** A mention, a link or a style over a stretch of the text, in UTF-16 units. */
export interface VillaEntity {
  readonly offset: number;
  readonly length: number;
  readonly entity: { readonly type: string; readonly [field: string]: unknown };
}

/** A picture. */
export interface VillaImage {
  readonly url: string;
  readonly size?: { readonly width: number; readonly height: number };
  readonly file_size?: number;
}

/** A button. */
export interface VillaButton {
  readonly id: string;
  readonly text: string;
  readonly type: 1;
  /** 1 reports a press, 2 fills the input box, and 3 opens a link. */
  readonly c_type: 1 | 2 | 3;
  readonly need_callback?: boolean;
  /** What a press reports. */
  readonly extra?: string;
  readonly link?: string;
  readonly need_token?: boolean;
}

/** A message. On the wire it is JSON text inside the JSON. */
export interface VillaContent {
  /** Text, one picture, or a post. */
  readonly content: Partial<VillaImage> & {
    readonly text?: string;
    readonly entities?: readonly VillaEntity[];
    readonly images?: readonly VillaImage[];
    readonly post_id?: string;
    readonly preview_link?: object;
    readonly badge?: object;
  };
  /** Who is notified: with type 1 everyone, with 2 those listed. */
  readonly mentionedInfo?: { readonly type: 1 | 2; readonly userIdList: readonly string[] };
  /** In an exported part, a time of 0 means unknown. The bot fills it in before sending. */
  readonly quote?: {
    readonly quoted_message_id: string;
    readonly quoted_message_send_time: number;
    readonly original_message_id: string;
    readonly original_message_send_time: number;
  };
  /** Rows of buttons, under `small_`, `mid_` or `big_component_group_list`. */
  readonly panel?: Readonly<Record<string, readonly (readonly VillaButton[])[]>>;
}

/**
 * A `sendMessage` call without its destination. The bot fills in the missing values, and then
 * serialises `msg_content` as JSON.
 */
export type VillaPart = Part<
  "sendMessage",
  {
    readonly object_name: "MHY:Text" | "MHY:Image" | "MHY:Post";
    readonly msg_content: VillaContent;
  }
>;

/** A post of the Miyoushe forum. */
export interface VillaPost {
  readonly type: "post";
  readonly post_id: string;
}

/** A card for a link, under the text. */
export interface VillaPreviewLink {
  readonly type: "preview_link";
  readonly url: string;
  readonly title: string;
  readonly content?: string;
  readonly icon_url?: string;
  readonly image_url?: string;
  readonly source_name?: string;
  readonly is_internal_link?: boolean;
}

/** A small label with a link, under the text. */
export interface VillaBadge {
  readonly type: "badge";
  readonly text: string;
  readonly url: string;
  readonly icon_url?: string;
}

function has(native: unknown, type: string, ...texts: string[]): boolean {
  const fields = asFields(native);
  return fields.type === type && texts.every((key) => typeof fields[key] === "string");
}

export const isPost = (native: unknown): native is VillaPost => has(native, "post", "post_id");
export const isBadge = (native: unknown): native is VillaBadge =>
  has(native, "badge", "text", "url");
export const isPreviewLink = (native: unknown): native is VillaPreviewLink =>
  has(native, "preview_link", "url", "title");
