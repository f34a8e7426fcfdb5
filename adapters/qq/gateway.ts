import {
  asFields,
  asNumber,
  asString,
  type GatewayProtocol,
  required,
} from "../../src/adapter/index.js";
import { type ErrorCode, PlatformError } from "../../src/message/core.js";
import type { Client } from "./client.js";

const INTENTS = 'Set "intents" to those that the bot was granted at q.qq.com.';
const UPGRADE = "Upgrade unimessage.";
/**
 * The close codes after which the bot must not reconnect, each with its cause and its fix:
 * https://github.com/tencent-connect/bot-docs/blob/645787a/docs/develop/api-v2/dev-prepare/error-trace/websocket.md
 */
const FATAL: Readonly<Record<number, readonly [ErrorCode, string, string]>> = {
  4001: ["refused", "an opcode was refused", UPGRADE],
  4002: ["refused", "a payload was refused", UPGRADE],
  4010: ["config", "the shard is invalid", 'Check the config key "shard".'],
  4011: ["config", "the bot is in too many guilds for one connection", 'Set "shard".'],
  4012: ["refused", "the gateway version was refused", UPGRADE],
  4013: ["config", "the intents are invalid", INTENTS],
  4014: ["config", "an intent is not allowed", INTENTS],
  4914: ["unauthorized", "the bot is not published", 'Set "apiRoot" to the sandbox.'],
  4915: ["unauthorized", "the bot is banned", "Appeal at q.qq.com."],
};

/** Supplies the QQ-specific parts of the shared gateway protocol. */
export function gatewayProtocol(
  client: Client,
  identity: { readonly intents: number; readonly shard: readonly number[] },
  events: Pick<GatewayProtocol, "up" | "down" | "dispatch">,
): GatewayProtocol {
  const { platform } = client;
  let url: string | undefined;
  let token = "";
  const askForGateway = async (): Promise<string> => {
    const answer = asFields(await client.call("GET", "/gateway/bot"));
    const { remaining, reset_after: wait } = asFields(answer.session_start_limit);
    if (remaining !== 0) return required(asString(answer.url), "url");
    const text = `${platform}: the bot has started all the sessions that it may.`;
    throw new PlatformError("rate_limited", text, { retryAfter: asNumber(wait) });
  };
  return {
    ...events,
    async address(resuming) {
      // Asking for the gateway's address also renews a token that the gateway has refused.
      if (!resuming || url === undefined) url = await askForGateway();
      token = `QQBot ${await client.tokens.get()}`;
      return { url };
    },
    identify: () => ({ token, ...identity, properties: {} }),
    token: () => token,
    fatal(status) {
      const [code, cause, hint] = FATAL[status] ?? [];
      return (
        code && new PlatformError(code, `${platform}: ${cause} (${status}).`, { status, hint })
      );
    },
    expired: (code) => [4004, 4006, 4007].includes(code) || (code >= 4900 && code <= 4913),
  };
}
