import {
  asFields,
  asNumber,
  asString,
  type Fields,
  type Heartbeat,
  required,
  type Socket,
  type SocketDialer,
  type SocketListener,
  type SocketSession,
} from "../../src/adapter/index.js";
import { PlatformError, UniMessageError } from "../../src/message/core.js";
import { type Client, type KookHost, TOKEN_HINT } from "./client.js";
import { readFrame } from "./frames.js";
import { Sequence } from "./sequence.js";

/**
 * The gateway's frame types:
 * https://github.com/kaiheila/api-docs/blob/5edf3ed/docs/zh-cn/websocket.md
 */
const SIGNAL = {
  event: 0,
  hello: 1,
  ping: 2,
  pong: 3,
  resume: 4,
  reconnect: 5,
  resumed: 6,
} as const;
const BAD_TOKEN = [40101, 40102];
/** How long a hello or a pong may take, in milliseconds. */
const ANSWER_WITHIN = 6000;
/**
 * When to repeat a ping that got no pong, in milliseconds: two seconds after the timeout, and four
 * seconds after that.
 */
const PING_AGAIN = [8000, 12_000];
/**
 * How long to wait for a missing sequence number before asking KOOK to resend it, in milliseconds.
 */
const ASK_AFTER = 100;
/**
 * How long later events are then buffered, in milliseconds. KOOK says to buffer them, but not for
 * how long: https://developer.kookapp.cn/doc/websocket
 */
const HOLD_FOR = 700;
const MAX_AHEAD = 5000;
/** After this many failed attempts, a new gateway address is requested. */
const SAME_ADDRESS = 2;
const RESUME_ATTEMPTS = 4;

/** What the gateway tells its adapter. */
export interface GatewayEvents {
  up(): void;
  down(reason: string): void;
  /** If it rejects, KOOK is asked to replay from that event on. */
  dispatch(frame: Fields): Promise<void>;
}

/** Keeps the state of KOOK's gateway that must survive a reconnect, such as the session. */
export class Gateway {
  session: { id: string; readonly sequence: Sequence } | undefined;
  /** The attempts since the last hello. */
  attempts = 0;
  everUp = false;
  url: string | undefined;

  constructor(
    readonly host: KookHost,
    private readonly client: Client,
    readonly events: GatewayEvents,
  ) {}

  /** For `host.dial`. */
  get dialer(): SocketDialer {
    return {
      ping: false,
      address: async () => ({ url: await this.#address(), credential: false }),
      open: (socket, handshake) => new Connection(this, socket, handshake),
      down: (reason) => this.events.down(reason),
    };
  }

  /** Discards the session, and dispatches the events that it still buffered. */
  endSession(): void {
    const { session } = this;
    if (!session) return;
    this.host.logger.warn(
      {},
      "The session cannot be resumed: events until the next one are missed.",
    );
    this.session = undefined;
    // These cannot be replayed, so failures are ignored here. The app logs any event that it
    // refuses.
    void Promise.allSettled(session.sequence.release().map((frame) => this.events.dispatch(frame)));
  }

  async #address(): Promise<string> {
    if (this.url === undefined || this.attempts >= SAME_ADDRESS) {
      const query = { compress: this.host.config.compress === false ? 0 : 1 };
      const answer = await this.client.call("GET", "gateway/index", { query });
      this.url = required(asString(asFields(answer).url), "url");
    }
    if (this.attempts++ >= RESUME_ATTEMPTS) this.endSession();
    const url = new URL(this.url);
    this.host.hide(url.searchParams.get("token") ?? "");
    if (this.session) {
      url.searchParams.set("resume", "1");
      url.searchParams.set("sn", String(this.session.sequence.last));
      url.searchParams.set("session_id", this.session.id);
    }
    return url.href;
  }
}

class Connection implements SocketListener {
  #heartbeat: Heartbeat | undefined;
  /** The wait for the hello, or the repeats of a ping. */
  #timers: NodeJS.Timeout[];
  #gap: NodeJS.Timeout | undefined;

  constructor(
    private readonly gateway: Gateway,
    private readonly socket: Socket,
    private readonly handshake: SocketSession,
  ) {
    this.#timers = [setTimeout(() => socket.drop("no hello came"), ANSWER_WITHIN)];
  }

  message(data: string | Uint8Array): void {
    // Ignore frames from a closing socket. KOOK replays them after the resume.
    if (!this.socket.open) return;
    const frame = readFrame(data) ?? {};
    const { code = 0, session_id: id } = asFields(frame.d);
    if (frame.s === SIGNAL.event) this.#event(frame);
    else if (frame.s === SIGNAL.pong) {
      this.#clearTimers();
      this.#heartbeat?.ack();
    } else if (frame.s === SIGNAL.hello && code !== 0) this.#refused(Number(code));
    else if (frame.s === SIGNAL.hello) this.#begin(asString(id), false);
    else if (frame.s === SIGNAL.resumed) this.#begin(asString(id), true);
    else if (frame.s === SIGNAL.reconnect) {
      this.gateway.endSession();
      this.gateway.url = undefined;
      this.socket.close(1000, "asked to reconnect");
    } else
      this.gateway.host.logger.warn({}, "A gateway frame was not understood, and was skipped.");
  }

  close(): void {
    this.#clearTimers();
    clearTimeout(this.#gap);
  }

  #clearTimers(): void {
    for (const timer of this.#timers.splice(0)) clearTimeout(timer);
  }

  #send(signal: number): void {
    const sn = this.gateway.session?.sequence.last ?? 0;
    if (this.socket.open) this.socket.send(JSON.stringify({ s: signal, sn }));
  }

  /**
   * Handles a refused hello. The gateway address has its own token, which expires. So after a first
   * successful connection, this only reconnects: the request for a new address checks the bot's
   * token.
   */
  #refused(status: number): void {
    const text = `kook: the gateway refused the bot (${status}).`;
    this.gateway.url = undefined;
    if (this.gateway.everUp || !BAD_TOKEN.includes(status)) this.socket.drop(text);
    else this.handshake.fail(new PlatformError("unauthorized", text, { status, hint: TOKEN_HINT }));
  }

  #begin(id: string | undefined, resumed: boolean): void {
    const { gateway } = this;
    if (id !== undefined && id !== gateway.session?.id) {
      if (!resumed) gateway.endSession();
      gateway.session ??= { id, sequence: new Sequence() };
      gateway.session.id = id;
    }
    if (this.#heartbeat) return;
    this.#clearTimers();
    const ping = (): void => this.#send(SIGNAL.ping);
    this.#heartbeat = this.socket.heartbeat({
      interval: 25_000 + Math.random() * 10_000,
      timeout: Math.max(...PING_AGAIN) + ANSWER_WITHIN,
      beat: () => {
        this.#timers = PING_AGAIN.map((delay) => setTimeout(ping, delay));
        ping();
      },
    });
    gateway.attempts = 0;
    gateway.everUp = true;
    gateway.events.up();
    this.handshake.ready();
    this.#watchGap();
  }

  #event(frame: Fields): void {
    const sequence = this.gateway.session?.sequence;
    const sn = asNumber(frame.sn);
    const last = sequence?.last;
    this.#dispatch(sequence && sn !== undefined ? sequence.add(sn, frame) : [frame]);
    if (sequence?.last !== last) this.#stopWatching();
    if ((sequence?.ahead ?? 0) > MAX_AHEAD) this.#skipGap();
    this.#watchGap();
  }

  #dispatch(frames: readonly Fields[]): void {
    const { session, events } = this.gateway;
    for (const frame of frames) {
      events.dispatch(frame).catch((error: unknown) => {
        const sn = asNumber(frame.sn);
        if (error instanceof UniMessageError && error.code === "stopped") return;
        if (!session || sn === undefined || this.gateway.session !== session) return;
        session.sequence.rewind(sn);
        this.socket.drop("an event was not taken");
      });
    }
  }

  #stopWatching(): void {
    clearTimeout(this.#gap);
    this.#gap = undefined;
  }

  /**
   * Asks KOOK to resend missing events. Later events are buffered only briefly, because a gap
   * blocks every chat.
   */
  #watchGap(): void {
    if (this.#gap || !this.gateway.session?.sequence.ahead) return;
    this.#gap = setTimeout(() => {
      this.#send(SIGNAL.resume);
      this.#gap = setTimeout(() => {
        this.#gap = setTimeout(() => this.#skipGap(), ANSWER_WITHIN - HOLD_FOR);
        this.#dispatch(this.gateway.session?.sequence.release() ?? []);
      }, HOLD_FOR);
    }, ASK_AFTER);
  }

  #skipGap(): void {
    const { session, host } = this.gateway;
    this.#stopWatching();
    if (!session?.sequence.ahead) return;
    host.logger.warn(
      {},
      `KOOK did not deliver event ${session.sequence.last + 1}, which is skipped.`,
    );
    this.#dispatch(session.sequence.skip());
    this.#watchGap();
  }
}
