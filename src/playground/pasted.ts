import type { Codec } from "../codec/codec.js";
import { asFields, isFields } from "../codec/fields.js";
import { parseJson } from "../codec/json.js";
import { messageOf, UniMessageError } from "../error.js";
import { UniMessage } from "../message/readers.js";

/** A pasted message, and how it was read. */
export interface PastedMessage {
  readonly message: UniMessage;
  readonly note: string;
}

const invalid = (text: string): UniMessageError => new UniMessageError("invalid", text);

function parse(text: string): unknown {
  if (text.trim() === "") throw invalid("Paste an event, as its platform delivers it.");
  try {
    return parseJson(text);
  } catch (error) {
    throw invalid(`This is not JSON: ${messageOf(error)}`);
  }
}

/**
 * Parses a pasted event, or a message in the stored format. `from` is a platform id, `uni`, or
 * empty to detect the format.
 */
export function readPasted(text: string, from: string, codecs: readonly Codec[]): PastedMessage {
  const value = parse(text);
  const stored = asFields(value).message ?? value;
  // The output of `convert --to uni` either has `message` as its only key, or is an event with
  // `raw`.
  const printed = isFields(value) && (Object.keys(value).length === 1 || "raw" in value);
  if (from === "uni" || (!from && Array.isArray(printed ? stored : value))) {
    return { message: UniMessage.fromJSON(stored), note: "Read as a universal message." };
  }

  const events = codecs
    .filter(({ platform }) => !from || platform === from)
    .map((codec) => codec.parseEvent(value))
    // The console codec accepts any object with a `text`, so it is considered last.
    .sort((a, b) => Number(a.platform === "console") - Number(b.platform === "console"));
  const [first, ...rest] = events.filter(({ message }) => message !== undefined);
  if (first?.message) {
    const who = first.user ? ` from ${first.user.name ?? first.user.id}` : "";
    const also = rest.map(({ platform }) => platform).join(", ");
    const note = `Read as a ${first.type} on ${first.platform}${who}.`;
    return { message: first.message, note: also ? `${note} It also fits: ${also}.` : note };
  }

  const known = events.find(({ name }) => name !== "unknown");
  if (known) throw invalid(`This ${known.platform} event, "${known.name}", holds no message.`);
  if (!from) throw invalid("No codec knows this payload. Choose its platform to learn why.");
  const [event] = events;
  const why = (event && "problem" in event && event.problem) || "Paste the whole payload.";
  throw invalid(`This is no ${from} event that the codec knows. ${why}`);
}
