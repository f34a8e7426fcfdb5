import {
  type AdapterHost,
  asFields,
  type Heartbeat,
  type Socket,
  type SocketAddress,
  type SocketDialer,
  tryParseJson,
} from "../../src/adapter/index.js";
import type { BilibiliConfig } from "./config.js";
import type { BilibiliPart } from "./native.js";
import { OP, readPackets, writePacket } from "./packets.js";

export type BilibiliHost = AdapterHost<BilibiliConfig, BilibiliPart>;

const HEARTBEAT = 30_000;

/** The addresses and credentials for one attempt to join a room. */
export interface Ticket {
  readonly room: string;
  readonly urls: readonly string[];
  readonly headers?: Record<string, string>;
  /** The body of the first packet. */
  readonly auth: string;
}

/**
 * Supplies the credentials for one room. The web interface and the open platform each implement it,
 * so that they can share `roomDialer`.
 */
export interface Entrance {
  /** Called before each connection attempt. */
  ticket(): Promise<Ticket>;
  /** Called when the room has accepted the ticket. */
  entered?(socket: Socket): void;
  /** Called when the room has refused the ticket. */
  refused?(): void;
  /** Called with each command, before it is dispatched. */
  command?(command: unknown): void;
}

/** The callbacks through which a room's socket reports to the adapter. */
export interface RoomListener {
  up(): void;
  down(reason: string): void;
  command(command: unknown, room: string): Promise<unknown>;
}

/**
 * Keeps one room's socket connected. Missed events cannot be replayed. Each attempt uses the next
 * host.
 */
export function roomDialer(
  host: BilibiliHost,
  entrance: Entrance,
  listener: RoomListener,
): SocketDialer {
  let ticket: Ticket;
  let attempts = 0;
  return {
    // The room has a heartbeat of its own.
    ping: false,
    async address(): Promise<SocketAddress> {
      ticket = await entrance.ticket();
      const { urls, headers } = ticket;
      return {
        url: host.config.url ?? urls[attempts++ % urls.length] ?? "",
        headers,
        credential: false,
      };
    },
    down: listener.down,
    open(socket, session) {
      const { room, auth } = ticket;
      let pulse: Heartbeat | undefined;
      const admitted = (answer: unknown): void => {
        const { code } = asFields(answer);
        if (code !== 0) {
          entrance.refused?.();
          socket.drop(`room ${room} refused the token (${code})`);
          return;
        }
        const beat = (): void => socket.send(writePacket(OP.heartbeat, "{}"));
        pulse = socket.heartbeat({ interval: HEARTBEAT, first: 0, beat });
        entrance.entered?.(socket);
        listener.up();
        session.ready();
      };
      socket.send(writePacket(OP.auth, auth));
      return {
        async message(frame) {
          const taken: Promise<unknown>[] = [];
          try {
            for (const { op, body } of readPackets(
              typeof frame === "string" ? Buffer.from(frame) : frame,
            )) {
              if (op === OP.heartbeatReply) pulse?.ack();
              else if (op === OP.authReply) admitted(tryParseJson(body.toString()));
              else if (op === OP.command && body.length > 0) {
                const command = tryParseJson(body.toString()) ?? body.toString();
                entrance.command?.(command);
                taken.push(listener.command(command, room));
              }
            }
          } finally {
            await Promise.all(taken);
          }
        },
      };
    },
  };
}
