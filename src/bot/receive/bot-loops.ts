import type { Logger } from "../../base/logger.js";
import { RecentMap } from "../../base/recent-map.js";
import type { Chat } from "../../codec/event.js";
import { UniMessageError } from "../../error.js";
import { describeChat, type Target, threadKey } from "../target.js";

const DEFAULT_LIMIT = 10;
/** An exchange is over after this many milliseconds with no answer. */
const QUIET = 60_000;
const MAX_CHATS = 10_000;

interface BotAddress {
  readonly platform: string;
  readonly id: string;
}

interface Exchange {
  /** How many times another bot has addressed this one after a reply. */
  turns: number;
  /** This bot has sent something since the other's latest message. */
  answered: boolean;
  /** The time of the latest message that could be answered. */
  last: number;
}

const keyOf = ({ platform, id }: BotAddress, chat: Chat): string =>
  `${platform} ${id} ${threadKey(chat)}`;

/**
 * A reply to another bot was blocked by `botLoopLimit`. If it is not caught, it ends the handler
 * and is not logged.
 */
export class LoopCutOff extends UniMessageError {
  constructor() {
    super("limit", "The answer was not sent, as two bots keep addressing each other.", {
      hint: "Raise the app's botLoopLimit if they are meant to.",
    });
  }
}

/** Detects two bots that keep replying to each other, and stops the loop. */
export class BotLoops {
  readonly #limit: number;
  readonly #logger: Logger;
  readonly #exchanges = new RecentMap<string, Exchange>(MAX_CHATS);
  /** The `target.source` of each message that must get no reply. */
  readonly #cut = new WeakSet<object>();

  constructor(limit: number | undefined, logger: Logger) {
    this.#limit = limit ?? DEFAULT_LIMIT;
    this.#logger = logger;
  }

  /** Records that another bot has addressed this one, and tells whether a reply is allowed. */
  admits(bot: BotAddress, target: Target): boolean {
    const key = keyOf(bot, target);
    const now = Date.now();
    const known = this.#exchanges.get(key);
    const exchange =
      known && now - known.last < QUIET ? known : { turns: 0, answered: false, last: now };
    this.#exchanges.set(key, exchange);
    if (exchange.answered && ++exchange.turns === this.#limit) {
      const { platform } = bot;
      this.#logger.warn(
        { platform, chat: target.id, user: target.source?.user },
        `Two bots keep addressing each other in ${describeChat(target)}. After ${this.#limit} answers, no bot is answered there for a minute. Raise botLoopLimit if this is meant.`,
      );
      exchange.last = now;
    }
    exchange.answered = false;
    const admitted = exchange.turns < this.#limit;
    if (admitted) exchange.last = now;
    else if (target.source) this.#cut.add(target.source);
    return admitted;
  }

  /** Records a send, and throws if it replies to a message that `admits` refused. */
  sending(bot: BotAddress, target: Target, isLooping = false): void {
    if (isLooping || (target.source && this.#cut.has(target.source))) throw new LoopCutOff();
    const exchange = this.#exchanges.get(keyOf(bot, target));
    if (exchange) exchange.answered = true;
  }
}
