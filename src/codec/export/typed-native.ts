import { asFields } from "../fields.js";

const LOCAL_FILE = /"(?:file|path|thumb|cover)":|"\s*file:/i;

/**
 * Checks an `Other` segment of the form `{ type, data }`, and returns the reason if it must not be
 * sent. Such a segment may come from storage, and could make the server read a local file or notify
 * people. `reserved` matches the types that must be sent as universal segments, which have their
 * own checks.
 *
 * @example
 * const reserved = /^(?:at|image)$/;
 * refuseTypedNative({ type: "dice", data: {} }, reserved); // undefined
 * refuseTypedNative({ type: "at", data: {} }, reserved); // "a native at segment must go in its universal form"
 */
export function refuseTypedNative(native: unknown, reserved: RegExp): string | undefined {
  const { type, data } = asFields(native);
  if (typeof type !== "string" || !/^[\w.-]+$/.test(type)) {
    return "a native segment must be { type, data }";
  }
  if (reserved.test(type)) return `a native ${type} segment must go in its universal form`;
  return LOCAL_FILE.test(JSON.stringify(asFields(data)))
    ? "a native segment must not name a local file"
    : undefined;
}
