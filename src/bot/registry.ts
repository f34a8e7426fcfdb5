import { RecentMap } from "../base/recent-map.js";
import { UniMessageError } from "../error.js";
import type { Media } from "../message/core.js";
import type { Bot } from "./bot.js";
import type { Target } from "./target.js";

const MAX_ABSENT = 1000;

/** What a registry needs from its runtime. */
interface RegistryOwner {
  changed(bot: Bot, connected: boolean, reason: string | undefined): void;
  /** Returns the hint for the error of a send that finds no bot. */
  whyNoBot(platform: string | undefined): string;
}

/** Keeps an app's bots, and finds the one that should send to a target or download some media. */
export class BotRegistry {
  /** The connected bots. The list is replaced, never changed. */
  bots: readonly Bot[] = [];
  /** Bots whose connection is down. Their calls may still work, or will again in a moment. */
  readonly #absent = new RecentMap<Bot, true>(MAX_ABSENT);
  readonly #owner: RegistryOwner;

  constructor(owner: RegistryOwner) {
    this.#owner = owner;
  }

  /** Adds bots without a `connect` event. */
  add(bots: readonly Bot[]): void {
    this.bots = [...this.bots, ...bots];
  }

  /** Adds or removes a bot, and dispatches a `connect` or `disconnect` event. */
  setConnected(bot: Bot, connected: boolean, reason?: string): void {
    if (this.bots.includes(bot) === connected) return;
    this.bots = connected ? [...this.bots, bot] : this.bots.filter((other) => other !== bot);
    if (connected) this.#absent.delete(bot);
    else this.#absent.set(bot, true);
    this.#owner.changed(bot, connected, reason);
  }

  /** Forgets a disconnected bot that will not reconnect. */
  forget(bot: Bot): void {
    this.#absent.delete(bot);
  }

  /** The bot that can download a received segment, even if it is reconnecting. */
  holderOf({ origin }: Media): Bot | undefined {
    const holds = ({ platform, id }: Bot): boolean =>
      platform === origin?.platform && id === (origin.bot ?? id);
    return this.bots.find(holds) ?? [...this.#absent.keys()].find(holds);
  }

  /**
   * Returns the bot that a target names, even if it is reconnecting, or else another on the same
   * platform.
   */
  botFor({ platform, bot: id }: Target): Bot {
    const known = [...this.bots, ...this.#absent.keys()];
    const fitting = known.filter((bot) => bot.platform === (platform ?? bot.platform));
    const [first] = fitting;
    const named = fitting.find((bot) => bot.id === id);
    if (named) return named;
    if (!first) {
      const which = platform === undefined ? "No bot" : `No ${platform} bot`;
      throw new UniMessageError("not_sent", `${which} is connected.`, {
        hint: this.#owner.whyNoBot(platform),
      });
    }
    if (fitting.every((bot) => bot.platform === first.platform)) return first;
    throw new UniMessageError("invalid", "The target does not say which platform it is on.", {
      hint: "Add its platform, or call send on one of app.bots.",
    });
  }
}
