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

/** The handlers for an adapter's webhook address. */
export interface Endpoint {
  /** Whether the handlers check a secret or signature. If not, only loopback is served. */
  readonly authenticated: boolean;
  /** Handles HTTP requests, both on the port and through `app.fetch`. */
  readonly request?: WebhookHandler;
  /** Accepts reverse WebSockets, which the platform opens to the bot. They require a port. */
  readonly socket?: SocketAcceptor;
}

/**
 * An adapter's access to the network and to the app. Whatever the adapter opens through the host
 * gets backpressure, and is closed when the app stops. So do not call `fetch` or open sockets
 * directly: they would also bypass the user's proxy and the test transport.
 */
export interface AdapterHost<Config, P extends Part = Part> {
  readonly config: Config;
  /** A logger that adds the platform's name to each entry and masks secrets. */
  readonly logger: Logger;
  /**
   * Aborts when the adapter must stop fetching events. Sends still work until pending work has
   * finished.
   */
  readonly signal: AbortSignal;
  /**
   * An object that all adapters share during one run of one app. Use it as a `WeakMap` key for
   * shared state.
   */
  readonly scope: object;
  /**
   * `true` in a cluster. There `receive` resolves once the event is stored, and the adapter must
   * not acknowledge the event before that.
   */
  readonly durable?: boolean;

  /**
   * Makes one HTTP request. It resolves with the response whatever its status, and does not retry.
   *
   * @example
   * const response = await host.request({ url: `${apiRoot}/me`, headers: { authorization: token } });
   * if (response.status !== 200) throw statusError(response, "pigeon: getting the account failed.");
   */
  request(request: HttpRequest): Promise<HttpResponse>;
  /**
   * Runs a call, and retries it with backoff after temporary failures. Use it only for calls that
   * are safe to repeat.
   *
   * @example
   * const me = asFields(await host.retry(() => api.call("me", {})));
   */
  retry<T>(call: () => Promise<T>): Promise<T>;
  /**
   * Opens a WebSocket and reconnects it whenever it closes. It resolves when the first session is
   * ready, or after ten seconds while the attempts continue. It rejects on a fatal error, such as a
   * refused token.
   *
   * @example
   * await host.dial({
   *   address: () => ({ url: "wss://pigeon.example/events", headers: { authorization: token } }),
   *   open(_socket, session) {
   *     session.ready();
   *     return { message: (data) => host.receive(bot, codec.parseEvent(data)) };
   *   },
   * });
   */
  dial(dialer: SocketDialer): Promise<void>;
  /**
   * Serves webhooks or reverse WebSockets. It returns the local URL if the config has a port.
   *
   * @example
   * const request = jsonWebhook(
   *   (request) => (acceptsToken(bearerToken(request), secret, host.logger) ? undefined : 401),
   *   (payload) => host.receive(bot, codec.parseEvent(payload)),
   * );
   * await host.listen({ port: 8080 }, { authenticated: true, request });
   */
  listen(webhook: WebhookConfig, endpoint: Endpoint): Promise<string | undefined>;
  /**
   * Runs `step` repeatedly in the background until `signal` aborts. It waits under backpressure and
   * after a failure. An `"unauthorized"` or `"config"` error stops the adapter.
   *
   * @example
   * host.poll(async () => {
   *   const response = await host.request({ url: `${apiRoot}/updates?wait=25`, signal: host.signal });
   *   if (response.status !== 200) throw statusError(response, "pigeon: polling failed.");
   *   for (const update of asList(response.json())) {
   *     // Not awaited, so that a slow handler does not delay other chats.
   *     host.receive(bot, codec.parseEvent(update)).catch((err) => logger.warn({ err }, "Not taken."));
   *   }
   * });
   */
  poll(step: () => Promise<void>): void;

  /**
   * Marks an account as connected and returns its bot. Connecting the same id again returns the
   * same bot, which then uses the new `api`.
   *
   * @example
   * const bot = host.connect(api);
   */
  connect(api: BotApi<P>): Bot;
  /**
   * Marks a bot as disconnected, until `connect` is called again.
   *
   * @example
   * host.disconnect(bot, "the WebSocket closed");
   */
  disconnect(bot: Bot, reason?: string): void;
  /**
   * Passes an event to the app. It resolves when the adapter may acknowledge the event: after it
   * has been handled or, in a cluster, stored. It rejects if the event was not accepted. Outside a
   * cluster, `within` limits the wait for the handlers, in milliseconds.
   *
   * @example
   * // This platform expects the webhook's response within three seconds.
   * await host.receive(bot, codec.parseEvent(payload), 2500);
   */
  receive(bot: Bot, event: Event, within?: number): Promise<void>;

  /**
   * Masks a token that the platform issued at run time in logs, errors and storage.
   *
   * @example
   * const { accessToken } = asFields(await api.call("login", {}));
   * if (typeof accessToken === "string") host.hide(accessToken);
   */
  hide(secret: string): void;
  /**
   * Returns the path of a file in which a bot can keep one kind of state, or `undefined` if the app
   * has no `stateDir`.
   *
   * @example
   * const path = host.statePath(bot, "cursor");
   * const [cursor] = path ? new StateFile(path, "pigeon cursor 1").read() : [];
   */
  statePath(bot: Bot, kind: string): string | undefined;
  /**
   * Registers a function that runs when the adapter stops, after pending work has finished and
   * while calls still work. The stop waits up to three seconds for it.
   *
   * @example
   * host.onStop(async () => {
   *   await host.request({ method: "POST", url: `${apiRoot}/logout` });
   * });
   */
  onStop(cleanUp: () => void | Promise<void>): void;
  /**
   * Logs a fatal error and closes this adapter. The app's other adapters keep running.
   *
   * @example
   * host.fail(new PlatformError("unauthorized", "pigeon: the token was revoked."));
   */
  fail(error: unknown): void;
}
