import { once } from "node:events";
import { WebSocketServer } from "ws";
import type { AcmeElement } from "./native.js";

export const BOT = "100";
export const TOKEN = "the-good-token";

function textOf(content: readonly AcmeElement[]): string {
  return content.map((element) => (element.type === "text" ? element.text : "")).join("");
}

/** Why the platform would refuse this content, if it would. */
export function checkContent(content: readonly AcmeElement[]): string | undefined {
  if (content.length === 0) return "the message is empty";
  if (textOf(content).length > 2000) return "the text is too long";
  const stranger = content.some((one) => one.type === "mention" && !/^\d+$/.test(one.user));
  return stranger ? "no such user" : undefined;
}

/** The platform, on loopback. */
export async function startEmulator() {
  const sent: string[] = [];
  const server = new WebSocketServer({
    host: "127.0.0.1",
    port: 0,
    verifyClient: ({ req }, done) => done(req.headers.authorization === `Bearer ${TOKEN}`, 401),
  });

  function perform(action: string, params: { content: AcmeElement[] }) {
    if (action === "delete") return { data: {} };
    const error = action === "send" ? checkContent(params.content) : "no such action";
    return error ? { error } : { data: { id: `sent-${sent.push(textOf(params.content))}` } };
  }

  server.on("connection", (socket) => {
    socket.send(JSON.stringify({ type: "ready", user: BOT }));
    socket.on("message", (frame) => {
      const { seq, action, params } = JSON.parse(String(frame));
      socket.send(JSON.stringify({ type: "result", seq, ...perform(action, params) }));
    });
  });
  await once(server, "listening");

  function cut(): void {
    for (const socket of server.clients) socket.terminate();
  }

  return {
    url: `ws://127.0.0.1:${Object(server.address()).port}`,
    sent,
    cut,
    push(payload: object): void {
      for (const socket of server.clients) socket.send(JSON.stringify(payload));
    },
    close(): Promise<unknown> {
      cut();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
