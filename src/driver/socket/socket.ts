import type { Heartbeat, HeartbeatOptions } from "./heartbeat.js";

export type { Heartbeat, HeartbeatOptions } from "./heartbeat.js";

/** One WebSocket connection, outgoing or incoming. */
export interface Socket {
  /** Sends a text or binary frame. It throws `"not_sent"` when the socket is not open. */
  send(data: string | Uint8Array): void;
  /**
   * Starts the closing handshake, and terminates the connection if the peer does not reply in time.
   */
  close(code?: number, reason?: string): void;
  /** Terminates the connection at once. The listener's `close` gets code 1006 and this reason. */
  drop(reason: string): void;
  /** Stops reading, so that the peer has to wait. Heartbeats do not time out while it is paused. */
  pause(): void;
  /** Resumes reading. */
  resume(): void;
  /** Whether frames can be sent. */
  readonly open: boolean;
  /**
   * Calls `beat` at each interval, and drops the socket when no `ack` comes in time. It ends with
   * the socket, and a second call replaces the first.
   */
  heartbeat(options: HeartbeatOptions): Heartbeat;
}

/** Receives a socket's frames. An error that it throws is logged, and the socket stays open. */
export interface SocketListener {
  /**
   * Called for each frame, with a string for text and bytes for binary. The next frame does not
   * wait for the returned promise.
   */
  message(data: string | Uint8Array): void | Promise<void>;
  /** Called once, when the socket has closed. */
  close?(code: number, reason: string): void;
  /**
   * Tells whether a call awaits its response on this socket. If so, backpressure does not pause it.
   */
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
   * never reconnect after these two codes.
   */
  closeCode?: number;
}

/** The default of {@link SocketLimits.maxFrame}. */
export const MAX_FRAME = 64 * 1024 * 1024;
