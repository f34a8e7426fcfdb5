import type { BotApi, BotIdentity } from "../../bot/api.js";
import type { Bot } from "../../bot/bot.js";
import { tryParseJson } from "../../codec/json.js";
import { decodeText } from "../../driver/http/response.js";
import { SocketCalls } from "../../driver/socket/calls.js";
import type { Socket, SocketListener } from "../../driver/socket/socket.js";
import { PlatformError, UniMessageError } from "../../error.js";
import type { Part } from "../../message/core.js";
import type { AdapterHost } from "../host.js";

/**
 * One WebSocket, outgoing or incoming, that carries both JSON events and calls. The response to a
 * call repeats the call's id.
 */
export interface SocketLink extends SocketListener {
  readonly socket: Socket;
  /**
   * Sends the frame that `request` builds from a new id of digits, and returns the whole response.
   */
  call(request: (echo: string) => unknown, timeout?: number): Promise<unknown>;
  /**
   * Declares that the peer sends a frame every `interval` milliseconds. If it stops, the socket is
   * dropped.
   */
  expectEvery(interval: number): void;
}

/** The platform-specific handling of the frames on one {@link SocketLink}. */
export interface LinkHandlers {
  /**
   * Returns the id of the call that a frame responds to, or `undefined` if it is not a response.
   */
  echoOf(frame: unknown): string | undefined;
  /** Handles every frame that is not a response, after it is parsed as JSON. */
  frame(frame: unknown): void | Promise<void>;
  /** Set it if the socket carries only events, so that no call is sent on it. */
  readonly eventsOnly?: boolean;
}

type LinksHost<P extends Part> = Pick<
  AdapterHost<unknown, P>,
  "connect" | "disconnect" | "logger" | "signal"
>;

interface LinkedAccount<P extends Part> {
  readonly api: BotApi<P>;
  readonly bot: Bot;
  /** Newest first, because a peer may reconnect before its old socket is known to be dead. */
  links: SocketLink[];
  connected: boolean;
}

const MAX_BOTS = 1000;
/** A peer is considered dead only after at least this many milliseconds without a frame. */
const MIN_SILENCE = 1000;

class OpenLink implements SocketLink {
  readonly #calls = new SocketCalls();
  #receivedFrame = false;
  #warned = false;
  #refused = false;
  #interval = 0;

  constructor(
    readonly socket: Socket,
    private readonly host: Pick<AdapterHost<unknown>, "logger" | "signal">,
    private readonly handlers: LinkHandlers,
    private readonly closed: (reason: string) => void,
  ) {}

  call(request: (echo: string) => unknown, timeout?: number): Promise<unknown> {
    return this.#calls.call((echo) => this.socket.send(JSON.stringify(request(echo))), timeout);
  }

  expectEvery(interval: number): void {
    if (!(interval > 0) || interval === this.#interval) return;
    this.#interval = interval;
    // Checking a flag once per heartbeat is cheaper than resetting a timer for every frame.
    const heartbeat = this.socket.heartbeat({
      interval,
      timeout: Math.max(2 * interval, MIN_SILENCE),
      beat: () => {
        if (this.#receivedFrame) heartbeat.ack();
        this.#receivedFrame = false;
      },
    });
  }

  message(data: string | Uint8Array): void | Promise<void> {
    const { logger, signal } = this.host;
    this.#receivedFrame = true;
    const frame = tryParseJson(typeof data === "string" ? data : decodeText(data));
    if (frame === undefined) {
      logger[this.#warned ? "debug" : "warn"]({}, "A WebSocket frame was skipped: it is not JSON.");
      this.#warned = true;
      return;
    }
    const echo = this.handlers.echoOf(frame);
    if (echo === undefined) {
      if (!signal.aborted) return this.handlers.frame(frame);
      const text = "An event was not taken: the app is stopping. It is lost.";
      logger[this.#refused ? "debug" : "warn"]({}, text);
      this.#refused = true;
    } else if (!this.#calls.settle(echo, frame)) {
      logger.debug({ echo }, "An answer came that no call waits for.");
    }
  }

  close(code: number, reason: string): void {
    const why = reason || `the WebSocket closed with ${code}`;
    this.#calls.failAll(why);
    this.closed(why);
  }

  awaitsAnswer(): boolean {
    return this.#calls.size > 0;
  }
}

/**
 * Tracks which WebSocket belongs to which bot, for an adapter whose calls go over WebSockets. One
 * socket can serve several bots, and one bot can have several sockets. A bot counts as connected
 * from `bot()` until its last socket closes.
 */
export class SocketLinks<P extends Part = Part> {
  readonly #host: LinksHost<P>;
  readonly #create: (identity: BotIdentity) => BotApi<P>;
  readonly #accounts = new Map<string, LinkedAccount<P>>();
  readonly #eventsOnly = new WeakSet<SocketLink>();

  /** `create` runs once for each bot. Its API should get a socket from `linkOf` for every call. */
  constructor(host: LinksHost<P>, create: (identity: BotIdentity) => BotApi<P>) {
    this.#host = host;
    this.#create = create;
  }

  /**
   * Wraps a socket in a link. Return the link from the `open` method of a dialer or an acceptor.
   *
   * @example
   * declare const links: SocketLinks;
   * declare const socket: Socket;
   * const link: SocketLink = links.open(socket, {
   *   echoOf: (frame) => asString(asFields(frame).echo),
   *   frame: (frame) => host.receive(links.bot({ id: "42" }, link), codec.parseEvent(frame)),
   * });
   */
  open(socket: Socket, handlers: LinkHandlers): SocketLink {
    const link: SocketLink = new OpenLink(socket, this.#host, handlers, (reason) => {
      for (const id of this.#accounts.keys()) this.release(id, reason, link);
    });
    if (handlers.eventsOnly) this.#eventsOnly.add(link);
    return link;
  }

  /**
   * Returns the bot with this id, marks it as connected, and sends its calls over `link`. It is
   * cheap enough to call for every event.
   *
   * @example
   * declare const links: SocketLinks;
   * declare const link: SocketLink;
   * await host.receive(links.bot({ id: "42" }, link), event);
   */
  bot(identity: BotIdentity, link?: SocketLink): Bot {
    const account = this.#accounts.get(identity.id) ?? this.#add(identity);
    if (link && !account.links.includes(link)) {
      // A link that has already closed is not added, because nothing would remove it again.
      if (link.socket.open) account.links.unshift(link);
      else if (account.links.length === 0) this.#disconnect(account, "the WebSocket closed");
    }
    if (!account.connected && (!link || link.socket.open)) {
      account.connected = true;
      this.#host.connect(account.api);
    }
    return account.bot;
  }

  /**
   * Returns the link for a bot's calls. It throws `"not_sent"` if no socket is open.
   *
   * @example
   * declare const links: SocketLinks;
   * const response = await links.linkOf("42").call((echo) => ({ action: "get_status", echo }));
   */
  linkOf(id: string, hint = "The platform has to connect again."): SocketLink {
    for (const link of this.#accounts.get(id)?.links ?? []) {
      if (link.socket.open && !this.#eventsOnly.has(link)) return link;
    }
    throw new PlatformError("not_sent", `No WebSocket is open for the bot ${id}.`, { hint });
  }

  /**
   * Removes `link` from a bot, or all of its links if none is given. A bot without links is marked
   * as disconnected.
   *
   * @example
   * declare const links: SocketLinks;
   * links.release("42", "the account went offline");
   */
  release(id: string, reason: string, link?: SocketLink): void {
    const account = this.#accounts.get(id);
    if (!account || (link && !account.links.includes(link))) return;
    account.links = link ? account.links.filter((held) => held !== link) : [];
    if (account.links.length === 0) this.#disconnect(account, reason);
  }

  #disconnect(account: LinkedAccount<P>, reason: string): void {
    if (account.connected) this.#host.disconnect(account.bot, reason);
    account.connected = false;
  }

  #add(identity: BotIdentity): LinkedAccount<P> {
    if (this.#accounts.size >= MAX_BOTS) {
      throw new UniMessageError("limit", `One adapter can have at most ${MAX_BOTS} bots.`);
    }
    const api = this.#create(identity);
    const account = { api, bot: this.#host.connect(api), links: [], connected: true };
    this.#accounts.set(identity.id, account);
    return account;
  }
}
