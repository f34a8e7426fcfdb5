import type { Segment } from "../../message/segment.js";
import type { Token } from "../define/definition.js";
import type { ParseOptions } from "../types.js";

function isSegment(value: object): value is Segment {
  return "type" in value && typeof value.type === "string";
}

/** Converts a value from the program or a platform to the token that a user would have typed. */
export function tokenOf(value: unknown): Token | undefined {
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) return String(value);
  if (value instanceof Date) return value.toJSON() ?? undefined;
  if (typeof value !== "object" || value === null || !isSegment(value)) return undefined;
  return value.type === "text" ? value.text : value;
}

/** Replaces `$(key)` or `$(key.inner)` with its value. Gives `undefined` for an unknown key. */
export function contextToken(token: Token, context: ParseOptions["context"]): Token | undefined {
  if (typeof token !== "string" || !token.startsWith("$(") || !token.endsWith(")")) return token;
  let value: unknown = context;
  for (const key of token.slice(2, -1).split(".")) {
    if (typeof value !== "object" || value === null) return undefined;
    // Read only own data properties. The user chooses the key, so it must not reach a prototype or
    // run a getter.
    value = Object.getOwnPropertyDescriptor(value, key)?.value;
  }
  return tokenOf(value);
}
