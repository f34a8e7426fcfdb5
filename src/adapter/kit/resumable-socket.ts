import type { Logger } from "../../base/logger.js";
import { asFields, asNumber, asString, type Fields } from "../../codec/fields.js";
import { tryParseJson } from "../../codec/json.js";
import type { SocketAddress, SocketDialer, SocketSession } from "../../driver/socket/client.js";
import type { Heartbeat } from "../../driver/socket/heartbeat.js";
import type { Socket, SocketListener } from "../../driver/socket/socket.js";
import { messageOf, UniMessageError } from "../../error.js";

/**
 * The platform-specific parts of a WebSocket gateway with `{op, d, s, t}` frames, as Discord and QQ
 * have. Discord's close codes are listed at
 * https://docs.discord.com/developers/topics/opcodes-and-status-codes#gateway-gateway-close-event-codes
 */
export interface GatewayProtocol {
  /**
   * Returns the address for an attempt. If `resuming` is set, it may be the one from the last
   * READY.
   */
  address(resuming: boolean): SocketAddress | Promise<SocketAddress>;
  /** Returns the `d` field of the Identify frame. */
  identify(): object;
  /** Returns the `token` field of the Resume frame. */
  token(): string;
  /** Called when a session starts, with the `d` field of READY, or resumes, with `undefined`. */
  up(ready: Fields | undefined): void;
  /** Called when a session has ended. A reconnect follows. */
  down(reason: string): void;
  /** Handles a dispatch frame. If it rejects, the gateway is asked to replay from that frame. */
  dispatch(frame: Fields): Promise<void>;
  /** Returns an error if reconnecting after this close is pointless. */
  fatal(code: number, reason: string): Error | undefined;
  /** Tells whether a close code means that the session cannot be resumed. */
  expired(code: number): boolean;
}

const OP = {
  dispatch: 0,
  heartbeat: 1,
  identify: 2,
  resume: 6,
  reconnect: 7,
  invalidSession: 9,
  hello: 10,
  ack: 11,
} as const;
/** Closing with 1000 or 1001 would end the session. */
const KEEP_SESSION = 4000;
/**
 * After this many failed attempts, the resume address may be broken. The number is our own choice.
 */
const RESUME_ATTEMPTS = 3;

/** The state that is kept across reconnects. */
interface ResumeState {
  session: { readonly id: string; seq: number | null } | undefined;
  attempts: number;
}

class ResumableConnection implements SocketListener {
  #heartbeat: Heartbeat | undefined;
  #up = false;

  constructor(
    private readonly protocol: GatewayProtocol,
    private readonly state: ResumeState,
    private readonly socket: Socket,
    private readonly handshake: SocketSession,
    private readonly logger: Logger,
  ) {}

  message(data: string | Uint8Array): void {
    // Frames that arrive on a closing socket are ignored, because the resume replays them.
    if (!this.socket.open) return;
    const frame = asFields(tryParseJson(data));
    if (frame.op === OP.dispatch) this.#dispatch(frame);
    else if (frame.op === OP.ack) this.#heartbeat?.ack();
    else if (frame.op === OP.heartbeat) this.#beat();
    else if (frame.op === OP.hello)
      this.#handleHello(asNumber(asFields(frame.d).heartbeat_interval));
    else if (frame.op === OP.reconnect) this.socket.close(KEEP_SESSION, "asked to reconnect");
    else if (frame.op === OP.invalidSession) {
      if (frame.d !== true) this.#forget();
      this.socket.close(KEEP_SESSION, "the session is invalid");
    } else this.logger.warn({}, "A gateway frame was not understood, and was skipped.");
  }

  close(code: number): void {
    if (this.protocol.expired(code)) this.#forget();
  }

  #forget(): void {
    if (this.state.session) {
      this.logger.warn({}, "The session cannot be resumed: events until the next one are missed.");
    }
    this.state.session = undefined;
  }

  #send(op: number, d: unknown): void {
    this.socket.send(JSON.stringify({ op, d }));
  }

  readonly #beat = (): void => this.#send(OP.heartbeat, this.state.session?.seq ?? null);

  #handleHello(interval: number | undefined): void {
    if (this.#heartbeat || interval === undefined || interval <= 0) return;
    const first = interval * Math.random();
    this.#heartbeat = this.socket.heartbeat({ interval, first, beat: this.#beat });
    const { session } = this.state;
    if (!session) this.#send(OP.identify, this.protocol.identify());
    else
      this.#send(OP.resume, {
        token: this.protocol.token(),
        session_id: session.id,
        seq: session.seq,
      });
  }

  #dispatch(frame: Fields): void {
    const { state } = this;
    const ready = frame.t === "READY" ? asFields(frame.d) : undefined;
    const id = asString(ready?.session_id);
    if (id !== undefined) state.session = { id, seq: null };
    const { session } = state;
    if (!session) return;
    // Replayed events arrive before RESUMED, and they need a connected bot.
    if (id !== undefined || !this.#up) {
      this.protocol.up(id === undefined ? undefined : ready);
      this.handshake.ready();
      this.#up = true;
      state.attempts = 0;
    }
    const before = session.seq;
    if (typeof frame.s === "number" && frame.s > (before ?? -1)) session.seq = frame.s;
    this.protocol.dispatch(frame).catch((error: unknown) => {
      if (error instanceof UniMessageError && error.code === "stopped") return;
      if (before === null || state.session !== session) return;
      session.seq = Math.min(session.seq ?? before, before);
      this.socket.close(KEEP_SESSION, messageOf(error));
    });
  }
}

/**
 * Creates a dialer that handles a gateway's hello, heartbeat, identify and resume frames. Pass the
 * result to `host.dial`.
 *
 * @example
 * const protocol: GatewayProtocol = {
 *   address: () => ({ url: "wss://gateway.pigeon.example" }),
 *   identify: () => ({ token }),
 *   token: () => token,
 *   up: () => host.connect(api),
 *   down: (reason) => host.disconnect(bot, reason),
 *   dispatch: (frame) => host.receive(bot, codec.parseEvent(frame)),
 *   fatal: (code) => (code === 4004 ? new PlatformError("unauthorized", "Bad token.") : undefined),
 *   expired: (code) => code === 4009,
 * };
 * await host.dial(gatewayDialer(protocol, host.logger));
 */
export function gatewayDialer(protocol: GatewayProtocol, logger: Logger): SocketDialer {
  const state: ResumeState = { session: undefined, attempts: 0 };
  return {
    ping: false,
    async address() {
      const resuming = state.attempts++ < RESUME_ATTEMPTS && state.session !== undefined;
      const address = await protocol.address(resuming);
      // The token goes in Identify, unless the protocol has headers of its own.
      return address.headers ? address : { credential: false, ...address };
    },
    open: (socket, handshake) =>
      new ResumableConnection(protocol, state, socket, handshake, logger),
    fatal: (code, reason) => protocol.fatal(code, reason),
    down: (reason) => protocol.down(reason),
  };
}
