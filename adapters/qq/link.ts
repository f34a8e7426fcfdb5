import {
  type AdapterFunction,
  type AdapterHost,
  asFields,
  asId,
  asString,
  type Bot,
  type BotApi,
  type BotIdentity,
  type Codec,
  defineAdapter,
  type Event,
  type Fields,
  gatewayDialer,
  parseConfig,
  required,
} from "../../src/adapter/index.js";
import { type Part, UniMessageError } from "../../src/message/core.js";
import { Client, path, tokensFor } from "./client.js";
import { config, type QQConfig } from "./config.js";
import { gatewayProtocol } from "./gateway.js";
import { PLATFORM } from "./native.js";
import { webhookHandler } from "./webhook.js";

/** A bot's calls on one side of QQ. */
export interface LinkedApi<P extends Part = Part> extends BotApi<P> {
  /** Notes what the answers to an event will need, and gives the event for the app. */
  adopt(event: Event): Event;
}

/** One side of a QQ bot: its groups and one-to-one chats, or its guilds. */
export interface Side {
  readonly codec: Codec;
  /** The gateway intents, unless the config has others. */
  readonly intents: number;
  open(client: Client, me: BotIdentity): LinkedApi;
}

interface Member {
  readonly side: Side;
  readonly host: AdapterHost<QQConfig>;
  api?: LinkedApi;
  bot?: Bot;
}

const MAX_AGE = 5 * 60_000;
/** How long the answer to a callback waits for the handlers, in milliseconds. */
const ANSWER_WITHIN = 2000;
/** The config keys that describe the connection, and that both sides must agree on. */
const SHARED = ["appSecret", "apiRoot", "tokenUrl", "webhook", "shard"] as const;

/** The one token and the one gateway or webhook of a bot, which carry the events of both sides. */
class Link {
  readonly #members: readonly Member[];
  readonly #owner: Member;
  readonly #client: Client;

  constructor(members: readonly [Member, ...Member[]]) {
    this.#members = members;
    this.#owner = members.find(({ side }) => side.codec.platform === PLATFORM) ?? members[0];
    const { side, host } = this.#owner;
    this.#client = new Client(side.codec.platform, host, tokensFor(side.codec.platform, host));
  }

  async open(): Promise<void> {
    const { host } = this.#owner;
    const { appSecret, webhook, shard = [0, 1] } = host.config;
    this.#checkAgreement();
    // When the app stops, every side has halted by now, and this does nothing.
    host.onStop(() => {
      const error = new UniMessageError("stopped", "The connection to QQ has ended for good.");
      for (const member of this.#members) member.host.fail(error);
    });
    if (webhook) {
      this.#connect(await host.retry(() => this.#client.call("GET", "/users/@me")));
      const take = (frame: Fields): Promise<void> => this.#route(frame, ANSWER_WITHIN);
      const request = webhookHandler(appSecret, webhook.maxAge ?? MAX_AGE, host.logger, take);
      await host.listen(webhook, { authenticated: true, request });
      return;
    }
    let intents = 0;
    for (const member of this.#members)
      intents |= member.host.config.intents ?? member.side.intents;
    const protocol = gatewayProtocol(
      this.#client,
      { intents, shard },
      {
        up: (ready) => this.#connect(ready?.user),
        down: (reason) => {
          for (const { host, bot } of this.#members) if (bot) host.disconnect(bot, reason);
        },
        dispatch: (frame) => this.#route(frame),
      },
    );
    await host.dial(gatewayDialer(protocol, host.logger));
  }

  #checkAgreement(): void {
    const { isDeepStrictEqual } = process.getBuiltinModule("node:util");
    const own = this.#owner.host.config;
    for (const key of SHARED) {
      if (this.#members.every(({ host }) => isDeepStrictEqual(host.config[key], own[key])))
        continue;
      const text = `qq and qqguild share one connection, and differ in the config key "${key}".`;
      throw new UniMessageError("config", text, { hint: "Give both the same value." });
    }
  }

  #connect(user: unknown): void {
    const { id, username } = asFields(user);
    for (const member of this.#members) {
      const { side, host } = member;
      member.api ??= Object.assign(
        side.open(new Client(side.codec.platform, host, this.#client.tokens), {
          id: required(asId(id), "user.id"),
          name: asString(username),
        }),
        { receive: (payload: unknown) => this.#route(payload) },
      );
      member.bot = host.connect(member.api);
    }
  }

  /** Gives a payload to the side that understands it. One that neither does is reported once. */
  #route(payload: unknown, within?: number): Promise<void> {
    const owner = this.#owner;
    const event = owner.side.codec.parseEvent(payload);
    if (event.name === "unknown") {
      for (const member of this.#members) {
        const other = member === owner ? event : member.side.codec.parseEvent(payload);
        if (other.name !== "unknown") return this.#take(member, other, within);
      }
    }
    return this.#take(owner, event, within);
  }

  #take({ host, api, bot }: Member, event: Event, within?: number): Promise<void> {
    if (!api || !bot)
      return Promise.reject(new UniMessageError("not_sent", "No bot is connected."));
    const press = event.type === "action" && asId(asFields(asFields(event.raw).d).id);
    if (press) void acknowledge(host, bot, press);
    return host.receive(bot, api.adopt(event), within);
  }
}

/** The user's client shows a spinner until a press is acknowledged. */
async function acknowledge(host: Member["host"], bot: Bot, id: string): Promise<void> {
  try {
    await bot.call(path`PUT /interactions/${id}`, { code: 0 });
  } catch (err) {
    host.logger.warn({ err }, "A button press could not be acknowledged.");
  }
}

/** The links that sides can still join, by `appId`. */
type Forming = Map<string, { readonly members: Member[]; readonly opened: Promise<void> }>;
const forming = new WeakMap<object, Forming>();

/**
 * Connects one side of a bot. An app starts all its adapters in one turn of the event loop, so the
 * link waits for the end of that turn, and then opens for every side with the same `appId`.
 */
function joinLink(host: AdapterHost<QQConfig>, side: Side): Promise<void> {
  const { appId } = host.config;
  const links: Forming = forming.get(host.scope) ?? new Map();
  forming.set(host.scope, links);
  const member: Member = { side, host };
  const joined = links.get(appId);
  if (joined?.members.every((other) => other.side.codec.platform !== side.codec.platform)) {
    joined.members.push(member);
    return joined.opened;
  }
  const members: [Member, ...Member[]] = [member];
  const opened = Promise.resolve().then(() => {
    links.delete(appId);
    return new Link(members).open();
  });
  links.set(appId, { members, opened });
  return opened;
}

/** The factory for one side. Its codec depends on whether the bot may send Markdown. */
export function defineSide(
  choose: (markdown: boolean | undefined) => Side,
): AdapterFunction<QQConfig> {
  return (input: unknown) => {
    const checked = parseConfig(choose(undefined).codec.platform, config, input);
    const side = choose(checked.markdown);
    return defineAdapter({
      codec: side.codec,
      config,
      secrets: ({ appSecret }) => [appSecret],
      start: (host) => joinLink(host, side),
    })(checked);
  };
}
