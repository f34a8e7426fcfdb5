import { parse } from "lossless-json";

const LONG_NUMBER = /(?:^|[:,[])\s*-?\d{16}/;

function isDigit(text: string, at: number): boolean {
  return at >= 0 && at < text.length && (text.charCodeAt(at) ^ 48) < 10;
}

/**
 * Tells whether the text has 16 consecutive digits. Checking every 16th character is enough to find
 * them.
 */
function hasLongRun(text: string): boolean {
  for (let at = 15; at < text.length; at += 16) {
    if (!isDigit(text, at)) continue;
    let [start, end] = [at, at + 1];
    while (isDigit(text, start - 1)) start--;
    while (isDigit(text, end)) end++;
    if (end - start >= 16) return true;
  }
  return false;
}

function exactNumber(digits: string): number | string {
  const value = Number(digits);
  return Number.isSafeInteger(value) || /[.eE]/.test(digits) ? value : digits;
}

/**
 * Parses JSON like `JSON.parse`, but returns an integer that is too large for a number as a string
 * with its exact digits. Use it for payloads with 64-bit ids.
 *
 * @example
 * parseJson('{"id":9007199254740993}'); // { id: "9007199254740993" }
 */
export function parseJson(text: string): unknown {
  // The exact parser is several times slower, and few payloads need it.
  if (!hasLongRun(text) || !LONG_NUMBER.test(text)) return JSON.parse(text);
  return parse(text, null, { parseNumber: exactNumber, onDuplicateKey: (key) => key.newValue });
}

/**
 * Works like {@link parseJson}, but returns `undefined` if the value is not a string of valid JSON.
 *
 * @example
 * tryParseJson('{"ok":true}'); // { ok: true }
 * tryParseJson("<html>"); // undefined
 */
export function tryParseJson(text: unknown): unknown {
  try {
    return typeof text === "string" ? parseJson(text) : undefined;
  } catch {
    return undefined;
  }
}
