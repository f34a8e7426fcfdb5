import { UniMessageError } from "../error.js";
import { isObject, wrongValue } from "./invalid.js";
import { type MediaSource, STYLES, type Style, type StyleSpan } from "./segment.js";

/**
 * A style for a whole text, or for the range from `start` to `end`. Negative offsets count from the
 * end.
 */
export type StyleInput = Style | (Partial<StyleSpan> & { readonly style: Style });

/** Returns the value if it is a string, and throws otherwise. */
export function checkString(what: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw wrongValue(what, "a string", value);
}

/**
 * Returns an id as a string. A number must be a safe integer, because a larger one may have lost
 * digits.
 */
export function checkId(what: string, id: unknown): string {
  if (typeof id === "string") return id;
  if (typeof id === "bigint" || Number.isSafeInteger(id)) return String(id);
  const hint = typeof id === "number" ? "Pass its exact digits in quotes." : undefined;
  throw wrongValue(what, "a string", id, hint);
}

/** Returns the value if it is one of the choices, and throws otherwise. */
export function checkChoice<T extends string>(
  what: string,
  choices: readonly T[],
  value: unknown,
): T {
  for (const choice of choices) if (choice === value) return choice;
  throw wrongValue(what, `one of ${choices.join(", ")}`, value);
}

function offset(value: number, length: number): number {
  if (!Number.isInteger(value)) throw wrongValue("A style's offset", "an integer", value);
  return value < 0 ? length + value : value;
}

/** The span that a style covers in a text of this length. */
export function toSpan(input: StyleInput, length: number): StyleSpan {
  const given: Partial<StyleSpan> = typeof input === "object" && input ? input : { style: input };
  const style = checkChoice("A style", STYLES, given.style);
  const start = offset(given.start ?? 0, length);
  const span = { style, start, end: offset(given.end ?? length, length) };
  if (style === "pre" && given.language) {
    return { ...span, language: checkString("A language", given.language) };
  }
  if (style !== "link") return span;
  if (typeof given.url === "string" && given.url) return { ...span, url: given.url };
  throw new UniMessageError("invalid", "This link has no url.", {
    hint: 'Write { style: "link", url: "https://example.com" }.',
  });
}

const SOURCES = "Give it { url }, { path }, { raw } or { id }.";

/**
 * Validates the fields of a media segment. It converts the id to a string, and adds `https://` to a
 * URL without a scheme.
 */
export function checkMedia<Input extends MediaSource>(type: string, input: Input): Input {
  if (!isObject(input)) throw wrongValue(`The ${type}'s source`, "an object", input, SOURCES);
  const { url, id, path, raw }: MediaSource = input;
  if (!url && !id && !path && !raw) {
    throw new UniMessageError("invalid", `This ${type} has no source.`, { hint: SOURCES });
  }
  for (const key of ["url", "path", "name", "mimeType"] as const) {
    if (input[key]) checkString(`The ${type}'s ${key}`, input[key]);
  }
  if (raw && !(ArrayBuffer.isView(raw) && raw.BYTES_PER_ELEMENT === 1)) {
    throw wrongValue(`The ${type}'s raw`, "a Uint8Array", raw);
  }
  const fields = id ? { ...input, id: checkId(`The ${type}'s id`, id) } : input;
  const lacksScheme = url && !/^[a-z][a-z\d+.-]*:(?!\d+(?:\/|$))/i.test(url);
  return lacksScheme ? { ...fields, url: `https://${url.replace(/^\/\//, "")}` } : fields;
}
