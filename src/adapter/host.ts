import type { Logger } from "../base/logger.js";
import type { BotApi } from "../bot/api.js";
import type { Bot } from "../bot/bot.js";
import type { Event } from "../codec/event.js";
import type { HttpRequest } from "../driver/http/request.js";
import type { HttpResponse } from "../driver/http/response.js";
import type { SocketAcceptor } from "../driver/server/route.js";
import type { WebhookHandler } from "../driver/server/webhook.js";
import type { SocketDialer } from "../driver/socket/client.js";
import type { Part } from "../message/core.js";
import type { WebhookConfig } from "./config.js";

/** What answers at an adapter's webhook address. */
export interface Endpoint {
  /** Whether the handlers check a secret or signature. If not, only loopback is served. */
  readonly authenticated: boolean;
  /** Answers HTTP requests, on the port and through `app.fetch`. */
  readonly request?: WebhookHandler;
  /** Takes reverse WebSockets, which need a port. */
  readonly socket?: SocketAcceptor;
}

/**
 * All that an adapter needs to reach its platform and the app. Whatever it opens here is closed
 * when the app stops, and is slowed when the handlers fall behind.
 */
export interface AdapterHost<Config, P extends Part = Part> {
  readonly config: Config;
  /** Names the platform in each entry, and masks secrets. */
  readonly logger: Logger;
  /** Aborts when no more events should be fetched. Sends go on until the work has drained. */
  readonly signal: AbortSignal;
  /** The same for all adapters in one run of one app: a `WeakMap` key for what they share. */
  readonly scope: object;
  /** Set in a cluster: `receive` waits only for storage, so nothing may be acknowledged before it. */
  readonly durable?: boolean;

  /** Makes one HTTP call, and resolves whatever its status. */
  request(request: HttpRequest): Promise<HttpResponse>;
  /** Runs a call that is safe to repeat, such as asking who the bot is, again after passing faults. */
  retry<T>(call: () => Promise<T>): Promise<T>;
  /**
   * Keeps a WebSocket connected. It resolves when the first session is ready, or after ten seconds
   * while the attempts go on, and rejects if the platform refuses for good.
   */
  dial(dialer: SocketDialer): Promise<void>;
  /** Serves webhooks or reverse WebSockets. It gives the local URL, if there is a port. */
  listen(webhook: WebhookConfig, endpoint: Endpoint): Promise<string | undefined>;
  /** Runs `step` over and over in the background, with backoff after a failure, until `signal` aborts. */
  poll(step: () => Promise<void>): void;

  /** Lists an account as connected. The same id gives the same bot, which then uses this API. */
  connect(api: BotApi<P>): Bot;
  /** Lists a bot as not connected, until `connect` is called again. */
  disconnect(bot: Bot, reason?: string): void;
  /**
   * Hands an event to the app. It resolves when the platform may be told that the event was taken:
   * once it has been handled or, in a cluster, stored. It rejects if the event was not taken.
   * `within` is how many milliseconds the answer may wait for the handlers.
   */
  receive(bot: Bot, event: Event, within?: number): Promise<void>;

  /** Masks a token that the platform issued, in logs, errors and storage. */
  hide(secret: string): void;
  /** A file in which a bot may keep state of this kind, if the app has a `stateDir`. */
  statePath(bot: Bot, kind: string): string | undefined;
  /** Runs when the app stops, after the work has drained and while calls still work. */
  onStop(cleanUp: () => void | Promise<void>): void;
  /** Logs why the adapter cannot go on, and closes it. The others keep running. */
  fail(error: unknown): void;
}
