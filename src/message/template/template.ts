import { UniMessageError } from "../../error.js";
import { collect, flatten, isMessage, isSegment } from "../content.js";
import { isObject, wrongValue } from "../invalid.js";
import { mergeTexts } from "../methods/normalize.js";
import { styledLike } from "../methods/search.js";
import type { MessageLike, Segment, Text } from "../segment.js";
import { textCutter } from "../style.js";
import { UniMessage } from "../unimessage.js";
import { type Expression, fault, type TemplateValues } from "./expression.js";
import { compileField, type Formats } from "./field.js";

/** Options for a {@link MessageTemplate}. */
export interface TemplateOptions {
  /** Custom formatters. With `{ stars }`, the field `{rating:stars}` calls `stars(rating)`. */
  readonly formats?: Formats;
}

interface Field {
  /** The field as it was written. The inserted value gets the same styles. */
  readonly source: Text;
  readonly position: number;
  readonly read: Expression;
}

/** One text of the source, cut into literal pieces and fields. */
type Pieces = (Text | Field)[];

function located<T>(source: string, position: number, run: () => T): T {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof UniMessageError)) throw error;
    const where = `Template, position ${position}, ${source.slice(0, 60)}`;
    throw new UniMessageError(error.code, `${where}: ${error.message}`, { cause: error });
  }
}

function numbering(): (digits: string) => number {
  let next = 0;
  let numbered = false;
  return (digits) => {
    if (digits === "" ? numbered : next > 0) throw fault("{} and {0} cannot be mixed.");
    numbered = digits !== "";
    return numbered ? Number(digits) : next++;
  };
}

function parse(text: Text, offset: number, compile: (field: string) => Expression): Pieces {
  const cut = textCutter(text);
  const pieces: Pieces = [];
  let done = 0;
  for (const { 0: whole, 1: field, index } of text.text.matchAll(/\{\{|\}\}|\{([^{}]*)\}|[{}]/g)) {
    const escaped = whole === "{{" || whole === "}}";
    pieces.push(cut(done, escaped ? index + 1 : index));
    done = index + whole.length;
    if (escaped) continue;
    const position = offset + index;
    const read = located(whole, position, () => {
      if (field !== undefined) return compile(field);
      throw fault(`This brace has no partner. Write ${whole}${whole} for a literal one.`);
    });
    pieces.push({ source: cut(index, done), position, read });
  }
  return [...pieces, cut(done, text.text.length)];
}

/**
 * Converts a primitive or a date to text. Other objects are not converted, so their code never runs
 * and their content never leaks into a chat.
 */
function printed(value: unknown): string | undefined {
  if (value instanceof Date) return Date.prototype.toJSON.call(value) ?? "Invalid Date";
  const primitive = ["string", "number", "bigint", "boolean"].includes(typeof value);
  return primitive ? String(value) : undefined;
}

function shown(value: unknown): string | Segment[] {
  const items: readonly unknown[] = Array.isArray(value) ? value : [value];
  const texts = items.map(printed);
  if (!texts.includes(undefined)) return texts.join(", ");
  if (Array.isArray(value) || isSegment(value) || isMessage(value)) {
    return collect(
      items.map((item, index) => texts[index] ?? item),
      [],
    );
  }
  throw wrongValue("The value", "text, a number, a segment or a message", value);
}

/**
 * Fills the fields. Plain values are merged with the text around them, and segments are inserted
 * unchanged.
 */
function fill(pieces: Pieces, values: TemplateValues, into: Segment[]): void {
  let run: Text[] = [];
  for (const piece of pieces) {
    if ("type" in piece) {
      run.push(piece);
      continue;
    }
    const value = located(piece.source.text, piece.position, () => shown(piece.read(values)));
    if (typeof value === "string") run.push(styledLike(piece.source, value));
    else {
      collect([mergeTexts(run), value], into);
      run = [];
    }
  }
  collect(mergeTexts(run), into);
}

function valuesOf(args: readonly unknown[]): TemplateValues {
  const last = args.at(-1);
  const plain = isObject(last) && !Array.isArray(last) && !isMessage(last);
  return { positional: Array.isArray(args[0]) ? args[0] : args, named: plain ? last : {} };
}

/**
 * A reusable message with fields to fill in. Use it for wording that comes from configuration or
 * translations. A template runs no code of its own, and inserted values are never parsed as
 * templates.
 *
 * @example
 * UniMessage.template("{:At(user, uid)} rolled {n}").format({ uid: "12", n: 6 });
 */
export class MessageTemplate {
  readonly #parts: readonly (Segment | Pieces)[];

  /** Parses the fields in the text segments of `source`. Other segments are kept unchanged. */
  constructor(source: MessageLike, { formats = {} }: TemplateOptions = {}) {
    const place = numbering();
    let offset = 0;
    this.#parts = flatten(source).map((segment) => {
      if (segment.type !== "text") return segment;
      const pieces = parse(segment, offset, (field) => compileField(field, place, formats));
      offset += segment.text.length;
      return pieces;
    });
  }

  /**
   * Creates a message by filling the fields from an array of positional values and an object of
   * named values. Throws if a field has no value.
   *
   * @example
   * const template = UniMessage.template("{} scored {points:.1f}");
   * template.format(["Alice"], { points: 9.5 }).toString(); // "Alice scored 9.5"
   */
  format(positional: readonly unknown[], named?: object): UniMessage;
  /**
   * Creates a message by filling the fields from the arguments. If the last argument is an object,
   * it holds the named values.
   *
   * @example
   * UniMessage.template("{} beat {}").format("Alice", "Bob").toString(); // "Alice beat Bob"
   */
  format(...values: unknown[]): UniMessage;
  format(...args: unknown[]): UniMessage {
    const values = valuesOf(args);
    const segments: Segment[] = [];
    for (const part of this.#parts) {
      if (Array.isArray(part)) fill(part, values, segments);
      else segments.push(part);
    }
    return new UniMessage(segments);
  }
}
