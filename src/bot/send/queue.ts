import { KeyedQueue } from "../../base/keyed-queue.js";
import { UniMessageError } from "../../error.js";
import type { PendingWork } from "../pending-work.js";

/** The most calls that one bot, and one chat, can have queued or under way. */
const MAX_DEPTH = 20_000;
const MAX_CHAT_DEPTH = 2000;

/**
 * Queues one bot's calls. It keeps each chat's calls in order, limits their number, and counts them
 * in `PendingWork`.
 */
export class SendQueue {
  readonly #chats = new KeyedQueue();
  readonly #pendingWork: PendingWork;
  readonly #onDepth: ((depth: number) => void) | undefined;
  #depth = 0;

  constructor(pendingWork: PendingWork, onDepth?: (depth: number) => void) {
    this.#pendingWork = pendingWork;
    this.#onDepth = onDepth;
  }

  /**
   * Joins a chat's queue, or only counts the call if `chat` is `undefined`. It returns a promise if
   * the call must wait, and throws if the queue is full. Call `leave` when the call has ended.
   */
  enter(chat: string | undefined): Promise<void> | undefined {
    const ahead = chat === undefined ? 0 : this.#chats.depth(chat);
    if (this.#depth >= MAX_DEPTH || ahead > MAX_CHAT_DEPTH) {
      throw new UniMessageError(
        "limit",
        `The send queue is full (${MAX_CHAT_DEPTH} calls per chat, ${MAX_DEPTH} per bot).`,
        { hint: "Await each send before starting many more." },
      );
    }
    this.#count(1, ahead);
    return chat === undefined ? undefined : this.#chats.enter(chat);
  }

  leave(chat: string | undefined): void {
    if (chat !== undefined) this.#chats.leave(chat);
    this.#count(-1, chat === undefined ? 0 : this.#chats.depth(chat));
  }

  /**
   * A rate-limited chat counts only up to its share, or it would cause backpressure for all chats.
   */
  #count(change: 1 | -1, othersInChat: number): void {
    this.#depth += change;
    this.#pendingWork.calls(change, othersInChat >= this.#pendingWork.share);
    this.#onDepth?.(this.#depth);
  }
}
