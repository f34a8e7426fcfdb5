import { KeyedQueue } from "../../base/keyed-queue.js";
import { UniMessageError } from "../../error.js";
import type { PendingWork } from "../pending-work.js";

/** The most calls that one bot, and one chat, can have queued or under way. */
const MAX_DEPTH = 20_000;
const MAX_CHAT_DEPTH = 2000;

/** One bot's calls: in order for each chat, within bounds, and counted in the app's load. */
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
   * Takes a place in a chat's line, or in none. It gives a promise if the call has to wait for its
   * turn, and throws if the queue is full. Call `leave` when the call is over.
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

  /** A chat at its rate limit counts only up to its share, or it would slow the events of all. */
  #count(change: 1 | -1, othersInChat: number): void {
    this.#depth += change;
    this.#pendingWork.calls(change, othersInChat >= this.#pendingWork.share);
    this.#onDepth?.(this.#depth);
  }
}
