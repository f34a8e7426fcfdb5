// Not `z.core`: as a value, that namespace puts all of zod in the build and doubles the cold start.

import * as z from "zod/mini";
import * as core from "zod/v4/core";
import { isObject } from "../message/invalid.js";
import { pastedFlag, pastedNumber, pastedText } from "./pasted.js";

// Converts the strings in a config to what its schema expects, before the schema checks it. It
// reads the schema's own definition, so no adapter has to mark its keys.

type Schema = core.$ZodType;

/**
 * Returns the schema inside `optional`, `default`, `readonly` and the like, or a pipe's input
 * schema.
 */
function unwrap(schema: Schema): Schema {
  if (schema instanceof core.$ZodPipe) return unwrap(schema._zod.def.in);
  const { def } = schema._zod;
  return "innerType" in def && def.innerType instanceof core.$ZodType
    ? unwrap(def.innerType)
    : schema;
}

/** A string with no checks, such as a greeting, may be meant to be empty or to end in a space. */
function isFreeText(schema: Schema): boolean {
  const { def } = schema._zod;
  return def.type === "string" && !def.checks?.length && !("format" in def);
}

function isBlankValue(schema: Schema, value: unknown): boolean {
  return typeof value === "string" && pastedText(value) === "" && !isFreeText(unwrap(schema));
}

function convertText(schema: Schema, given: string): unknown {
  if (isFreeText(schema)) return given;
  const text = pastedText(given);
  const { def, values } = schema._zod;
  if (def.type === "number") return pastedNumber(text);
  if (def.type === "boolean") return pastedFlag(text);
  if (!values) return def.type === "string" ? text : given;
  const readings = [given, text, pastedNumber(text), pastedFlag(text)];
  return readings.find((reading) => values.has(reading)) ?? text;
}

function convertUnion(options: readonly Schema[], given: unknown): unknown {
  const fitting = options.flatMap((option) => {
    const value = convertInput(option, given);
    return z.safeParse(option, value).success ? [value] : [];
  });
  // An id that may be a number or a string stays a string, which keeps all of its digits.
  return fitting.find((value) => typeof value === typeof given) ?? fitting[0] ?? given;
}

/**
 * Tells whether a text such as `"false"` was given for a key that takes only `true`. It then counts
 * as unset.
 */
function isOppositeFlag(schema: Schema, value: unknown): boolean {
  const inner = unwrap(schema);
  if (typeof value !== "string" || !(inner instanceof core.$ZodUnion)) return false;
  const flag = pastedFlag(pastedText(value));
  if (typeof flag !== "boolean" || z.safeParse(inner, value).success) return false;
  return inner._zod.def.options.some((option) => option._zod.values?.has(!flag));
}

function convertKey(schema: Schema | undefined, given: unknown): unknown {
  if (!schema) return given;
  const value = convertInput(schema, given);
  const isUnset =
    schema._zod.optin && (isBlankValue(schema, given) || isOppositeFlag(schema, value));
  return isUnset ? undefined : value;
}

/**
 * Returns a config with its strings trimmed and converted. Values that do not fit stay unchanged.
 */
export function convertInput(outer: Schema, given: unknown): unknown {
  const schema = unwrap(outer);
  if (schema instanceof core.$ZodUnion) return convertUnion(schema._zod.def.options, given);
  if (typeof given === "string") return convertText(schema, given);
  if (Array.isArray(given)) {
    if (schema instanceof core.$ZodTuple) {
      return given.map((item, at) => convertKey(schema._zod.def.items[at], item));
    }
    if (!(schema instanceof core.$ZodArray)) return given;
    const { element } = schema._zod.def;
    // Splitting "a,b," or an empty variable leaves an empty item.
    return given
      .filter((item) => !isBlankValue(element, item))
      .map((one) => convertInput(element, one));
  }
  if (!isObject(given) || !(schema instanceof core.$ZodObject)) return given;
  const converted: Record<string, unknown> = { ...given };
  for (const [key, inner] of Object.entries(schema._zod.def.shape)) {
    if (key in given) converted[key] = convertKey(inner, given[key]);
  }
  return converted;
}
