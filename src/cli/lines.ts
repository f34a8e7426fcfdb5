import { isUtf8 } from "node:buffer";
import { UniMessageError } from "../error.js";

/** A line of input without its line break. Where it could not be read, `fault` says why. */
export interface Line {
  readonly number: number;
  readonly text: string;
  readonly fault?: string;
}

/** The maximum length of one line or one JSON value, in bytes or UTF-16 units. */
export const MAX_LENGTH = 64 * 1024 * 1024;

const SAVE = "Save the file as UTF-8.";
/** Unsupported file formats, recognized by their first four bytes in hex. */
const REFUSED: readonly (readonly [RegExp, string, string])[] = [
  [/^(fffe0000|0000feff|..000000|000000..)/, "is UTF-32 or binary", SAVE],
  [/^1f8b/, "is compressed with gzip", "Pipe it through gunzip."],
  [/^504b0304/, "is a zip archive or an office document", "Give the text itself."],
];

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

function encodingOf(start: Buffer): Encoding {
  const hex = start.toString("hex", 0, 4);
  const [, kind, hint] = REFUSED.find(([pattern]) => pattern.test(hex)) ?? [];
  if (kind) throw new UniMessageError("invalid", `line 1: The input ${kind}.`, { hint });
  // Without a byte-order mark, detect UTF-16 by the zero byte of an ASCII first character.
  if (/^(fffe|..00)/.test(hex)) return "utf-16le";
  return /^(feff|00)/.test(hex) ? "utf-16be" : "utf-8";
}

/** Buffers the first chunks until there are four bytes, enough to detect the encoding. */
async function* withWholeStart(source: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of source) {
    const bytes: Buffer = Buffer.concat(start ? [start, chunk] : [chunk]);
    start = start && bytes.length < 4 ? bytes : undefined;
    if (!start) yield bytes;
  }
  if (start) yield start;
}

/**
 * Validates and decodes a line. UTF-8 is passed in as Latin-1, so that an invalid byte affects only
 * its own line.
 */
function finish(raw: string, number: number, encoding: Encoding): Line {
  const faulty = (fault: string): Line => ({ number, text: "", fault });
  if (raw.length > MAX_LENGTH) return faulty("The line is longer than 64 MiB.");
  let text = raw;
  if (encoding === "utf-8") {
    const bytes = Buffer.from(raw, "latin1");
    if (!isUtf8(bytes))
      return faulty(`The line is not UTF-8; it may be in a legacy code page. ${SAVE}`);
    text = bytes.toString();
  } else if (!raw.isWellFormed()) return faulty(`The line is not valid UTF-16. ${SAVE}`);
  if (text.includes("\0")) return faulty(`The line holds a zero byte, which no text does. ${SAVE}`);
  // Concatenated files have a byte-order mark at the start of each part, and DOS tools end a file
  // with Ctrl-Z.
  return { number, text: text === "\x1a" ? "" : text.replace(/^\ufeff+/, "") };
}

/** Reads lines from a UTF-8 or UTF-16 stream. LF, CRLF and CR all end a line. */
export async function* readLines(source: AsyncIterable<Uint8Array>): AsyncGenerator<Line> {
  let encoding: Encoding | undefined;
  let oddByte = Buffer.alloc(0);
  let partial = "";
  let afterReturn = false;
  let number = 1;
  for await (const chunk of withWholeStart(source)) {
    encoding ??= encodingOf(chunk);
    let text: string;
    if (encoding === "utf-8") text = chunk.toString("latin1");
    else {
      const bytes = Buffer.concat([oddByte, chunk]);
      const whole = bytes.subarray(0, bytes.length & ~1);
      oddByte = bytes.subarray(whole.length);
      text = (encoding === "utf-16be" ? whole.swap16() : whole).toString("utf16le");
    }
    if (text === "") continue;
    const pieces = text.slice(afterReturn && text[0] === "\n" ? 1 : 0).split(/\r\n|\r|\n/);
    afterReturn = text.endsWith("\r");
    for (const [at, piece] of pieces.entries()) {
      if (partial.length <= MAX_LENGTH) partial += piece;
      if (at === pieces.length - 1) break;
      yield finish(partial, number++, encoding);
      partial = "";
    }
  }
  if (oddByte.length > 0) yield { number, text: "", fault: "The UTF-16 ends in half a character." };
  else if (encoding && partial !== "") yield finish(partial, number, encoding);
}
