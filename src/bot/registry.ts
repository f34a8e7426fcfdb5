import { RecentMap } from "../base/recent-map.js";
import { UniMessageError } from "../error.js";
import type { Media } from "../message/core.js";
import type { Bot } from "./bot.js";
import type { Target } from "./target.js";

const MAX_ABSENT = 1000;

/** What a registry asks of the runtime that it belongs to. */
interface RegistryOwner {
  changed(bot: Bot, connected: boolean, reason: string | undefined): void;
  /** The hint for a send that finds no bot. */
  whyNoBot(platform: string | undefined): string;
}

/** An app's bots. It finds the one that is to send to a target, or that can download a medium. */
export class BotRegistry {
  /** The connected bots. The list is replaced, never changed. */
  bots: readonly Bot[] = [];
  /** Bots whose connection is down. Their calls may still work, or will again in a moment. */
  readonly #absent = new RecentMap<Bot, true>(MAX_ABSENT);
  readonly #owner: RegistryOwner;

  constructor(owner: RegistryOwner) {
    this.#owner = owner;
  }

  /** Lists bots without telling the app. */
  add(bots: readonly Bot[]): void {
    this.bots = [...this.bots, ...bots];
  }

  /** Lists or unlists a bot, and tells the app with a `connect` or `disconnect` event. */
  setConnected(bot: Bot, connected: boolean, reason?: string): void {
    if (this.bots.includes(bot) === connected) return;
    this.bots = connected ? [...this.bots, bot] : this.bots.filter((other) => other !== bot);
    if (connected) this.#absent.delete(bot);
    else this.#absent.set(bot, true);
    this.#owner.changed(bot, connected, reason);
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
        hint: this.#owner.whyNoBot(platform),
      });
    }
    if (fitting.every((bot) => bot.platform === first.platform)) return first;
    throw new UniMessageError("invalid", "The target does not say which platform it is on.", {
      hint: "Add its platform, or call send on one of app.bots.",
    });
  }
}
