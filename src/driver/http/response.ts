import { parseJson } from "../../codec/json.js";
import { type ErrorCode, PlatformError, type PlatformErrorDetails } from "../../error.js";

/** A complete HTTP response, of any status. */
export interface HttpResponse {
  /** The HTTP status. */
  status: number;
  /** The headers, with lower-case names. Repeats are joined by a comma. */
  headers: Record<string, string | undefined>;
  /** The body as UTF-8 text. */
  readonly text: string;
  /** The raw body. */
  readonly bytes: Uint8Array;
  /** The body as JSON, or `undefined` if it is not JSON. Integers past 2^53 become strings. */
  json(): unknown;
}

const ANSWER_LENGTH = 500;

/** Bytes as UTF-8 text, without a byte order mark. */
export function decodeText(bytes: Uint8Array): string {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Headers with one string each. */
export function flatHeaders(
  headers: Record<string, string | string[] | undefined>,
): Record<string, string | undefined> {
  const flat: Record<string, string | undefined> = {};
  for (const name in headers) {
    const value = headers[name];
    flat[name.toLowerCase()] = Array.isArray(value) ? value.join(", ") : value;
  }
  return flat;
}

/** A response in memory. Its body is decoded only when it is read. */
export class BufferedResponse implements HttpResponse {
  readonly #body: string | Uint8Array;
  #text: string | undefined;

  constructor(
    public status: number,
    public headers: Record<string, string | undefined>,
    body: string | Uint8Array,
  ) {
    this.#body = body;
  }

  get text(): string {
    this.#text ??= typeof this.#body === "string" ? this.#body : decodeText(this.#body);
    return this.#text;
  }

  get bytes(): Uint8Array {
    return typeof this.#body === "string" ? Buffer.from(this.#body) : this.#body;
  }

  json(): unknown {
    try {
      return parseJson(this.text);
    } catch {
      return undefined;
    }
  }
}

/** A Retry-After header, in seconds or as a date, as milliseconds from now. */
export function retryAfterOf(header: string | undefined): number | undefined {
  if (!header) return undefined;
  const seconds = Number(header);
  const ms = Number.isNaN(seconds) ? Date.parse(header) - Date.now() : seconds * 1000;
  return Number.isFinite(ms) ? Math.max(0, Math.ceil(ms)) : undefined;
}

function codeOf(status: number): ErrorCode {
  if (status === 401) return "unauthorized";
  if (status === 429) return "rate_limited";
  return status >= 500 ? "outcome_unknown" : "refused";
}

/**
 * Creates the error for a failed HTTP response. Status 401 gives the code `"unauthorized"`, 429
 * `"rate_limited"`, 5xx `"outcome_unknown"` and any other `"refused"`. The error carries the parsed
 * body, or the start of its text, and the Retry-After header. Values in `details` override these.
 *
 * @example
 * const response = await host.request({ url: `${apiRoot}/send`, json: { text: "hi" } });
 * if (response.status !== 200) throw statusError(response, "pigeon: sending failed.");
 */
export function statusError(
  response: HttpResponse,
  message: string,
  details: PlatformErrorDetails = {},
): PlatformError {
  return new PlatformError(codeOf(response.status), message, {
    ...details,
    status: details.status ?? response.status,
    answer: details.answer ?? response.json() ?? response.text.slice(0, ANSWER_LENGTH),
    retryAfter: details.retryAfter ?? retryAfterOf(response.headers["retry-after"]),
  });
}
