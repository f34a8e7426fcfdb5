import { PlatformError } from "unimessage";
import { asFields, asId, type BotApi, type Socket, type SocketCalls } from "unimessage/adapter";
import type { AcmePart } from "./native.js";

/** Each method makes one attempt. The error's code decides whether it is tried again. */
export function createApi(id: string, socket: Socket, calls: SocketCalls): BotApi<AcmePart> {
  async function call(action: string, params: unknown): Promise<unknown> {
    const answer = await calls.call((seq) => socket.send(JSON.stringify({ seq, action, params })));
    const { error, data } = asFields(answer);
    if (error === undefined) return data;
    throw new PlatformError("refused", `acme-id: ${action} was refused (${error}).`, { answer });
  }

  return {
    id,
    pacing: { chat: [{ count: 5, per: 1000 }] },
    call,
    async send(target, { action, params }) {
      return asId(asFields(await call(action, { room: target.id, ...params })).id);
    },
    async recall(target, message) {
      await call("delete", { room: target.id, message });
    },
  };
}
