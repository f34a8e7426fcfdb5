import { UniMessageError } from "../error.js";

/** Tells whether a value's properties can be read. */
export function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null;
}

/**
 * Describes a value for an error message. An object's content is left out, because it may hold
 * secrets.
 */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value === "function") return "a function";
  if (typeof value === "number" || typeof value === "bigint") return `the number ${value}`;
  if (Array.isArray(value)) return "an array";
  if (value instanceof Promise) return "a promise";
  return isObject(value) ? "an object" : String(value);
}

/** Creates the error for an argument of the wrong type, which a JavaScript caller can pass. */
export function wrongValue(
  what: string,
  expected: string,
  value: unknown,
  hint?: string,
): UniMessageError {
  const message = `${what} must be ${expected}, not ${describeValue(value)}.`;
  return new UniMessageError("invalid", message, { hint });
}
