import {
  acceptsTime,
  asFields,
  asId,
  type Fields,
  isFields,
  type Logger,
  tryParseJson,
  verifyEd25519,
  type WebhookHandler,
  type WebhookResponse,
} from "../../src/adapter/index.js";
import { UniMessageError } from "../../src/message/core.js";

const OP = { ack: 12, validation: 13 } as const;
/** What precedes the seed of an Ed25519 private key in PKCS #8 form (RFC 8410). */
const SEED_PREFIX = "302e020100300506032b657004220420";
/**
 * The validation request is unauthenticated, and is signed with the same key as events. So values
 * that could contain an event's JSON are refused, or anyone could get a forged event signed.
 */
const SAFE_TO_SIGN = /^[^{]{1,256}$/;
/** The largest body that is parsed before its signature is checked, in bytes. */
const MAX_UNSIGNED = 2048;

/**
 * Handles QQ's webhook requests. The Ed25519 seed is the app secret, repeated to 32 bytes:
 * https://github.com/tencent-connect/bot-docs/blob/645787a/docs/develop/api-v2/dev-prepare/interface-framework/sign.md
 */
export function webhookHandler(
  appSecret: string,
  maxAge: number,
  logger: Logger,
  take: (frame: Fields) => Promise<void>,
): WebhookHandler {
  const { createPrivateKey, createPublicKey, sign } = process.getBuiltinModule("node:crypto");
  const key = Buffer.concat([Buffer.from(SEED_PREFIX, "hex"), Buffer.alloc(32, appSecret)]);
  const secret = createPrivateKey({ key, format: "der", type: "pkcs8" });
  const publicKey = createPublicKey(secret).export({ format: "der", type: "spki" }).subarray(-32);

  const validate = (data: Fields): WebhookResponse => {
    const [time = "", token = ""] = [asId(data.event_ts), asId(data.plain_token)];
    if (!SAFE_TO_SIGN.test(time) || !SAFE_TO_SIGN.test(token)) return { status: 400 };
    const signature = sign(null, Buffer.from(time + token), secret).toString("hex");
    return { json: { plain_token: token, signature } };
  };

  return async ({ method, headers, body, text }) => {
    if (method !== "POST") return { status: 405 };
    // QQ does not sign the request that validates the webhook's address.
    const { op, d } = asFields(body.length <= MAX_UNSIGNED && tryParseJson(text));
    if (op === OP.validation) return validate(asFields(d));
    const { "x-signature-timestamp": time = "", "x-signature-ed25519": signature = "" } = headers;
    if (!verifyEd25519(publicKey, Buffer.concat([Buffer.from(time), body]), signature)) {
      return { status: 401, body: "The signature is wrong." };
    }
    if (!acceptsTime(Number(time) * 1000, maxAge, logger)) {
      return { status: 401, body: "The signature is too old." };
    }
    const frame = tryParseJson(text);
    if (!isFields(frame)) return { status: 400 };
    try {
      await take(frame);
    } catch (error) {
      if (error instanceof UniMessageError) return { status: 503 };
      throw error;
    }
    return { json: { op: OP.ack } };
  };
}
