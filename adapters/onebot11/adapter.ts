import {
  type AdapterFunction,
  type AdapterHost,
  acceptsTime,
  acceptsToken,
  asFields,
  asId,
  asNumber,
  asString,
  type BotIdentity,
  bearerToken,
  defineAdapter,
  type Fields,
  hmac,
  isFields,
  jsonWebhook,
  type Socket,
  type SocketLink,
  SocketLinks,
  type SocketSession,
  safeEqual,
  type WebhookRequest,
  type WebhookResponse,
} from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import { OneBot11Api } from "./bot.js";
import { authorization, type Call, failure, overHttp, overSocket } from "./calls.js";
import { codec } from "./codec.js";
import { config, type OneBot11Config } from "./config.js";
import type { OneBot11Part } from "./native.js";

type Host = AdapterHost<OneBot11Config, OneBot11Part>;

/** How long to wait for `get_login_info`, which a minimal implementation never answers. */
const LOGIN_TIMEOUT = 2000;
/** How long a post's answer may wait for the handlers. go-cqhttp gives up after five seconds. */
const POST_WITHIN = 3000;
const NO_SOCKET = 'The implementation has to connect, or "apiRoot" has to name its HTTP API.';

function echoOf(frame: unknown): string | undefined {
  return isFields(frame) && frame.post_type === undefined ? asId(frame.echo) : undefined;
}

function isUnauthorized(error: unknown): boolean {
  return error instanceof PlatformError && error.code === "unauthorized";
}

async function whoIs(call: Call, timeout?: number): Promise<BotIdentity | undefined> {
  const { user_id, nickname } = asFields(await call("get_login_info", {}, timeout));
  const id = asId(user_id);
  return id ? { id, name: asString(nickname) } : undefined;
}

/** The transports of one running adapter. */
class Transports {
  readonly #host: Host;
  readonly #http: Call | undefined;
  readonly #links: SocketLinks<OneBot11Part>;
  /** The account behind the HTTP API. */
  #login: BotIdentity | undefined;

  constructor(host: Host) {
    const { apiRoot } = host.config;
    this.#host = host;
    this.#http = apiRoot ? overHttp(host, apiRoot) : undefined;
    this.#links = new SocketLinks(host, (identity) => {
      const link = (): SocketLink => this.#links.linkOf(identity.id, NO_SOCKET);
      // The HTTP API speaks for one account, and must not answer for another that dials in.
      const own = !this.#login || this.#login.id === identity.id;
      const http = own ? this.#http : undefined;
      return new OneBot11Api(identity, http ?? overSocket(link), !http);
    });
  }

  async start(): Promise<void> {
    const host = this.#host;
    const { url, webhook, token } = host.config;
    if (this.#http) await this.#logIn(this.#http);
    if (webhook) {
      await host.listen(webhook, {
        authenticated: Boolean(token ?? webhook.secret),
        request: jsonWebhook(
          (request) => this.#postRefusal(request),
          (payload, request) => this.#post(payload, request),
        ),
        socket: {
          authorize: (request) => this.#refusal(request),
          open: (socket, request) => this.#accept(socket, request),
        },
      });
    }
    if (url) {
      await host.dial({
        address: () => ({ url, headers: authorization(host.config) }),
        open: (socket, session) => this.#dialled(socket, session),
      });
    }
  }

  async #logIn(http: Call): Promise<void> {
    const { config, logger } = this.#host;
    try {
      this.#login = await this.#host.retry(() => whoIs(http));
      if (this.#login && !config.url) this.#links.bot(this.#login);
    } catch (err) {
      if (isUnauthorized(err) || !(config.url ?? config.webhook)) throw err;
      logger.warn({ err }, "get_login_info failed, so the bot's id will come from its events.");
    }
  }

  #dialled(socket: Socket, session: SocketSession): SocketLink {
    let self = this.#login;
    let asking: Promise<void> | undefined;
    const ready = (): void => {
      asking = undefined;
      if (self) this.#links.bot(self, link);
      session.ready();
    };
    const link = this.#links.open(socket, {
      echoOf,
      frame: (frame) => {
        const { post_type, self_id, retcode } = asFields(frame);
        // NapCat accepts the upgrade, and refuses the token afterwards.
        if (retcode === 1403 || retcode === 1401) return session.fail(failure("connecting", frame));
        const id = asId(self_id);
        if (!self && id) self = { id };
        // The greeting can wait for the bot's name. Nothing that a person sent has to.
        if (asking && post_type === "meta_event") {
          return asking.then(() => this.#take(frame, self, link));
        }
        if (asking && self) ready();
        return this.#take(frame, self, link);
      },
    });
    if (self) ready();
    else {
      asking = whoIs(
        overSocket(() => link),
        LOGIN_TIMEOUT,
      ).then(
        (login) => {
          self = login ?? self;
          ready();
        },
        (error: unknown) => (isUnauthorized(error) ? session.fail(error) : ready()),
      );
    }
    return link;
  }

  #refusal(request: WebhookRequest): number | undefined {
    const { token, webhook } = this.#host.config;
    const given = bearerToken(request);
    if (acceptsToken(given, token ?? webhook?.secret, this.#host.logger)) return undefined;
    return given === undefined ? 401 : 403;
  }

  #accept(socket: Socket, { headers }: WebhookRequest): SocketLink {
    const id = asId(headers["x-self-id"]);
    const self = id ? { id } : undefined;
    const link: SocketLink = this.#links.open(socket, {
      echoOf,
      eventsOnly: headers["x-client-role"]?.toLowerCase() === "event",
      frame: (frame) => this.#take(frame, self, link),
    });
    if (self) this.#links.bot(self, link);
    return link;
  }

  #postRefusal(request: WebhookRequest): number | undefined {
    const { token, webhook } = this.#host.config;
    const signature = request.headers["x-signature"];
    // NapCat signs with its token, and others send that token along.
    if (signature === undefined && !webhook?.secret) return this.#refusal(request);
    const key = webhook?.secret ?? token;
    if (!key || safeEqual(signature, `sha1=${hmac("sha1", key, request.body)}`)) return undefined;
    this.#host.logger.warn({}, "A post was refused: its signature is missing or wrong.");
    return signature === undefined ? 401 : 403;
  }

  async #post(payload: Fields, request: WebhookRequest): Promise<WebhookResponse> {
    const maxAge = this.#host.config.webhook?.maxAge;
    if (maxAge && !acceptsTime(Number(payload.time) * 1000, maxAge, this.#host.logger)) {
      return { status: 403, body: "The event is too old." };
    }
    const id = asId(request.headers["x-self-id"]);
    await this.#take(payload, id ? { id } : this.#login, undefined, POST_WITHIN);
    return { status: 204 };
  }

  #take(
    payload: unknown,
    peer: BotIdentity | undefined,
    link?: SocketLink,
    within?: number,
  ): Promise<void> | undefined {
    const { self_id, meta_event_type, interval } = asFields(payload);
    const id = asId(self_id);
    const self = id && id !== peer?.id ? { id } : peer;
    if (meta_event_type === "heartbeat") link?.expectEvery(asNumber(interval) ?? 0);
    if (self) {
      return this.#host.receive(this.#links.bot(self, link), codec.parseEvent(payload), within);
    }
    this.#host.logger.warn({}, "A payload was skipped: it has no self_id, and no bot is known.");
    return undefined;
  }
}

/**
 * Connects to a OneBot 11 implementation, such as NapCat, LLOneBot or Lagrange.
 *
 * @example
 * new App({ adapters: [onebot11({ url: "ws://127.0.0.1:3001" })] });
 */
export const onebot11: AdapterFunction<OneBot11Config> = defineAdapter({
  codec,
  config,
  start: (host: Host) => new Transports(host).start(),
});
