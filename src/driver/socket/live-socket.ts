import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { Logger } from "../../base/logger.js";
import { messageOf, PlatformError } from "../../error.js";
import { type Heartbeat, type HeartbeatOptions, HeartbeatTimer } from "./heartbeat.js";
import type { Socket, SocketLimits, SocketListener } from "./socket.js";

const PING_INTERVAL = 30_000;
const CLOSE_TIMEOUT = 2000;
const MAX_UNSENT = 256 * 1024 * 1024;
const MAX_REASON_BYTES = 123;

/** A {@link Socket} over an open connection of the ws package. */
export class LiveSocket implements Socket {
  /** Resolves once the connection has ended and the listener has been notified. */
  readonly closed: Promise<{ code: number; reason: string }>;
  readonly #ws: WebSocket;
  readonly #logger: Logger;
  readonly #ping: HeartbeatTimer | undefined;
  #heartbeat: HeartbeatTimer | undefined;
  #listener: SocketListener | undefined;
  #closing: NodeJS.Timeout | undefined;
  #idle: NodeJS.Timeout | undefined;
  /** Why this side ended the connection. */
  #fault: string | undefined;

  /** @internal Users have no types for ws, so the declarations must not name it. */
  constructor(ws: WebSocket, wire: Duplex, logger: Logger, { ping = PING_INTERVAL }: SocketLimits) {
    this.#ws = ws;
    this.#logger = logger;
    if (ping !== false) {
      const timer = this.#startHeartbeat(
        { interval: ping, beat: () => ws.ping() },
        "the peer went silent",
      );
      this.#ping = timer;
      // Any byte counts, so that a large frame on a slow link is not mistaken for a dead peer.
      wire.on("data", () => timer.ack());
    }
    ws.on("message", (data, binary) => {
      if (this.#fault !== undefined || !Buffer.isBuffer(data)) return;
      this.#idle?.refresh();
      try {
        const result = this.#listener?.message(binary ? data : data.toString());
        if (result instanceof Promise) result.catch(this.#report);
      } catch (error) {
        this.#report(error);
      }
    });
    ws.on("error", (error) => {
      // ws has sent the fitting close code already.
      this.#fault ??= error.message;
      logger.warn({}, `A WebSocket was closed: ${error.message}.`);
      this.close();
    });
    this.closed = new Promise((resolve) => {
      ws.once("close", (code, given) => {
        this.#stopHeartbeats();
        clearTimeout(this.#closing);
        clearTimeout(this.#idle);
        const reason = this.#fault ?? given.toString();
        this.#guard(() => this.#listener?.close?.(code, reason));
        resolve({ code, reason });
      });
    });
  }

  /**
   * Attaches the listener that `open` returns. If `open` throws, the error is logged and the socket
   * closes.
   */
  listen(open: () => SocketListener): void {
    try {
      this.#listener = open();
    } catch (error) {
      this.#report(error);
      this.close(1011);
    }
  }

  get open(): boolean {
    return this.#ws.readyState === this.#ws.OPEN;
  }

  send(data: string | Uint8Array): void {
    if (!this.open) throw new PlatformError("not_sent", "The WebSocket is not open.");
    if (this.#ws.bufferedAmount > MAX_UNSENT) {
      throw new PlatformError("not_sent", "The peer is not reading from the WebSocket.");
    }
    this.#ws.send(data);
  }

  close(code = 1000, reason = ""): void {
    if (this.#closing || this.#ws.readyState === this.#ws.CLOSED) return;
    this.#stopHeartbeats();
    this.#closing = setTimeout(
      () => this.drop(reason || "the peer did not answer the close"),
      CLOSE_TIMEOUT,
    );
    const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES));
    // The peer's reply has to be read.
    this.#ws.resume();
    this.#ws.close(code, reason.slice(0, read));
  }

  /** Closes once no frame has come for `ms` milliseconds. A paused socket may hold unread ones. */
  closeWhenIdle(ms: number): void {
    if (!this.open) return;
    this.#idle ??= setTimeout(() => {
      if (this.#ws.isPaused) this.#idle?.refresh();
      else this.close(1000, "a new connection has taken over");
    }, ms);
  }

  drop(reason: string): void {
    this.#fault ??= reason;
    this.#stopHeartbeats();
    this.#ws.terminate();
  }

  pause(): void {
    if (this.open) this.#ws.pause();
  }

  resume(): void {
    if (!this.#ws.isPaused) return;
    this.#ws.resume();
    this.#ping?.resumed();
    this.#heartbeat?.resumed();
  }

  heartbeat(options: HeartbeatOptions): Heartbeat {
    this.#heartbeat?.stop();
    const timer = this.#startHeartbeat(options, "a heartbeat was missed");
    this.#heartbeat = timer;
    if (!this.open) timer.stop();
    return { ack: () => timer.ack() };
  }

  #startHeartbeat(options: HeartbeatOptions, reason: string): HeartbeatTimer {
    const { beat } = options;
    return new HeartbeatTimer(
      { ...options, beat: beat && (() => this.open && this.#guard(beat)) },
      () => this.#ws.isPaused,
      () => this.drop(reason),
    );
  }

  #stopHeartbeats(): void {
    this.#ping?.stop();
    this.#heartbeat?.stop();
  }

  #guard(run: () => unknown): void {
    try {
      const result = run();
      if (result instanceof Promise) result.catch(this.#report);
    } catch (error) {
      this.#report(error);
    }
  }

  readonly #report = (error: unknown): void => {
    this.#logger.error({ err: error }, `A WebSocket listener failed: ${messageOf(error)}`);
  };
}
