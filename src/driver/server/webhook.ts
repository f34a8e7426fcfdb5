import type { Logger } from "../../base/logger.js";
import { messageOf, UniMessageError } from "../../error.js";
import { decodeText, flatHeaders } from "../http/response.js";

/** A request that a platform made to the bot. */
export interface WebhookRequest {
  /** The method, in upper case. */
  method: string;
  /** The path, without the query. */
  path: string;
  /** The query. */
  query: URLSearchParams;
  /** The headers, with lower-case names. */
  headers: Record<string, string | undefined>;
  /** The raw body. Verify signatures against these bytes. */
  body: Uint8Array;
  /** The body as UTF-8 text. */
  readonly text: string;
}

/** The response to a {@link WebhookRequest}. */
export interface WebhookResponse {
  /** The default is 200. */
  status?: number;
  /** Headers, in any case. */
  headers?: Record<string, string>;
  /** A body sent as JSON. */
  json?: unknown;
  /** A body sent as text. */
  body?: string;
}

/**
 * Handles a platform's requests. If it throws, the response is 500, or 503 for a `"stopped"` error.
 */
export type WebhookHandler = (
  request: WebhookRequest,
) => WebhookResponse | Promise<WebhookResponse>;

/** The default limit of a request's body, in bytes. */
export const MAX_BODY = 32 * 1024 * 1024;

/** A request whose query and text are decoded only if they are read. */
export class ReceivedRequest implements WebhookRequest {
  readonly #search: string;
  #query: URLSearchParams | undefined;
  #text: string | undefined;

  constructor(
    public method: string,
    public path: string,
    search: string,
    public headers: Record<string, string | undefined>,
    public body: Uint8Array,
  ) {
    this.#search = search;
  }

  get query(): URLSearchParams {
    this.#query ??= new URLSearchParams(this.#search);
    return this.#query;
  }

  get text(): string {
    this.#text ??= decodeText(this.body);
    return this.#text;
  }
}

/** A response with its body encoded. */
export interface EncodedResponse {
  status: number;
  headers: Record<string, string>;
  body: string | undefined;
}

/** Encodes a response's body and sets its Content-Type. */
export function encodeResponse({
  status = 200,
  headers: given,
  json,
  body,
}: WebhookResponse): EncodedResponse {
  const headers: Record<string, string> = {};
  for (const [name, value] of Object.entries(given ?? {})) headers[name.toLowerCase()] = value;
  const text = json === undefined ? body : JSON.stringify(json);
  if (!text || status === 204 || status === 205 || status === 304)
    return { status, headers, body: undefined };
  headers["content-type"] ??= json === undefined ? "text/plain; charset=utf-8" : "application/json";
  return { status, headers, body: text };
}

/** The response to a body that exceeds the limit. */
export function tooLarge(limit: number, logger: Logger | undefined): WebhookResponse {
  logger?.warn({ limit }, `A request was refused: its body is larger than ${limit} bytes.`);
  return { status: 413, body: `The body is larger than ${limit} bytes.` };
}

/** Logs a handler's error, and returns a response that reveals nothing about it. */
export function handlerFailed(error: unknown, logger: Logger | undefined): WebhookResponse {
  // The stop has been logged, and the platform is asked to deliver again.
  if (error instanceof UniMessageError && error.code === "stopped") return { status: 503 };
  logger?.error({ err: error }, `A webhook handler failed: ${messageOf(error)}`);
  return { status: 500 };
}

function webResponse(response: WebhookResponse): Response {
  const { status, headers, body } = encodeResponse(response);
  return new Response(body, { status, headers });
}

/**
 * Runs a handler on a web-standard request, with the same size limit and responses as the server.
 */
export async function handleFetch(
  request: Request,
  handler: WebhookHandler,
  { logger, maxBody = MAX_BODY }: { logger?: Logger; maxBody?: number } = {},
): Promise<Response> {
  try {
    const headers = flatHeaders(Object.fromEntries(request.headers));
    if (Number(headers["content-length"]) > maxBody) return webResponse(tooLarge(maxBody, logger));
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of request.body ?? []) {
      size += chunk.length;
      if (size > maxBody) return webResponse(tooLarge(maxBody, logger));
      chunks.push(chunk);
    }
    const { pathname, search } = new URL(request.url);
    const received = new ReceivedRequest(
      request.method,
      pathname,
      search,
      headers,
      Buffer.concat(chunks),
    );
    return webResponse(await handler(received));
  } catch (error) {
    return webResponse(handlerFailed(error, logger));
  }
}
