import type { OneBot11Segment } from "./native.js";

/**
 * Matches a CQ code. Brackets inside a code are always escaped, so the match can stop at the first
 * bracket, which keeps the search linear. The format is described in
 * https://github.com/botuniverse/onebot-11/blob/d4456ee/message/string.md
 */
const CODE = /\[CQ:([\w.-]+)(,[^[\]]*)?\]/g;
const IN_TEXT = /&(?:amp|#91|#93);/g;
const IN_VALUE = /&(?:amp|#91|#93|#44);/g;
const CHARACTERS: Readonly<Record<string, string>> = {
  "&amp;": "&",
  "&#91;": "[",
  "&#93;": "]",
  "&#44;": ",",
};

/** Decodes in a single pass, so that `&amp;#91;` becomes `&#91;` and not `[`. */
function decode(text: string, entities: RegExp): string {
  return text.includes("&") ? text.replace(entities, (found) => CHARACTERS[found] ?? found) : text;
}

function encode(text: string, special: RegExp): string {
  return text.replace(special, (found) => (found === "&" ? "&amp;" : `&#${found.charCodeAt(0)};`));
}

function readFields(list: string): Record<string, string> {
  const data: Record<string, string> = {};
  for (const pair of list.split(",")) {
    const at = pair.indexOf("=");
    if (at > 0) data[pair.slice(0, at)] = decode(pair.slice(at + 1), IN_VALUE);
  }
  return data;
}

/**
 * Parses a CQ string into OneBot 11 segments. Anything that is not a well-formed CQ code stays
 * text. To get a universal message instead, use `codec.import`.
 *
 * @example
 * parseCQ("[CQ:face,id=76]Nice");
 * // [{ type: "face", data: { id: "76" } }, { type: "text", data: { text: "Nice" } }]
 */
export function parseCQ(source: string): OneBot11Segment<string, Record<string, string>>[] {
  const segments: OneBot11Segment<string, Record<string, string>>[] = [];
  let from = 0;
  const textUpTo = (end: number): void => {
    if (end === from) return;
    segments.push({ type: "text", data: { text: decode(source.slice(from, end), IN_TEXT) } });
  };
  CODE.lastIndex = 0;
  for (let code = CODE.exec(source); code; code = CODE.exec(source)) {
    textUpTo(code.index);
    segments.push({ type: code[1] ?? "", data: readFields(code[2] ?? "") });
    from = CODE.lastIndex;
  }
  textUpTo(source.length);
  return segments;
}

function writeCode({ type, data }: OneBot11Segment): string {
  let code = `[CQ:${encode(type, /[&[\],]/g)}`;
  for (const [key, value] of Object.entries(data)) {
    if (value === undefined || value === null) continue;
    const text = typeof value === "object" ? JSON.stringify(value) : String(value);
    code += `,${encode(`${key}=${text}`, /[&[\],]/g)}`;
  }
  return `${code}]`;
}

/**
 * Writes OneBot 11 segments as a CQ string, for an implementation that does not accept arrays. Text
 * is escaped, so it can never be read as a CQ code.
 *
 * @example
 * writeCQ([
 *   { type: "at", data: { qq: "30001000" } },
 *   { type: "text", data: { text: "[done]" } },
 * ]); // "[CQ:at,qq=30001000]&#91;done&#93;"
 */
export function writeCQ(segments: readonly OneBot11Segment[]): string {
  return segments
    .map((one) =>
      one.type === "text" ? encode(String(one.data.text ?? ""), /[&[\]]/g) : writeCode(one),
    )
    .join("");
}
