import type { Codec } from "../codec/codec.js";
import type { Event } from "../codec/event.js";
import type { DownloadPolicy } from "../driver/download.js";
import type { Logger } from "../driver/logger.js";
import { messageOf, UniMessageError } from "../error.js";
import type { ExportOptions, Media } from "../message/core.js";
import type { Bot } from "./bot.js";
import { BotLoops } from "./bot-loops.js";
import { Load, type LoadLimits } from "./load.js";
import { defaultLogger, maskedLogger, warnOnce } from "./log.js";
import { RecentMap } from "./recent-map.js";
import { Secrets } from "./secrets.js";
import { useStateDir } from "./state-dir.js";
import type { Target } from "./target.js";

/** A platform with its config, ready to be given to an app. */
export interface Adapter {
  readonly platform: string;
  readonly codec: Codec;
  /** @internal Registers its secrets, and gives its connection to one app, not yet started. */
  attach(hub: Hub): Connection;
}

/** An adapter's life inside one app. */
export interface Connection {
  start(): Promise<void>;
  /** Takes no more events, but can still send. */
  halt(): void;
  close(): Promise<void>;
}

/** A path that `app.fetch` serves. */
export interface FetchRoute {
  matches(path: string): boolean;
  handle(request: Request): Promise<Response>;
}

/** The app's options that concern platforms. `fallback` and `degrade` hold for every send. */
export interface PlatformOptions extends ExportOptions, LoadLimits {
  readonly adapters?: readonly Adapter[];
  /** Any pino-compatible logger. The default writes plain lines to standard error. */
  readonly logger?: Logger;
  /** Which private hosts downloads may reach, and how large and slow they may be. */
  readonly downloads?: Pick<DownloadPolicy, "allow" | "maxBytes" | "timeout" | "lookup">;
  /**
   * How often the bot answers another bot that keeps addressing it in one chat, before it pauses
   * for a minute. The default is 10, and `Infinity` turns the limit off.
   */
  readonly botLoopLimit?: number;
  /** How many of each bot's latest events are remembered to drop repeats. The default is 50,000. */
  readonly duplicateWindow?: number;
  /** A folder in which handled events are remembered across restarts. By default, none is used. */
  readonly stateDir?: string;
}

/**
 * Hands an event to the app. The promise settles when the platform may be told that the event was
 * taken, and rejects only if it was not.
 */
export type Dispatch = (bot: Bot, event: Event) => Promise<void> | undefined;

/** Where several processes run the same adapters, it says whether this one may poll and hold sockets. */
export interface Turn {
  readonly held: boolean;
  /** Another process may be polling in its place, so a stop must confirm nothing to the platform. */
  readonly fenced: boolean;
  /** Resolves when it is this process's turn, or when `signal` aborts. */
  wait(signal: AbortSignal): Promise<void>;
}

const MAX_ABSENT = 1000;
const DONE = Promise.resolve();

/** The platform side of an app: its adapters, its bots and what they share. */
export class Hub {
  readonly options: PlatformOptions;
  readonly secrets = new Secrets();
  readonly logger: Logger;
  readonly warnOnce: ReturnType<typeof warnOnce>;
  readonly loops: BotLoops;
  /** Replaced at a restart. Work that outlived the stop still counts in the one that it began in. */
  load: Load;
  /** For each bot, what records at once, on disk, that an event has been handled. */
  readonly journals = new WeakMap<Bot, (event: Event) => void>();
  /** A sentence that names the handler which has been busy longest, and its chat. */
  readonly slowest: () => string | undefined;
  /** Counts the requests and socket frames that adapters send, for the conformance suite. */
  readonly traffic = { calls: 0 };
  readonly routes = new Set<FetchRoute>();
  /** The connected bots. The list is replaced, never changed. */
  bots: readonly Bot[] = [];
  stopping = false;
  /** Set where a dispatch only stores the event, so that no acknowledgement may go before it ends. */
  durable = false;
  turn: Turn | undefined;
  /** The user whose event the caller is handling, if a send to this target answers that event. */
  askerOf: (target: Target) => string | undefined = () => undefined;
  readonly #dispatch: Dispatch;
  /** The adapters of the last start. */
  #adapters: readonly Adapter[] | undefined;
  #connections: Connection[] = [];
  /** Bots whose connection is down. Their calls may still work, or will again in a moment. */
  readonly #absent = new RecentMap<Bot, true>(MAX_ABSENT);
  #ended = new AbortController();
  #leaveStateDir: (() => void) | undefined;

  constructor(
    options: PlatformOptions,
    dispatch: Dispatch,
    slowest: Hub["slowest"] = () => undefined,
  ) {
    this.slowest = slowest;
    this.options = options;
    this.logger = this.loggerFor(undefined, undefined);
    this.warnOnce = warnOnce(this.logger);
    this.loops = new BotLoops(options.botLoopLimit, this.logger);
    this.load = this.#newLoad();
    this.#dispatch = dispatch;
  }

  /** Aborts when a stop has waited as long as it will. Work still under way is then cut short. */
  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  loggerFor(platform: string | undefined, own: Logger | undefined): Logger {
    const logger = own ?? this.options.logger ?? defaultLogger();
    return maskedLogger(logger, this.secrets, platform === undefined ? {} : { platform });
  }

  /** Starts every adapter. If one fails, all are closed again. */
  async start(adapters = this.options.adapters ?? []): Promise<void> {
    this.stopping = false;
    if (this.ended.aborted) {
      this.#ended = new AbortController();
      this.load = this.#newLoad();
    }
    const { stateDir } = this.options;
    if (stateDir && adapters.length > 0) this.#leaveStateDir ??= useStateDir(stateDir, this.logger);
    this.#adapters = adapters;
    this.#connections = adapters.map((adapter) => adapter.attach(this));
    try {
      await Promise.all(this.#connections.map((connection) => connection.start()));
    } catch (error) {
      await this.stop(0);
      throw this.secrets.mask(error);
    }
  }

  /** Takes no more events, waits up to `timeout` milliseconds for the work under way, and closes. */
  async stop(timeout: number): Promise<void> {
    const connections = this.#connections;
    this.#connections = [];
    for (const connection of connections) connection.halt();
    this.stopping = true;
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), timeout);
    await this.load.idle(deadline.signal);
    clearTimeout(timer);
    if (deadline.signal.aborted && timeout > 0) {
      this.#warnOfLoad(`Work was still under way after ${timeout} ms, and is cut short.`);
    }
    this.#ended.abort();
    await Promise.all(connections.map((connection) => connection.close()));
    this.#leaveStateDir?.();
    this.#leaveStateDir = undefined;
  }

  dispatch(bot: Bot, event: Event): Promise<void> {
    const handled = this.#dispatch(bot, event);
    if (!handled) return DONE;
    const { load } = this;
    load.events(1);
    handled.then(load.eventEnded, load.eventEnded);
    return handled;
  }

  #newLoad(): Load {
    return new Load(this.options, () =>
      this.#warnOfLoad(
        `Backpressure: ${this.load.limit} events or calls are open (maxPending), so new events wait until some end.`,
      ),
    );
  }

  #warnOfLoad(text: string): void {
    this.logger.warn({}, [text, this.slowest() ?? []].flat().join(" "));
  }

  /** Lists or unlists a bot, and tells the app with a `connect` or `disconnect` event. */
  setConnected(bot: Bot, connected: boolean, reason?: string): void {
    if (this.bots.includes(bot) === connected) return;
    this.bots = connected ? [...this.bots, bot] : this.bots.filter((other) => other !== bot);
    if (connected) this.#absent.delete(bot);
    else this.#absent.set(bot, true);
    const { platform } = bot;
    const name = connected ? "connect" : "disconnect";
    const raw = reason === undefined ? {} : { reason: this.secrets.maskText(reason) };
    this.dispatch(bot, { type: "meta", name, platform, id: "", time: Date.now(), raw }).catch(
      (err) =>
        this.logger.warn({ platform, err }, `The ${name} event was not taken: ${messageOf(err)}`),
    );
  }

  /** A disconnected bot will not come back. */
  forget(bot: Bot): void {
    this.#absent.delete(bot);
  }

  /** The bot that can download a received segment, even if it is reconnecting. */
  holderOf({ origin }: Media): Bot | undefined {
    const holds = ({ platform, id }: Bot): boolean =>
      platform === origin?.platform && id === (origin.bot ?? id);
    return this.bots.find(holds) ?? [...this.#absent.keys()].find(holds);
  }

  /** The bot for a stored target: the one that it names, even if reconnecting, or else one on its platform. */
  botFor({ platform, bot: id }: Target): Bot {
    const known = [...this.bots, ...this.#absent.keys()];
    const fitting = known.filter((bot) => bot.platform === (platform ?? bot.platform));
    const [first] = fitting;
    const named = fitting.find((bot) => bot.id === id);
    if (named) return named;
    if (!first) {
      const which = platform === undefined ? "No bot" : `No ${platform} bot`;
      throw new UniMessageError("not_sent", `${which} is connected.`, {
        hint: this.#whyNoBot(platform),
      });
    }
    if (fitting.every((bot) => bot.platform === first.platform)) return first;
    throw new UniMessageError("invalid", "The target does not say which platform it is on.", {
      hint: "Add its platform, or call send on one of app.bots.",
    });
  }

  #whyNoBot(platform: string | undefined): string {
    if (this.stopping) return "The app has stopped. Send while it runs.";
    const adapters = this.#adapters;
    if (!adapters) return "Send after app.start(), or on the meta:connect event.";
    // A cluster's worker has bots, but no adapters.
    if (platform && adapters.length > 0 && !adapters.some((one) => one.platform === platform)) {
      return `The app has no ${platform} adapter. Add one, or check the target's platform.`;
    }
    return "The app has started, but the bot has not connected. With a reverse WebSocket, the other side must dial in first. Send on the meta:connect event.";
  }

  /** Where a bot keeps one kind of state, if the app has a folder for that. */
  statePath({ platform, id }: Pick<Bot, "platform" | "id">, kind: string): string | undefined {
    const { stateDir } = this.options;
    return stateDir && `${stateDir}/${platform}-${encodeURIComponent(id)}.${kind}`;
  }

  /** Answers a webhook request. */
  async fetch(request: Request): Promise<Response> {
    const { pathname } = new URL(request.url);
    for (const route of this.routes) if (route.matches(pathname)) return route.handle(request);
    return new Response("No adapter has a webhook at this path.", { status: 404 });
  }
}
