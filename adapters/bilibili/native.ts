import { asFields } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";

export const PLATFORM = "bilibili";

/** A command from a room's socket, after decompression. */
export interface BilibiliCommand {
  /** Such as `DANMU_MSG` or `LIVE_OPEN_PLATFORM_DM`. */
  readonly cmd: string;
  /** The fields of a web danmaku, by position. */
  readonly info?: readonly unknown[];
  /** The fields of any other command. */
  readonly data?: unknown;
}

/** A picture that is sent in place of text. */
export interface BilibiliSticker {
  /** Its id, such as `official_147`. The open platform does not tell it. */
  readonly emoticon_unique?: string;
  readonly url: string;
  /** The text that is shown in place of the sticker. */
  readonly label: string;
}

/** A gift or a membership, the same from both interfaces. */
export interface BilibiliGift {
  readonly type: "gift";
  readonly id?: string;
  readonly name: string;
  readonly count: number;
  /** The length of a membership that is not counted in months, such as `*3天`. */
  readonly period?: string;
  /** The price of one gift, in thousandths of a yuan. It is 0 for a free gift. */
  readonly price: number;
}

/** One danmaku. */
export type BilibiliPart = Part<
  "msg/send",
  {
    /** The text, or a sticker's id. */
    readonly msg: string;
    /** The user who is mentioned in front of it. */
    readonly reply_mid?: string;
    /** 1 for a sticker. */
    readonly dm_type?: 1;
  }
>;

export function isGift(native: unknown): native is BilibiliGift {
  return asFields(native).type === "gift";
}

export function isSticker(native: unknown): native is BilibiliSticker {
  const { url, label } = asFields(native);
  return typeof url === "string" && typeof label === "string";
}

/** A command's name without the version numbers that may follow it. */
export function nameOf(command: unknown): string | undefined {
  const { cmd } = asFields(command);
  return typeof cmd === "string" ? cmd.split(":", 1)[0] : undefined;
}
