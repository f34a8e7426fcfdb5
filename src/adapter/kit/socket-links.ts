import type { BotApi, BotIdentity } from "../../bot/api.js";
import type { Bot } from "../../bot/bot.js";
import { tryParseJson } from "../../codec/json.js";
import { decodeText } from "../../driver/http/response.js";
import { SocketCalls } from "../../driver/socket/calls.js";
import type { Socket, SocketListener } from "../../driver/socket/socket.js";
import { PlatformError, UniMessageError } from "../../error.js";
import type { Part } from "../../message/core.js";
import type { AdapterHost } from "../host.js";

/** One dialled or accepted WebSocket that carries JSON events, and calls whose answers echo an id. */
export interface SocketLink extends SocketListener {
  readonly socket: Socket;
  /** Sends what `request` builds around a fresh id of digits, and gives the whole answer. */
  call(request: (echo: string) => unknown, timeout?: number): Promise<unknown>;
  /** The peer has promised a frame every `interval` milliseconds. Silence now drops the socket. */
  expectEvery(interval: number): void;
}

/** What a platform does on one {@link SocketLink}. */
export interface LinkHandlers {
  /** The id that a frame answers, or `undefined` if it is not an answer. */
  echoOf(frame: unknown): string | undefined;
  /** Takes every other frame, parsed. */
  frame(frame: unknown): void | Promise<void>;
  /** The socket carries events alone, so no call is routed to it. */
  readonly eventsOnly?: boolean;
}

type LinksHost<P extends Part> = Pick<
  AdapterHost<unknown, P>,
  "connect" | "disconnect" | "logger" | "signal"
>;

interface LinkedAccount<P extends Part> {
  readonly api: BotApi<P>;
  readonly bot: Bot;
  /** Newest first: a peer that redials may do so before its old socket is known to be dead. */
  links: SocketLink[];
  connected: boolean;
}

const MAX_BOTS = 1000;
/** The shortest silence that counts as death, in milliseconds. */
const MIN_SILENCE = 1000;

class OpenLink implements SocketLink {
  readonly #calls = new SocketCalls();
  #heard = false;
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
    // A flag that is read once a beat spares each frame the cost of setting a timer.
    const pulse = this.socket.heartbeat({
      interval,
      timeout: Math.max(2 * interval, MIN_SILENCE),
      beat: () => {
        if (this.#heard) pulse.ack();
        this.#heard = false;
      },
    });
  }

  message(data: string | Uint8Array): void | Promise<void> {
    const { logger, signal } = this.host;
    this.#heard = true;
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
 * The bots of an adapter whose calls go over WebSockets, and the socket that reaches each. A bot
 * counts as connected from `bot()` until its last socket closes.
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

  /** Wraps a socket. Return the link from the `open` of a dialer or an acceptor. */
  open(socket: Socket, handlers: LinkHandlers): SocketLink {
    const link: SocketLink = new OpenLink(socket, this.#host, handlers, (reason) => {
      for (const id of this.#accounts.keys()) this.release(id, reason, link);
    });
    if (handlers.eventsOnly) this.#eventsOnly.add(link);
    return link;
  }

  /** The bot with this id, listed as connected and reached over `link`. It is cheap to repeat. */
  bot(identity: BotIdentity, link?: SocketLink): Bot {
    const account = this.#accounts.get(identity.id) ?? this.#add(identity);
    if (link && !account.links.includes(link)) {
      // Its close may have been heard already, and then nothing would take it off the list.
      if (link.socket.open) account.links.unshift(link);
      else if (account.links.length === 0) this.#disconnect(account, "the WebSocket closed");
    }
    if (!account.connected && (!link || link.socket.open)) {
      account.connected = true;
      this.#host.connect(account.api);
    }
    return account.bot;
  }

  /** The socket for a bot's calls. It throws `"not_sent"` while there is none. */
  linkOf(id: string, hint = "The platform has to connect again."): SocketLink {
    for (const link of this.#accounts.get(id)?.links ?? []) {
      if (link.socket.open && !this.#eventsOnly.has(link)) return link;
    }
    throw new PlatformError("not_sent", `No WebSocket is open for the bot ${id}.`, { hint });
  }

  /** A bot is no longer reached over `link`, or by default over any, as when it has gone offline. */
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
