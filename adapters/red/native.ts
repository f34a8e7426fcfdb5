import { asId } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "red";

/**
 * One element of a message. Its content is under one key, such as `textElement`. For Chronocat's
 * own types, see
 * https://github.com/Chrononeko-Backup/chronocat/blob/51af43e/packages/core/src/red/types.ts
 */
export interface RedElement {
  readonly elementType: number;
  readonly elementId?: string;
  readonly [key: string]: unknown;
}

/** A message. Its media can be downloaded only if it has its ids and its `chatType`. */
export interface RedMessage {
  readonly elements: readonly RedElement[];
  /** The messages that it quotes. */
  readonly records?: readonly RedMessage[];
  readonly [field: string]: unknown;
}

/** One custom message in a forward, in the shape of QQ's protobuf. */
export interface RedNode {
  readonly head: { readonly field2: string; readonly field8: { readonly field4: string } };
  readonly content: Readonly<Record<string, unknown>>;
  readonly body: { readonly richText: { readonly elems: readonly object[] } };
}

/** A call without its destination: `peer`, or for a forward, `srcContact` and `dstContact`. */
export type RedPart =
  | Part<"message/send", { readonly elements: readonly RedElement[] }>
  | Part<
      "message/unsafeSendForward",
      | { readonly msgElements: readonly RedNode[] }
      | { readonly msgInfos: readonly { readonly msgId: string }[] }
    >;

/** The content of native elements, by key. Segment tokens such as `Face` use these types. */
export interface RedFields {
  /** A `faceType` of 3 is a large, animated face, and 5 a poke. */
  readonly faceElement: {
    readonly faceIndex?: number;
    readonly faceType?: number;
    readonly faceText?: string | null;
    readonly pokeType?: number | null;
  };
  readonly marketFaceElement: {
    readonly emojiId?: string;
    readonly emojiPackageId?: string | number;
    readonly faceName?: string;
  };
  readonly arkElement: { readonly bytesData?: string };
  readonly markdownElement: { readonly content?: string };
}

/** The `faceType` of a poke. */
export const POKE = 5;

/** Returns the first id that is set. QQ sends 0 or nothing for an id that it does not know. */
export function firstId(...ids: readonly unknown[]): string | undefined {
  return ids.map(asId).find((id) => id !== undefined && id !== "0");
}

/** Tells whether an id is a QQ number. */
export function isUin(id: string): boolean {
  return /^[1-9]\d*$/.test(id);
}

/** Tells whether an id is a `uid`, the opaque id that QQ uses when a user's number is unknown. */
export function isUid(id: string): boolean {
  return /^u_[\w-]+$/.test(id);
}
