import { PlatformError } from "../../error.js";
import { claim, type FileContent, sizeOf } from "../files/file-content.js";

/** One HTTP call. Give at most one of `json`, `form`, `multipart` and `body`. */
export interface HttpRequest {
  /** By default POST with a body, else GET. */
  method?: string;
  /** The full URL. Errors name only its origin. */
  url: string;
  /** Appended to the URL's query. Keys whose value is `undefined` are left out. */
  query?: Record<string, string | number | boolean | undefined>;
  /** Headers, with names in any letter case. They override the defaults. */
  headers?: Record<string, string>;
  /** A body sent as JSON. */
  json?: unknown;
  /** A body sent as a URL-encoded form. */
  form?: Record<string, string>;
  /** A body streamed as multipart/form-data, in the order of its keys. */
  multipart?: Record<string, string | FileContent>;
  /** A body sent as it is. */
  body?: string | Uint8Array | FileContent;
  /** The deadline of the whole call in milliseconds: 30 seconds, or 5 minutes for an upload. */
  timeout?: number;
  /** Ends the call with the code `"stopped"`. */
  signal?: AbortSignal;
}

/** A request as it goes on the wire. */
export interface WireRequest {
  /** The method, in upper case. */
  method: string;
  /** The full URL with its query. */
  url: string;
  /** The headers, with lower-case names. */
  headers: Record<string, string>;
  /** The encoded body. */
  body: string | Uint8Array | AsyncIterable<Uint8Array> | undefined;
}

/** The default User-Agent header. */
export const USER_AGENT = "unimessage";

const OCTET_STREAM = "application/octet-stream";

/**
 * Quotes a multipart name as browsers do, which servers expect. Other characters are sent as UTF-8.
 */
function quoted(name: string): string {
  // A final backslash would escape the closing quote for most parsers.
  return `"${name.replace(/["\r\n]|\\$/g, encodeURIComponent)}"`;
}

function mimeTypeOf(file: FileContent): string {
  return /^[ -~]+$/.test(file.mimeType) ? file.mimeType : OCTET_STREAM;
}

async function* streamPieces(
  pieces: readonly (Uint8Array | FileContent)[],
): AsyncGenerator<Uint8Array> {
  for (const piece of pieces) {
    if (piece instanceof Uint8Array) yield piece;
    else if (piece.body instanceof Uint8Array) yield piece.body;
    else {
      const expected = piece.size;
      let size = 0;
      for await (const chunk of claim(piece.body)) {
        size += chunk.length;
        if (expected !== undefined && size > expected) break;
        yield chunk;
      }
      if (expected !== undefined && size !== expected) {
        throw new PlatformError(
          "invalid",
          `The file does not have its stated size of ${expected} bytes.`,
        );
      }
    }
  }
}

function multipartBody(
  fields: Record<string, string | FileContent>,
  headers: Record<string, string>,
): AsyncIterable<Uint8Array> {
  const boundary = `unimessage-${crypto.randomUUID()}`;
  const pieces: (Uint8Array | FileContent)[] = [];
  let text = "";
  for (const [name, value] of Object.entries(fields)) {
    text += `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
    if (typeof value === "string") text += `\r\n\r\n${value}\r\n`;
    else {
      text += `; filename=${quoted(value.name)}\r\nContent-Type: ${mimeTypeOf(value)}\r\n\r\n`;
      pieces.push(Buffer.from(text), value);
      text = "\r\n";
    }
  }
  pieces.push(Buffer.from(`${text}--${boundary}--\r\n`));
  let length = 0;
  for (const piece of pieces) {
    length += piece instanceof Uint8Array ? piece.length : (sizeOf(piece) ?? Number.NaN);
  }
  headers["content-type"] = `multipart/form-data; boundary=${boundary}`;
  if (!Number.isNaN(length)) headers["content-length"] = String(length);
  return streamPieces(pieces);
}

function encodeBody(request: HttpRequest, headers: Record<string, string>): WireRequest["body"] {
  if (request.json !== undefined) {
    headers["content-type"] ??= "application/json";
    return JSON.stringify(request.json);
  }
  if (request.form) {
    headers["content-type"] ??= "application/x-www-form-urlencoded";
    return new URLSearchParams(request.form).toString();
  }
  if (request.multipart) return multipartBody(request.multipart, headers);
  const { body } = request;
  if (body === undefined || typeof body === "string" || body instanceof Uint8Array) return body;
  headers["content-type"] ??= mimeTypeOf(body);
  if (body.body instanceof Uint8Array) return body.body;
  if (body.size !== undefined) headers["content-length"] = String(body.size);
  return streamPieces([body]);
}

function withQuery(url: string, query: NonNullable<HttpRequest["query"]>): string {
  const params = new URLSearchParams();
  for (const [key, value] of Object.entries(query)) {
    if (value !== undefined) params.append(key, String(value));
  }
  if (params.size === 0) return url;
  // Every server reads %20 as a space, but not every server reads "+" as one.
  return `${url}${url.includes("?") ? "&" : "?"}${params.toString().replaceAll("+", "%20")}`;
}

/** Encodes a request's query and body, and fills in its method and headers. */
export function encodeRequest(request: HttpRequest): WireRequest {
  const headers: Record<string, string> = { "user-agent": USER_AGENT };
  for (const name in request.headers) {
    const value = request.headers[name];
    if (value !== undefined) headers[name.toLowerCase()] = value;
  }
  const body = encodeBody(request, headers);
  return {
    method: request.method?.toUpperCase() ?? (body === undefined ? "GET" : "POST"),
    url: request.query ? withQuery(request.url, request.query) : request.url,
    headers,
    body,
  };
}
