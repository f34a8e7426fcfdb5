import { WorkMap } from "../driver/work-map.js";
import { UniMessageError } from "../error.js";
import type { Load } from "./load.js";

/** The most calls that one bot, and one chat, can have queued or under way. */
const MAX_DEPTH = 20_000;
const MAX_CHAT_DEPTH = 2000;

/** Runs each chat's jobs one after the other, and the chats side by side. An idle chat holds nothing. */
export class SendQueue {
  /** For each chat with a job under way, the jobs that wait behind it. */
  readonly #lanes = new WorkMap<string, (() => void)[]>();
  readonly #load: Load;
  readonly #onDepth: ((depth: number) => void) | undefined;
  #depth = 0;

  constructor(load: Load, onDepth?: (depth: number) => void) {
    this.#load = load;
    this.#onDepth = onDepth;
  }

  /**
   * Takes a place in a chat's lane, or in none. It gives a promise if the job has to wait for its
   * turn, and throws if the queue is full. Call `leave` when the job is over.
   */
  enter(lane: string | undefined): Promise<void> | undefined {
    const waiting = lane === undefined ? undefined : this.#lanes.get(lane);
    if (this.#depth >= MAX_DEPTH || (waiting?.length ?? 0) >= MAX_CHAT_DEPTH) {
      throw new UniMessageError(
        "limit",
        `The send queue is full (${MAX_CHAT_DEPTH} calls per chat, ${MAX_DEPTH} per bot).`,
        { hint: "Await each send before starting many more." },
      );
    }
    this.#count(1, waiting ? waiting.length + 1 : 0);
    if (lane === undefined) return undefined;
    if (waiting) return new Promise((resolve) => waiting.push(resolve));
    this.#lanes.set(lane, []);
    return undefined;
  }

  leave(lane: string | undefined): void {
    const waiting = lane === undefined ? undefined : this.#lanes.get(lane);
    const others = waiting?.length ?? 0;
    const next = waiting?.shift();
    if (next) next();
    else if (lane !== undefined) this.#lanes.delete(lane);
    this.#count(-1, others);
  }

  /** A chat at its rate limit counts only up to its share, or it would slow the events of all. */
  #count(change: 1 | -1, othersInChat: number): void {
    this.#depth += change;
    this.#load.calls(change, othersInChat >= this.#load.share);
    this.#onDepth?.(this.#depth);
  }
}
