import { UniMessageError } from "../error.js";
import type { Arrival } from "./arrival.js";
import type { Work } from "./lanes.js";

/** A prompt got no answer. Uncaught, it ends the handler and nothing is logged. */
export class Unanswered extends UniMessageError {
  constructor(code: "timeout" | "stopped") {
    const why = code === "timeout" ? "in time" : "before the app stopped";
    super(code, `The prompt was not answered ${why}.`);
  }
}

/** A handler that waits for one user in one chat. */
export interface Waiter {
  /** The data of the buttons that its question offered. */
  readonly buttons: readonly string[];
  /** Wakes the handler. The work ends when the handler finishes or waits again. */
  answer(arrival: Arrival): Work;
  /** Wakes the handler without an answer. */
  end(code: "timeout" | "stopped"): void;
}

/** The same for the events of one user in one thread of one bot. */
export function dialogueKey({ lane, chat, user }: Arrival): string | undefined {
  return chat && user && JSON.stringify([lane, chat.thread, user.id]);
}

/** The prompts that are waiting. */
export class Prompts {
  readonly #waiting = new Map<string, Waiter[]>();
  /** For each chat, by its lane key, how many dialogues wait in it. */
  readonly chats = new Map<string, number>();

  get size(): number {
    return this.#waiting.size;
  }

  add(key: string, waiter: Waiter): void {
    if (!this.#waiting.has(key)) this.#count(key, 1);
    this.#waiting.set(key, [...(this.#waiting.get(key) ?? []), waiter]);
  }

  delete(key: string, waiter: Waiter): void {
    const others = this.#waiting.get(key)?.filter((other) => other !== waiter) ?? [];
    if (others.length > 0) this.#waiting.set(key, others);
    else if (this.#waiting.delete(key)) this.#count(key, -1);
  }

  /** The oldest prompt that an event answers. */
  find(arrival: Arrival): Waiter | undefined {
    if (this.#waiting.size === 0) return undefined;
    const { event } = arrival;
    const waiters = this.#waiting.get(dialogueKey(arrival) ?? "");
    if (event.type === "action")
      return waiters?.find(({ buttons }) => buttons.includes(event.data));
    return event.type === "message" ? waiters?.[0] : undefined;
  }

  endAll(): void {
    for (const waiter of [...this.#waiting.values()].flat()) waiter.end("stopped");
  }

  #count(key: string, change: 1 | -1): void {
    const lane = String(JSON.parse(key)[0]);
    const count = (this.chats.get(lane) ?? 0) + change;
    if (count > 0) this.chats.set(lane, count);
    else this.chats.delete(lane);
  }
}
