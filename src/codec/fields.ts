import { UniMessageError } from "../error.js";

/** An object from outside, whose fields are still unchecked. */
export type Fields = Readonly<Record<string, unknown>>;

const NO_FIELDS: Fields = Object.freeze({});

/** Tells whether a value is an object and not a list. */
export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The value if it is an object, else an empty one. */
export function asFields(value: unknown): Fields {
  return isFields(value) ? value : NO_FIELDS;
}

/** The value if it is a list, else an empty one. */
export function asList(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

/** The value if it is a string. */
export function asString(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** The value if it starts as an http or https URL. Anything else could name a file on some host. */
export function asWebUrl(value: unknown): string | undefined {
  return typeof value === "string" && /^https?:\/\//i.test(value) ? value : undefined;
}

/** A finite number, also from a string of digits. */
export function asNumber(value: unknown): number | undefined {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return typeof number === "number" && Number.isFinite(number) ? number : undefined;
}

/** `String` takes the slow way of fractions for anything past 2^31, as most ids are. */
function digitsOf(integer: number): string {
  const size = Math.abs(integer);
  // Past 2^50, the division below could round up.
  if (size < 2 ** 31 || size > 2 ** 50) return String(integer);
  const high = Math.trunc(integer / 1e9);
  return high + String(1e9 + size - Math.abs(high) * 1e9).slice(1);
}

/** An id as a string, from a string that is not empty or from an integer. */
export function asId(value: unknown): string | undefined {
  if (typeof value === "string") return value || undefined;
  if (typeof value === "number") return Number.isInteger(value) ? digitsOf(value) : undefined;
  return typeof value === "bigint" ? String(value) : undefined;
}

/** The value, or an error that names the field. In `parseEvent`, that makes the event `unknown`. */
export function required<T>(value: T | undefined, field: string): T {
  if (value !== undefined) return value;
  throw new UniMessageError("invalid", `The field ${field} is missing or has the wrong type.`);
}

/** The same object without its `undefined` fields, so that it equals its JSON form. */
export function defined<T extends object>(fields: T): T {
  const kept: Partial<T> = {};
  for (const key in fields) if (fields[key] !== undefined) kept[key] = fields[key];
  return kept as T;
}
