import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "onebot11";

/**
 * The largest upload, in bytes. This limit is the adapter's own: uploads are held in memory, and
 * most are sent as base64 inside one JSON request.
 */
export const MAX_UPLOAD = 100 * 1024 * 1024;

/** A segment's fields. The standard makes them strings; implementations mix in other values. */
export type OneBot11Data = Readonly<Record<string, unknown>>;

/**
 * One segment of a message in the array format:
 * https://github.com/botuniverse/onebot-11/blob/d4456ee/message/segment.md
 */
export interface OneBot11Segment<Type extends string = string, Data = OneBot11Data> {
  readonly type: Type;
  readonly data: Data;
}

/** A message as OneBot 11 carries it: segments, one segment, or a CQ string. */
export type OneBot11Message =
  | string
  | OneBot11Segment<string, OneBot11Data | null>
  | readonly OneBot11Segment<string, OneBot11Data | null>[];

/** A `send_msg` call without its destination. */
export type OneBot11Part = Part<"send_msg", { readonly message: readonly OneBot11Segment[] }>;

type Scalar = string | number;

/** The fields of native segments, by type. Segment tokens such as `Face` use these types. */
export interface OneBot11Fields {
  readonly face: { readonly id?: Scalar };
  /** `result` comes from NapCat and `value` from go-cqhttp. */
  readonly dice: { readonly result?: Scalar; readonly value?: Scalar };
  readonly rps: { readonly result?: Scalar; readonly value?: Scalar };
  readonly poke: { readonly type?: Scalar; readonly id?: Scalar; readonly name?: string };
  readonly share: {
    readonly url?: string;
    readonly title?: string;
    readonly content?: string;
    readonly image?: string;
  };
  /** `type` is `qq` or `group`. */
  readonly contact: { readonly type?: string; readonly id?: Scalar };
  readonly location: {
    readonly lat?: Scalar;
    readonly lon?: Scalar;
    readonly title?: string;
    readonly content?: string;
  };
  readonly music: {
    readonly type?: Scalar;
    readonly id?: Scalar;
    readonly url?: string;
    readonly audio?: string;
    readonly title?: string;
  };
  readonly markdown: { readonly content?: string };
}

/**
 * Tells whether a `file` value is the name of cached media. Implementations also accept a local
 * path or a URI in that field, which an untrusted id must never become.
 */
export function isCacheName(value: unknown): value is string {
  return typeof value === "string" && /^[^./\\:\s~][^/\\:]*$/.test(value);
}

/**
 * Converts an id to a number, as the standard requires. An id that is not a safe integer stays a
 * string.
 */
export function wireId(id: string): number | string {
  const number = Number(id);
  return Number.isSafeInteger(number) && String(number) === id ? number : id;
}
