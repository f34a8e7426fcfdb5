import { asFields, type Fields, isFields, tryParseJson } from "../../src/adapter/index.js";

/**
 * The largest decompressed frame, in bytes. Real events are far smaller. Without a limit, a small
 * zlib payload could exhaust the memory.
 */
const MAX_INFLATED = 4 * 2 ** 20;

/** The object in a frame or a webhook's body, compressed or not. */
export function readFrame(data: string | Uint8Array): Fields | undefined {
  const { inflateSync } = process.getBuiltinModule("node:zlib");
  try {
    // The low four bits of zlib's first byte are 8. That is never true of a JSON object.
    const packed = typeof data !== "string" && (data[0] ?? 0) % 16 === 8;
    const bytes = packed ? inflateSync(data, { maxOutputLength: MAX_INFLATED }) : data;
    const frame = tryParseJson(typeof bytes === "string" ? bytes : new TextDecoder().decode(bytes));
    return isFields(frame) ? frame : undefined;
  } catch {
    return undefined;
  }
}

/** A frame without the Verify Token, which must not reach `event.raw`. */
export function withoutToken(frame: Fields): Fields {
  const { verify_token: token, ...d } = asFields(frame.d);
  return token === undefined ? frame : { ...frame, d };
}
