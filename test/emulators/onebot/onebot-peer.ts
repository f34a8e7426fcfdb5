import { WebSocket } from "ws";
import { Loopback, type LoopbackRequest, type LoopbackResponse } from "../loopback.js";

/** Parsed JSON, as a peer's code would treat it. */
export type Json = ReturnType<typeof JSON.parse>;

/** An action request, over whichever transport it came. */
export interface Action {
  action: string;
  params: Json;
  self?: Json;
  echo?: unknown;
}

/**
 * What goes wrong with a call: this answer in place of the real one, a cut before the call is
 * carried out, a cut after it, or no answer at all. Over HTTP, use `loopback.inject` for the last three.
 */
export type CallFault = { retcode: number; message?: string } | "cut-before" | "cut-after" | "hang";

/** What every OneBot emulator takes. */
export interface PeerOptions {
  token?: string;
  /** `false` keeps nothing for each call, message or request, for long runs. */
  record?: boolean;
  /** The actions that it does not have. */
  without?: string[];
}

/** A call that the implementation turns down. */
export class Refusal extends Error {
  constructor(
    readonly retcode: number,
    message: string,
  ) {
    super(message);
  }
}

/** Throws a {@link Refusal} unless the condition holds. */
export function insist(condition: unknown, retcode: number, message: string): asserts condition {
  if (!condition) throw new Refusal(retcode, message);
}

/** The reason for which `check` throws a {@link Refusal}, if it does. */
export function reasonOf(check: () => void): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

/** The transports that OneBot 11 and 12 share: HTTP, both WebSockets, and a file server. */
export abstract class OneBotPeer {
  loopback!: Loopback;
  readonly calls: Action[] = [];
  /** What `GET /files/<key>` serves. Any other key is answered with 400, as an expired link is. */
  readonly served = new Map<string, Uint8Array>();
  /** Decides on a fault for each call that `inject` has none for. */
  faultFor: ((request: Action) => CallFault | undefined) | undefined;
  /** A larger frame closes its socket. In bytes. */
  protected maxFrame = Number.POSITIVE_INFINITY;
  readonly #faults: { fault: CallFault; action: string | undefined }[] = [];
  /** The open sockets, and whether each carries events. */
  readonly #sockets = new Map<WebSocket, boolean>();
  readonly #redials = new Set<NodeJS.Timeout>();
  #closed = false;

  constructor(private readonly peer: PeerOptions) {}

  protected abstract perform(request: Action): unknown;
  protected abstract http(request: LoopbackRequest): LoopbackResponse;
  protected abstract authorize(request: LoopbackRequest): number | undefined;
  /** Sends the events with which a connection begins. `false` says that it was turned away. */
  protected abstract greet(socket: WebSocket, request?: LoopbackRequest): boolean;

  protected async listen(): Promise<this> {
    this.loopback = await Loopback.start({
      record: this.peer.record,
      authorize: (request) => this.authorize(request),
      socket: (socket, request) => this.#serve(socket, true, request),
      request: (request) => {
        if (!request.path.startsWith("/files/")) return this.http(request);
        const body = this.served.get(request.path.slice("/files/".length));
        return body ? { body } : { status: 400 };
      },
    });
    return this;
  }

  /** How many sockets are open. */
  get connections(): number {
    return this.#sockets.size;
  }

  /** The names of the recorded calls. */
  get actions(): string[] {
    return this.calls.map(({ action }) => action);
  }

  /** Sends an event, or any text, over each socket. Tells whether there was one: nothing is replayed. */
  push(payload: unknown): boolean {
    const frame = typeof payload === "string" ? payload : JSON.stringify(payload);
    let taken = false;
    for (const [socket, events] of this.#sockets) {
      if (!events || socket.readyState !== WebSocket.OPEN) continue;
      socket.send(frame);
      taken = true;
    }
    return taken;
  }

  /** Makes the next call, or the next of this action, meet a fault. */
  inject(fault: CallFault, action?: string): void {
    this.#faults.push({ fault, action });
  }

  /** Cuts every connection without a goodbye. A reverse socket dials again. */
  cut(): void {
    for (const socket of this.#sockets.keys()) socket.terminate();
    this.loopback.cutAll();
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const timer of this.#redials) clearTimeout(timer);
    this.cut();
    await this.loopback.close();
  }

  /** Opens a reverse WebSocket and keeps it open. It gives the first attempt's HTTP status. */
  protected dialWith(
    url: string,
    headers: Record<string, string>,
    protocols: string[] = [],
    events = true,
  ): Promise<number> {
    const { token } = this.peer;
    const socket = new WebSocket(url.replace(/^http/, "ws"), protocols, {
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    });
    return new Promise((resolve) => {
      socket.on("error", () => resolve(0));
      socket.once("unexpected-response", (_, { statusCode = 0 }) => {
        resolve(statusCode);
        socket.terminate();
      });
      socket.once("open", () => {
        if (this.#closed) socket.terminate();
        else this.#serve(socket, events);
        resolve(101);
      });
      socket.once("close", () => {
        if (this.#closed) return;
        const timer = setTimeout(() => {
          this.#redials.delete(timer);
          void this.dialWith(url, headers, protocols, events);
        }, 100);
        this.#redials.add(timer);
      });
    });
  }

  /** The token of a request: its header's if it has one, else its query's. */
  protected tokenOf({ headers, query }: LoopbackRequest): string | undefined {
    return headers.authorization?.replace(/^Bearer /, "") ?? query.get("access_token") ?? undefined;
  }

  /** The answer to a call, or the fault that takes its place. */
  protected answer(request: Action, cut?: () => void): Json {
    if (this.peer.record !== false) this.calls.push(request);
    const index = this.#faults.findIndex(({ action }) => !action || action === request.action);
    const fault = index < 0 ? this.faultFor?.(request) : this.#faults.splice(index, 1)[0]?.fault;
    if (fault === "cut-before") return cut?.();
    if (fault === "hang") return undefined;
    const { echo } = request;
    try {
      if (typeof fault === "object") throw new Refusal(fault.retcode, fault.message ?? "");
      const data = this.perform(request);
      if (fault === "cut-after") return cut?.();
      return data === undefined ? undefined : { status: "ok", retcode: 0, data, message: "", echo };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { status: "failed", retcode: error.retcode, data: null, message: error.message, echo };
    }
  }

  #serve(socket: WebSocket, events: boolean, request?: LoopbackRequest): void {
    if (events && !this.greet(socket, request)) return;
    this.#sockets.set(socket, events);
    socket.on("close", () => this.#sockets.delete(socket));
    const cut = (): void => socket.terminate();
    socket.on("message", (data) => {
      // Frames that were already read when the socket was cut never reached the implementation.
      if (socket.readyState !== WebSocket.OPEN) return;
      if ((data as Buffer).length > this.maxFrame) return socket.close(1009);
      const answer = this.answer(JSON.parse(String(data)), cut);
      if (answer) socket.send(JSON.stringify(answer));
    });
  }
}
