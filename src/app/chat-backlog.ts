import type { Load } from "../adapter/load.js";
import { describeChat } from "../adapter/target.js";
import type { Logger } from "../driver/logger.js";
import type { Arrival } from "./arrival.js";
import type { BusyRuns } from "./busy-runs.js";

interface Backlog {
  size: number;
  dropped: number;
  reported: boolean;
}

/**
 * Counts what waits in each chat: events behind a busy handler, and background tasks. One chat's
 * backlog counts towards backpressure only up to its share, so it cannot silence the other chats.
 * The price is a bound of its own, past which that chat's events are dropped.
 */
export class ChatBacklog {
  readonly #logger: Logger;
  readonly #busy: BusyRuns;
  #lanes = new Map<string, Backlog>();

  constructor(logger: Logger, busy: BusyRuns) {
    this.#logger = logger;
    this.#busy = busy;
  }

  /** Tells whether an event has to be dropped, and logs the first of each series. */
  sheds(arrival: Arrival, { chatLimit }: Load): boolean {
    const backlog = this.#lanes.size > 0 ? this.#lanes.get(arrival.lane) : undefined;
    if (!backlog || backlog.size < chatLimit) return false;
    if (backlog.dropped++ === 0) {
      this.#warn(
        arrival,
        `${chatLimit} events are waiting (maxPendingPerChat), so new ones there are dropped.`,
      );
    }
    return true;
  }

  /** Counts one piece of a chat's work, until the function that it gives is called. */
  add(arrival: Arrival, load: Load): () => void {
    const lanes = this.#lanes;
    const backlog = lanes.get(arrival.lane) ?? { size: 0, dropped: 0, reported: false };
    lanes.set(arrival.lane, backlog);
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
      lanes.delete(arrival.lane);
      if (backlog.dropped === 0 || lanes !== this.#lanes || !arrival.chat) return;
      const { bot, chat } = arrival;
      const fields = { platform: bot.platform, chat: chat.id, dropped: backlog.dropped };
      this.#logger.info(
        fields,
        `${backlog.dropped} events were dropped before ${describeChat(chat)} caught up.`,
      );
    };
  }

  /** Forgets the work that outlived a stop. */
  clear(): void {
    this.#lanes = new Map();
  }

  #warn({ bot, chat, lane }: Arrival, what: string): void {
    const cause = this.#busy.slowest(lane) ?? "Its background tasks have not ended.";
    const where = chat ? describeChat(chat) : "no chat";
    this.#logger.warn({ platform: bot.platform, chat: chat?.id }, `In ${where}, ${what} ${cause}`);
  }
}
