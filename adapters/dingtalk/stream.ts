import {
  asFields,
  type Bot,
  type Fields,
  type Socket,
  type SocketDialer,
  tryParseJson,
} from "../../src/adapter/index.js";
import type { DingTalkApi } from "./bot.js";
import { type Client, given, type Host } from "./client.js";
import { CARD_TOPIC, MESSAGE_TOPIC } from "./native.js";

const SUBSCRIPTIONS = [
  { type: "CALLBACK", topic: MESSAGE_TOPIC },
  { type: "CALLBACK", topic: CARD_TOPIC },
  { type: "EVENT", topic: "*" },
];
/** How long an acknowledgement waits for the handlers, in milliseconds. */
const ANSWER_WITHIN = 2000;

function answer(socket: Socket, frame: Fields, code: 200 | 500, data: unknown): void {
  const { messageId } = asFields(frame.headers);
  if (!socket.open || messageId === undefined) return;
  const headers = { messageId, contentType: "application/json" };
  const message = code === 200 ? "OK" : "internal error";
  socket.send(JSON.stringify({ code, headers, message, data }));
}

async function take(socket: Socket, frame: Fields, api: DingTalkApi): Promise<void> {
  const taken = await api.receive(frame, ANSWER_WITHIN).then(
    () => true,
    () => false,
  );
  if (frame.type === "EVENT") {
    answer(socket, frame, 200, JSON.stringify({ status: taken ? "SUCCESS" : "LATER" }));
  } else answer(socket, frame, taken ? 200 : 500, '{"response":null}');
}

/**
 * Stream mode: JSON frames on a WebSocket, each connection with a ticket of its own.
 * https://github.com/open-dingtalk/developerpedia/blob/main/docs/learn/stream/protocol.md
 */
export function streamDialer(host: Host, client: Client, api: DingTalkApi): SocketDialer {
  const { apiRoot, appId: clientId, appSecret: clientSecret } = host.config;
  let bot: Bot | undefined;
  return {
    async address() {
      const opened = await client.post(
        "the request for a Stream ticket",
        `${apiRoot}/v1.0/gateway/connections/open`,
        { clientId, clientSecret, subscriptions: SUBSCRIPTIONS },
      );
      const ticket = given(opened, "ticket");
      host.hide(ticket);
      const url = new URL(given(opened, "endpoint"));
      url.searchParams.set("ticket", ticket);
      return { url: url.href, credential: false };
    },
    open(socket, session) {
      bot ??= api.connect();
      session.ready();
      return {
        message(data) {
          const text = typeof data === "string" ? data : Buffer.from(data).toString();
          const frame = asFields(tryParseJson(text));
          if (frame.type === undefined) return api.receive(text);
          if (frame.type !== "SYSTEM") return take(socket, frame, api);
          const { topic } = asFields(frame.headers);
          if (topic === "ping") answer(socket, frame, 200, frame.data);
          // DingTalk closes this socket in 10 seconds, and drops messages while the robot is
          // disconnected.
          if (topic === "disconnect") session.renew?.();
          return undefined;
        },
      };
    },
    down(reason) {
      if (bot) host.disconnect(bot, reason);
      bot = undefined;
    },
  };
}
