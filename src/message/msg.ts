import { collect } from "./content.js";
import type { MessageLike, Segment } from "./segment.js";
import { UniMessage } from "./unimessage.js";

/**
 * Builds a message from a template literal. Strings and numbers become plain text, never markup,
 * and are merged with the text around them. Segments and messages are inserted unchanged.
 *
 * @example
 * msg`hello ${At("user", "12")}, you have ${3} new`;
 */
export function msg(
  strings: TemplateStringsArray,
  ...values: readonly (MessageLike | number | bigint | boolean)[]
): UniMessage {
  const segments: Segment[] = [];
  let text = "";
  for (let index = 0; index < strings.length; index++) {
    // `strings[index]` is undefined if the literal has an invalid escape, as in C:\users.
    text += strings[index] ?? strings.raw[index];
    const value = index < values.length ? values[index] : "";
    if (["string", "number", "bigint", "boolean"].includes(typeof value)) text += value;
    else {
      if (text) collect(text, segments);
      text = "";
      collect(value, segments);
    }
  }
  return new UniMessage(text ? [segments, text] : segments);
}
