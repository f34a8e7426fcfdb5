import type { Mark } from "./render.js";

const INVISIBLE = "\u200b";

/**
 * A CommonMark mark such as `**`. Its delimiter is not read between a letter and punctuation, as in
 * `a**(b)**`, so a zero-width space keeps it from any edge that is not a letter or a digit.
 */
export function emphasisMark(delimiter: string): Mark {
  return {
    open: (_, content) => delimiter + (/^[\p{L}\p{N}]/u.test(content) ? "" : INVISIBLE),
    close: (_, content) => (/[\p{L}\p{N}]$/u.test(content.slice(-2)) ? "" : INVISIBLE) + delimiter,
    hug: true,
    perLine: true,
  };
}

/** A CommonMark link, whose address can neither end it early nor be read as an entity. */
export const linkMark: Mark = {
  open: "[",
  close: ({ url = "" }) =>
    `](${url
      .replace(/[()<>\\`"]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`)
      .replace(/&(?=#?\w+;)/g, "&amp;")})`,
  hug: true,
  perLine: true,
};

/** At least `least` backticks, and more than any run in the code: CommonMark's delimiter for it. */
export function codeFence(code: string, least: number): string {
  const runs = code.match(/`+/g) ?? [];
  return "`".repeat(runs.reduce((most, run) => Math.max(most, run.length + 1), least));
}
