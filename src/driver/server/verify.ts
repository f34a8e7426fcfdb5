import type { Logger } from "../../base/logger.js";
import type { WebhookRequest } from "./webhook.js";

type Data = string | Uint8Array;

/** What precedes the 32 bytes of an Ed25519 public key in SPKI form (RFC 8410). */
const ED25519_PREFIX = "302a300506032b6570032100";

/**
 * Compares two secrets in constant time, whatever their lengths. It returns `false` if either is
 * `undefined`.
 *
 * @example
 * declare const request: WebhookRequest;
 * const isAuthentic = safeEqual(request.headers["x-secret"], secret);
 */
export function safeEqual(
  a: string | Uint8Array | undefined,
  b: string | Uint8Array | undefined,
): boolean {
  if (a === undefined || b === undefined) return false;
  const { createHash, timingSafeEqual } = process.getBuiltinModule("node:crypto");
  return timingSafeEqual(
    createHash("sha256").update(a).digest(),
    createHash("sha256").update(b).digest(),
  );
}

/**
 * Computes the HMAC of `data`. The items of a list are signed as if they were concatenated, so a
 * raw body needs no decoding.
 *
 * @example
 * declare const request: WebhookRequest;
 * const expected = hmac("sha256", secret, [`${request.headers["x-timestamp"]}:`, request.body]);
 * const isAuthentic = safeEqual(request.headers["x-signature"], expected);
 */
export function hmac(
  algorithm: "sha1" | "sha256" | "sha512",
  key: string | Uint8Array,
  data: string | Uint8Array | readonly (string | Uint8Array)[],
  encoding: "hex" | "base64" | "base64url" = "hex",
): string {
  const mac = process.getBuiltinModule("node:crypto").createHmac(algorithm, key);
  const pieces: readonly Data[] =
    typeof data === "string" || data instanceof Uint8Array ? [data] : data;
  for (const piece of pieces) mac.update(piece);
  return mac.digest(encoding);
}

/**
 * Tells whether a time is at most `toleranceMs` before or after now. It returns `false` for `NaN`.
 * For webhook requests, prefer {@link acceptsTime}, which also logs the refusal.
 *
 * @example
 * isFresh(Date.now() - 60_000, 300_000); // true
 */
export function isFresh(timestampMs: number, toleranceMs: number): boolean {
  return Math.abs(Date.now() - timestampMs) <= toleranceMs;
}

/**
 * Tells whether a request's timestamp is within `toleranceMs` of now, to prevent replays. Call it
 * after the signature check. It logs a refusal, since the usual cause is this machine's clock.
 *
 * @example
 * declare const request: WebhookRequest;
 * const sentAt = Number(request.headers["x-timestamp"]) * 1000;
 * const status = acceptsTime(sentAt, 300_000, host.logger) ? undefined : 401;
 */
export function acceptsTime(timestampMs: number, toleranceMs: number, logger: Logger): boolean {
  if (isFresh(timestampMs, toleranceMs)) return true;
  const seconds = Math.round((Date.now() - timestampMs) / 1000);
  const fault = Number.isFinite(seconds)
    ? `is ${Math.abs(seconds)} s ${seconds > 0 ? "behind" : "ahead of"} this machine's clock, and at most ${toleranceMs / 1000} s are allowed. Check the clock, unless the request is an old one that was sent again`
    : "is missing or is not a number";
  logger.warn({ seconds }, `A request was refused: its time ${fault}.`);
  return false;
}

/**
 * Returns the token from a `Bearer` or `Token` authorization header, or else from the
 * `access_token` query parameter.
 *
 * @example
 * bearerToken({ headers: { authorization: "Bearer abc" }, query: new URLSearchParams() }); // "abc"
 */
export function bearerToken(
  request: Pick<WebhookRequest, "headers" | "query">,
): string | undefined {
  const header = /^(?:bearer|token) +(\S.*)$/i.exec(request.headers.authorization ?? "");
  return header?.[1] ?? request.query.get("access_token") ?? undefined;
}

/**
 * Tells whether a request's token equals `wanted`, and logs a refusal. If `wanted` is `undefined`,
 * every request is accepted.
 *
 * @example
 * declare const request: WebhookRequest;
 * const status = acceptsToken(bearerToken(request), secret, host.logger) ? undefined : 401;
 */
export function acceptsToken(
  given: string | undefined,
  wanted: string | undefined,
  logger: Logger,
): boolean {
  if (wanted === undefined || safeEqual(given, wanted)) return true;
  logger.warn({}, "A request was refused: its token is missing or wrong.");
  return false;
}

/**
 * Verifies an Ed25519 signature. The 32-byte key and the signature are bytes or hex. It returns
 * `false` for malformed input.
 *
 * @example
 * declare const request: WebhookRequest;
 * const { "x-timestamp": time = "", "x-signature": signature = "" } = request.headers;
 * const isAuthentic = verifyEd25519(publicKey, time + request.text, signature);
 */
export function verifyEd25519(
  publicKeyRaw: string | Uint8Array,
  data: string | Uint8Array,
  signature: string | Uint8Array,
): boolean {
  const { createPublicKey, verify } = process.getBuiltinModule("node:crypto");
  const raw = fromHex(publicKeyRaw);
  if (raw.length !== 32) return false;
  try {
    const der = Buffer.concat([fromHex(ED25519_PREFIX), raw]);
    const key = createPublicKey({ key: der, format: "der", type: "spki" });
    return verify(
      null,
      typeof data === "string" ? Buffer.from(data) : data,
      key,
      fromHex(signature),
    );
  } catch {
    return false;
  }
}

function fromHex(data: Data): Uint8Array {
  if (typeof data !== "string") return data;
  const bytes = Buffer.from(data, "hex");
  // Node silently stops decoding at the first character that is not hex.
  return bytes.length * 2 === data.length ? bytes : new Uint8Array();
}
