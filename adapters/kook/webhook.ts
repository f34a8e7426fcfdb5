import {
  asFields,
  asString,
  type Fields,
  type Logger,
  safeEqual,
  type WebhookHandler,
} from "../../src/adapter/index.js";
import { UniMessageError } from "../../src/message/core.js";
import type { KookConfig } from "./config.js";
import { readFrame } from "./frames.js";

/**
 * Decrypts a webhook body. It is Base64 of a 16-byte IV followed by the Base64 ciphertext. The
 * cipher is AES-256-CBC, with the key padded with NUL bytes:
 * https://github.com/kaiheila/api-docs/blob/5edf3ed/docs/zh-cn/webhook.md
 */
function decrypt(encrypted: unknown, encryptKey: string): Fields | undefined {
  const { createDecipheriv } = process.getBuiltinModule("node:crypto");
  try {
    const outer = Buffer.from(asString(encrypted) ?? "", "base64");
    const key = Buffer.concat([Buffer.from(encryptKey)], 32);
    const cipher = createDecipheriv("aes-256-cbc", key, outer.subarray(0, 16));
    const inner = Buffer.from(outer.subarray(16).toString(), "base64");
    return readFrame(Buffer.concat([cipher.update(inner), cipher.final()]).toString());
  } catch {
    return undefined;
  }
}

/**
 * Handles KOOK's webhook requests. They are not signed: each one contains the Verify Token instead.
 */
export function webhookHandler(
  { secret, encryptKey }: NonNullable<KookConfig["webhook"]>,
  logger: Logger,
  take: (frame: Fields) => Promise<void>,
): WebhookHandler {
  let warned = false;
  return async ({ method, body }) => {
    if (method !== "POST") return { status: 405 };
    const outer = readFrame(body);
    if (!outer) return { status: 400 };
    const frame = encryptKey === undefined ? outer : decrypt(outer.encrypt, encryptKey);
    const { verify_token: token, channel_type: kind, challenge } = asFields(frame?.d);
    // Respond in the same way to every failure, to prevent a padding oracle attack.
    if (!frame || !safeEqual(asString(token), secret)) {
      const text =
        "A request was refused. If KOOK sent it, check webhook.secret and webhook.encryptKey.";
      if (!warned) logger.warn({ encrypted: "encrypt" in outer }, text);
      warned = true;
      return { status: 401 };
    }
    if (kind === "WEBHOOK_CHALLENGE") return { json: { challenge } };
    try {
      await take(frame);
      return { status: 200 };
    } catch (error) {
      if (!(error instanceof UniMessageError)) throw error;
      return { status: 503 };
    }
  };
}
