import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "onebot12";

/**
 * One segment of a message:
 * https://github.com/botuniverse/onebot/blob/d533f0f/specs/interface/message/segments.md
 */
export interface OneBot12Segment<
  Type extends string = string,
  Data = Readonly<Record<string, unknown>>,
> {
  readonly type: Type;
  readonly data: Data;
}

/** A message as OneBot 12 carries it: segments, one segment, or plain text. */
export type OneBot12Message = string | OneBot12Segment | readonly OneBot12Segment[];

/** A `send_message` call without its destination. */
export type OneBot12Part = Part<"send_message", { readonly message: readonly OneBot12Segment[] }>;

/** A location on a map. */
export type OneBot12Location = OneBot12Segment<
  "location",
  {
    readonly latitude: number;
    readonly longitude: number;
    readonly title?: string;
    readonly content?: string;
  }
>;

/** Names one of the accounts that share a connection. */
export interface OneBot12Self {
  readonly platform: string;
  readonly user_id: string;
}
