import {
  asId,
  asNumber,
  asString,
  type Heartbeat,
  loadProtobuf,
  type ProtoMessage,
  required,
  type SocketDialer,
} from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import type { Client, VillaHost } from "./client.js";
import {
  EVENT,
  HEARTBEAT,
  HEARTBEAT_REPLY,
  KIND,
  LOGIN,
  LOGOUT,
  OUTCOME,
  readFrame,
  writeFrame,
} from "./frames.js";

const BEAT_EVERY = 20_000;

/** The callbacks through which the socket reports to the adapter. */
export interface SocketEvents {
  up(): void;
  down(reason: string): void;
  event(payload: unknown): Promise<void>;
}

/**
 * Keeps the bot logged in over a WebSocket. Events that are missed during a reconnect cannot be
 * replayed.
 */
export async function villaDialer(
  host: VillaHost,
  client: Client,
  events: SocketEvents,
): Promise<SocketDialer> {
  const { encode, decode } = await loadProtobuf();
  let device: ProtoMessage<typeof LOGOUT>;
  let logOut: (() => void) | undefined;
  host.onStop(() => logOut?.());
  return {
    // The protocol has a heartbeat of its own.
    ping: false,
    async address() {
      const { websocket_url, uid, platform, app_id, device_id } =
        await client.call("getWebsocketInfo");
      device = {
        uid: asId(uid),
        platform: asNumber(platform),
        app_id: asNumber(app_id),
        device_id: asString(device_id),
      };
      const url = host.config.url ?? required(asString(websocket_url), "websocket_url");
      return { url, credential: false };
    },
    down: events.down,
    open(socket, session) {
      let sent = 0;
      let pulse: Heartbeat | undefined;
      const send = (kind: number, body: Uint8Array): void =>
        socket.send(writeFrame(kind, sent++, body));
      const loggedIn = ({ code = 0, msg = "" }: ProtoMessage<typeof OUTCOME>): void => {
        // Wrong credentials fail earlier, at `getWebsocketInfo`. So this may be temporary:
        // reconnect.
        if (code !== 0) {
          socket.drop(`the login was refused (${code}): ${msg}`);
          return;
        }
        const beat = (): void =>
          send(KIND.heartbeat, encode(HEARTBEAT, { client_timestamp: String(Date.now()) }));
        pulse = socket.heartbeat({ interval: BEAT_EVERY, beat });
        logOut = () => {
          if (socket.open) send(KIND.logout, encode(LOGOUT, device));
        };
        events.up();
        session.ready();
      };
      send(
        KIND.login,
        encode(LOGIN, { ...device, token: `${client.home}.${client.secret}.${host.config.appId}` }),
      );
      return {
        async message(data) {
          const { kind, body } = readFrame(data);
          if (kind === KIND.event) await events.event(decode(EVENT, body));
          else if (kind === KIND.login) loggedIn(decode(OUTCOME, body));
          else if (kind === KIND.shutdown) socket.close(1000, "the server is shutting down");
          else if (kind === KIND.heartbeat) {
            const { code } = decode(HEARTBEAT_REPLY, body);
            if (code) socket.drop(`a heartbeat was refused (${code})`);
            else pulse?.ack();
          } else if (kind === KIND.kicked) {
            const { code = 0, msg = "" } = decode(OUTCOME, body);
            const hint = "Another process may have logged in as this bot.";
            logOut = undefined;
            session.fail(
              new PlatformError("refused", `villa: the bot was kicked off (${code}): ${msg}.`, {
                hint,
              }),
            );
          } else host.logger.debug({ kind }, "A frame was skipped.");
        },
      };
    },
  };
}
