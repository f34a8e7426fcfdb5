import { asFields } from "../fields.js";

const LOCAL_FILE = /"(?:file|path|thumb|cover)":|"\s*file:/i;

/**
 * Why an `Other` in the `{ type, data }` form must not go out. It may come from storage, and the
 * peer would read a local file or notify people on its word. `reserved` matches the types that have
 * a universal form, and so checks of their own.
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
