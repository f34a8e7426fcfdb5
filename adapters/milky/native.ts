import { asFields, type Fields } from "../../src/codec/index.js";
import type { Part, Segment } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "milky";

/**
 * The largest upload, in bytes. This limit is the adapter's own, because a file is sent as base64
 * inside one JSON request.
 */
export const MAX_UPLOAD = 100 * 1024 * 1024;

/** One segment, incoming or outgoing. */
export interface MilkySegment<
  Type extends string = string,
  Data = Readonly<Record<string, unknown>>,
> {
  readonly type: Type;
  readonly data: Data;
}

/** Incoming segments, or a message that holds them, as `get_message` gives it. */
export type MilkyMessage = readonly MilkySegment[] | { readonly segments: readonly MilkySegment[] };

/** A call without its destination. The bot puts `group` or `private` into the action's name. */
export type MilkyPart =
  | Part<"send_message", { readonly message: readonly MilkySegment[] }>
  | Part<"upload_file", { readonly file_uri: string; readonly file_name: string }>;

/**
 * The fields of incoming segments, by type. Segment tokens such as `Face` use these types. Older
 * servers omit the optional fields.
 */
export interface MilkyFields {
  readonly face: { readonly face_id: string; readonly is_large?: boolean };
  readonly market_face: {
    readonly url: string;
    readonly emoji_package_id?: number;
    readonly emoji_id?: string;
    readonly key?: string;
    readonly summary?: string;
  };
  readonly light_app: { readonly json_payload: string; readonly app_name?: string };
  readonly xml: { readonly xml_payload: string; readonly service_id?: number };
  readonly forward: {
    readonly forward_id: string;
    readonly title?: string;
    readonly preview?: readonly string[];
    readonly summary?: string;
  };
}

/** The native fields of a received segment. */
export function fieldsOf({ origin }: Segment): Fields {
  return asFields(asFields(origin?.native).data);
}

/** Tells whether an id is in the range that Milky allows for a user or group number. */
export function isUin(id: string): boolean {
  return /^[1-9]\d{4,9}$/.test(id) && Number(id) >= 10_001 && Number(id) <= 4_294_967_295;
}

/** Tells whether an id is a message's sequence number. */
export function isSeq(id: string): boolean {
  return /^(?:0|[1-9]\d*)$/.test(id) && Number.isSafeInteger(Number(id));
}
