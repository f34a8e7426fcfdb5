import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "ntchat";

/** One message as the client reports it. `type` tells the kind of its content. */
export interface NtchatMessage {
  readonly type: number;
  readonly data: Readonly<Record<string, unknown>>;
}

/** A call without its `to_wxid`. */
export type NtchatPart =
  | Part<"send_text", { readonly content: string }>
  | Part<"send_room_at_msg", { readonly content: string; readonly at_list: readonly string[] }>
  | Part<"send_image" | "send_video" | "send_file", { readonly file_path: string }>
  | Part<"send_gif", { readonly file: string }>
  | Part<"send_xml", { readonly xml: string; readonly app_type: number }>
  | Part<"send_card", { readonly card_wxid: string }>
  | Part<"send_link_card", NtchatFields["link"]>;

/**
 * The fields that are read from a native segment's XML, by type. Segment tokens such as `Link` use
 * these types.
 */
export interface NtchatFields {
  readonly contact: { readonly card_wxid: string; readonly nickname?: string };
  readonly link: {
    readonly title: string;
    readonly desc: string;
    readonly url: string;
    readonly image_url: string;
  };
  readonly miniapp: { readonly title?: string; readonly appid?: string };
  readonly location: {
    readonly latitude: number;
    readonly longitude: number;
    readonly label?: string;
    readonly poiname?: string;
  };
  /** `feedesc` is the amount as it is shown, such as `￥0.01`. */
  readonly transfer: { readonly feedesc?: string; readonly pay_memo?: string };
}

/** Tells whether an id can be that of a user. */
export function isWxid(id: string): boolean {
  return /^[\w-]+(?:@openim)?$/.test(id);
}
