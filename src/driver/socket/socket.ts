import type { Heartbeat, HeartbeatOptions } from "./heartbeat.js";

export type { Heartbeat, HeartbeatOptions } from "./heartbeat.js";

/** One WebSocket connection, dialled or accepted. */
export interface Socket {
  /** Sends a text or binary frame. It throws `"not_sent"` when the socket is not open. */
  send(data: string | Uint8Array): void;
  /** Closes politely, and cuts the connection if the peer withholds its reply. */
  close(code?: number, reason?: string): void;
  /** Cuts the connection now. The listener's `close` gets code 1006 and this reason. */
  drop(reason: string): void;
  /** Stops reading, so that the peer has to wait. A paused socket is never judged dead. */
  pause(): void;
  /** Reads again. */
  resume(): void;
  /** Whether frames can be sent. */
  readonly open: boolean;
  /**
   * Calls `beat` at each interval, and drops the socket when no `ack` comes in time. It ends with
   * the socket, and a second call replaces the first.
   */
  heartbeat(options: HeartbeatOptions): Heartbeat;
}

/** Hears a socket. What it throws is logged and stops nothing. */
export interface SocketListener {
  /** A frame arrived: a string for text, bytes for binary. The next does not wait for a promise. */
  message(data: string | Uint8Array): void | Promise<void>;
  /** The socket ended. This is called once. */
  close?(code: number, reason: string): void;
  /** Whether a call waits for its answer on this socket, which must then be read on under load. */
  awaitsAnswer?(): boolean;
}

/** The settings that both ends of a WebSocket take. */
export interface SocketLimits {
  /** The milliseconds between WebSocket pings, or `false` for none. The default is 30 seconds. */
  ping?: number | false;
  /** The largest incoming message in bytes. The default is 64 MiB. */
  maxFrame?: number;
  /**
   * The close code when the bot stops: by default 1000 as a client and 1001 as a server. Some peers
   * take these two as a sign never to come back.
   */
  closeCode?: number;
}

/** The default of {@link SocketLimits.maxFrame}. */
export const MAX_FRAME = 64 * 1024 * 1024;
