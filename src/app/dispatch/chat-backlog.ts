import type { Logger } from "../../base/logger.js";
import type { Load } from "../../bot/pending-work.js";
import type { BusyRuns } from "../run/busy-runs.js";
import type { Arrival } from "./incoming-event.js";

interface Backlog {
  size: number;
  dropped: number;
  reported: boolean;
}

/** The lane of the whole chat. A thread's lane is that, a line break and the thread's id. */
const chatOf = ({ lane }: Arrival): string => lane.split("\n", 1)[0] ?? lane;

/**
 * Counts the events that wait in each chat, in all its threads together. One chat's
 * backlog counts towards backpressure only up to its share, so it cannot silence the other chats.
 * The price is a bound of its own, past which that chat's events are dropped.
 */
export class ChatBacklog {
  readonly #logger: Logger;
  readonly #busy: Pick<BusyRuns, "slowest">;
  #chats = new Map<string, Backlog>();

  constructor(logger: Logger, busy: Pick<BusyRuns, "slowest">) {
    this.#logger = logger;
    this.#busy = busy;
  }

  /** Tells whether an event has to be dropped, and logs the first of each series. */
  sheds(arrival: Arrival, { chatLimit }: Load): boolean {
    const backlog = this.#chats.size > 0 ? this.#chats.get(chatOf(arrival)) : undefined;
    if (!backlog || backlog.size < chatLimit) return false;
    if (backlog.dropped++ === 0) {
      this.#warn(
        arrival,
        `${chatLimit} events are waiting (maxPendingPerChat), so new ones there are dropped.`,
      );
    }
    return true;
  }

  /** Counts one event, until the function that it gives is called. */
  add(arrival: Arrival, load: Load): () => void {
    const chats = this.#chats;
    const backlog = chats.get(chatOf(arrival)) ?? { size: 0, dropped: 0, reported: false };
    chats.set(chatOf(arrival), backlog);
    // The event that is being handled is the first of the chat's share.
    if (++backlog.size >= load.share) load.surplusEvents(1);
    if (backlog.size === load.limit && load.limit < load.chatLimit && !backlog.reported) {
      backlog.reported = true;
      this.#warn(
        arrival,
        `${backlog.size} events are waiting. Past ${load.chatLimit}, new ones there are dropped.`,
      );
    }
    return () => {
      if (backlog.size-- >= load.share) load.surplusEvents(-1);
      if (backlog.size > 0) return;
      chats.delete(chatOf(arrival));
      if (backlog.dropped === 0 || chats !== this.#chats || !arrival.chat) return;
      const { bot, chat } = arrival;
      const fields = { platform: bot.platform, chat: chat.id, dropped: backlog.dropped };
      this.#logger.info(
        fields,
        `${backlog.dropped} events were dropped before chat ${chat.id} caught up.`,
      );
    };
  }

  /** Forgets the work that outlived a stop. */
  clear(): void {
    this.#chats = new Map();
  }

  #warn(arrival: Arrival, what: string): void {
    const { bot, chat } = arrival;
    const cause = this.#busy.slowest((other) => chatOf(other) === chatOf(arrival)) ?? "";
    const where = chat ? `chat ${chat.id}` : "no chat";
    this.#logger.warn(
      { platform: bot.platform, chat: chat?.id },
      `In ${where}, ${what} ${cause}`.trimEnd(),
    );
  }
}
