import { parse } from "lossless-json";
import { parseJson, tryParseJson } from "../codec/json.js";
import { messageOf } from "../error.js";
import { type Line, MAX_LENGTH } from "./lines.js";

/** A parsed value with the line where it starts, or an error with the line where it occurs. */
export type JsonEntry =
  | { readonly line: number; readonly value: unknown }
  | { readonly line: number; readonly fault: string };

/**
 * Locates a syntax error by parsing again, because `JSON.parse` does not always report a position.
 */
function explain(text: string, firstLine: number, error: unknown): JsonEntry {
  let message = messageOf(error);
  try {
    parse(text, null, { onDuplicateKey: () => undefined });
  } catch (located) {
    message = messageOf(located);
  }
  const [, cause = message, position = "0"] = /^(.*) at position (\d+)$/s.exec(message) ?? [];
  const before = text.slice(0, Number(position)).split("\n");
  const line = firstLine + before.length - 1;
  const column = (before.at(-1)?.length ?? 0) + 1;
  const start = line === firstLine ? "" : `, in the value that starts on line ${firstLine}`;
  const [found] = /^.{1,12}/u.exec(text.slice(Number(position))) ?? [];
  const near = found ? ` (${found})` : "";
  return { line, fault: `Not JSON at column ${column}${near}${start}: ${cause}.` };
}

function parseLines(lines: readonly Line[]): JsonEntry {
  const unreadable = lines.find(({ fault }) => fault);
  if (unreadable?.fault) return { line: unreadable.number, fault: unreadable.fault };
  const line = lines[0]?.number ?? 1;
  const text = lines.map((one) => one.text).join("\n");
  try {
    return { line, value: parseJson(text) };
  } catch (error) {
    return explain(text.trimEnd(), line, error);
  }
}

/** The lines of a value that has not ended yet. */
class OpenValue {
  readonly #lines: Line[] = [];
  #length = 0;
  #depth = 0;
  /** The last character outside strings that is not white space. */
  #last = "";

  /** An unindented line starts the next value, unless this value ends in `[`, `,` or `:`. */
  endsBefore({ text }: Line): boolean {
    return /^[^\s"}\],]/.test(text) && !/[[,:]/.test(this.#last);
  }

  /** Adds a line, and returns `true` if it completes the value. */
  add(line: Line): boolean {
    const { text } = line;
    this.#length += text.length + 1;
    if (this.#length <= MAX_LENGTH) this.#lines.push(line);
    let quoted = false;
    for (let at = 0; at < text.length; at++) {
      const character = text.charAt(at);
      if (character === '"') quoted = !quoted;
      else if (quoted) at += character === "\\" ? 1 : 0;
      else if (character === "{" || character === "[") this.#depth++;
      else if (character === "}" || character === "]") this.#depth--;
      if (character > " ") this.#last = quoted ? '"' : character;
    }
    return this.#depth <= 0 || (quoted && this.#lines.length === 1);
  }

  entries(): JsonEntry[] {
    const lines = this.#lines;
    if (this.#length > MAX_LENGTH) {
      return [{ line: lines[0]?.number ?? 1, fault: "The value is longer than 64 MiB." }];
    }
    const whole = parseLines(lines);
    // In JSON Lines, parse each line separately, so that one truncated line does not lose the next
    // ones.
    const filled = lines.filter(({ text, fault }) => fault || text.trim() !== "");
    const separate = filled.every(({ text }) => !/^(\s|[[{]$)/.test(text));
    return "fault" in whole && separate ? filled.map((line) => parseLines([line])) : [whole];
  }
}

/**
 * Reads a sequence of JSON values, each on one or more lines. It continues after an invalid value.
 */
export async function* readJsonValues(lines: AsyncIterable<Line>): AsyncGenerator<JsonEntry> {
  let open: OpenValue | undefined;
  for await (const line of lines) {
    if (open?.endsBefore(line)) {
      yield* open.entries();
      open = undefined;
    }
    if (!open) {
      if (!line.fault && line.text.trim() === "") continue;
      const value = tryParseJson(line.text.trim());
      if (value !== undefined) {
        yield { line: line.number, value };
        continue;
      }
      open = new OpenValue();
    }
    if (open.add(line)) {
      yield* open.entries();
      open = undefined;
    }
  }
  if (open) yield* open.entries();
}
