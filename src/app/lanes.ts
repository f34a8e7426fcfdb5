import { chatKey, threadKey } from "../adapter/target.js";
import type { Chat } from "../codec/event.js";
import { WorkMap } from "../driver/work-map.js";
import { UniMessageError } from "../error.js";

/** Work that may have ended already. */
export type Work = Promise<void> | undefined;

/** What is handled in order: all events of a chat, or those of each thread in it. */
export type Ordering = "chat" | "thread";

/** The same for all that must stay in order: one chat, or one thread, of one bot. */
export function laneKey(
  bot: { platform: string; id: string },
  chat: Chat,
  ordering: Ordering = "chat",
): string {
  return `${bot.platform} ${bot.id} ${ordering === "chat" ? chatKey(chat) : threadKey(chat)}`;
}

/** Runs the tasks of one chat in order, and chats side by side. An idle chat holds nothing. */
export class Lanes {
  /** For each busy chat, the end of its last task. */
  #tails = new WorkMap<string, Promise<void>>();

  get size(): number {
    return this.#tails.size;
  }

  /** The chats that are busy. */
  get busy(): Pick<WorkMap<string, Promise<void>>, "get" | "keys"> {
    return this.#tails;
  }

  /** Runs a task now if its chat is idle, or else behind the others. */
  run<Input>(key: string, task: (input: Input) => Work, input: Input): Work {
    const tails = this.#tails;
    const tail = tails.get(key);
    const work = tail ? this.#behind(tail, task, input) : task(input);
    if (!work) return undefined;
    tails.set(key, work);
    const leave = (): void => {
      if (tails.get(key) === work) tails.delete(key);
    };
    work.then(leave, leave);
    return work;
  }

  /** Frees every chat. The tasks that have not begun never do. */
  abandon(): void {
    this.#tails = new WorkMap();
  }

  #behind<Input>(tail: Promise<void>, task: (input: Input) => Work, input: Input): Promise<void> {
    const tails = this.#tails;
    const begin = (): Work => {
      if (tails === this.#tails) return task(input);
      throw new UniMessageError("stopped", "An event was not taken: the app stopped first.");
    };
    return tail.then(begin, begin);
  }
}
