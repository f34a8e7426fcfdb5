import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "onebot11";

/** The largest upload in bytes. It is held in memory, and most travel as base64 in one JSON text. */
export const MAX_UPLOAD = 100 * 1024 * 1024;

/** A segment's fields. The standard makes them strings; implementations mix in other values. */
export type OneBot11Data = Readonly<Record<string, unknown>>;

/** One segment of the array form. */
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

/** The fields of the segments that have a token, by their type. */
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

/** Tells whether `file` names cached media. Implementations open a path or a URI there too. */
export function isCacheName(value: unknown): value is string {
  return typeof value === "string" && /^[^./\\:\s~][^/\\:]*$/.test(value);
}

/** The standard wants numbers. An id that a double cannot hold goes as its digits. */
export function wireId(id: string): number | string {
  const number = Number(id);
  return Number.isSafeInteger(number) && String(number) === id ? number : id;
}
