import { asFields, asList, type Fields } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "mirai";

/**
 * The largest upload, in bytes. This limit is the adapter's own, because uploads are held in
 * memory.
 */
export const MAX_UPLOAD = 100 * 1024 * 1024;

/**
 * One element of a message chain. Its fields are at the same level as `type`:
 * https://github.com/project-mirai/mirai-api-http/blob/e9d5609/docs/api/MessageType.md
 */
export interface MiraiElement {
  readonly type: string;
  readonly [field: string]: unknown;
}

/**
 * A call without its destination. The bot sends a `sendMessage` with `sendFriendMessage`,
 * `sendGroupMessage` or `sendTempMessage`.
 */
export type MiraiPart =
  | Part<"sendMessage", { readonly messageChain: readonly MiraiElement[]; readonly quote?: number }>
  | Part<"file_upload", { readonly path: string }>;

/** The fields of native elements, by type. Segment tokens such as `Face` use these types. */
export interface MiraiFields {
  readonly Face: {
    readonly faceId: number;
    readonly name?: string;
    readonly isSuperFace?: boolean;
  };
  readonly FlashImage: { readonly imageId: string; readonly url?: string | null };
  readonly MarketFace: { readonly id: number; readonly name?: string };
  readonly Poke: { readonly name: string };
  readonly Dice: { readonly value: number };
  readonly MusicShare: {
    readonly kind: string;
    readonly title?: string;
    readonly summary?: string;
    readonly jumpUrl?: string;
    readonly pictureUrl?: string;
    readonly musicUrl?: string;
    readonly brief?: string;
  };
}

/** Tells whether an id can be that of an account or a group. */
export function isQQNumber(id: string): boolean {
  return /^[1-9]\d{0,14}$/.test(id);
}

/** Tells whether an id can be that of a message, which is a signed 32-bit integer. */
export function isMessageId(id: string): boolean {
  return String(Number(id) | 0) === id;
}

/** The elements of a chain, with the nodes of its forwards and the elements inside those. */
export function everyElement(chain: readonly unknown[]): Fields[] {
  return chain.map(asFields).flatMap((element) => [
    element,
    ...asList(element.nodeList)
      .map(asFields)
      .flatMap((node) => [node, ...everyElement(asList(node.messageChain))]),
  ]);
}
