import {
  asString,
  type Chat,
  type Event,
  type Fields,
  isFields,
  RecentMap,
} from "../../../src/adapter/index.js";
import type { Client, Host } from "../client.js";

/** How long a handler has to answer a button press itself, in milliseconds. */
const PRESS_GRACE = 1000;
const NO_CHAT =
  'A button press came without its message, so it counts as made in the private chat of its user. To learn the chat, call bot.call("setMySettings", { callback_query_mode: "default" }).';

/**
 * Answers button presses, and finds the chat of a press that does not name one.
 * https://core.telegram.org/bots/api#callbackquery
 */
export class Presses {
  readonly #host: Host;
  readonly #client: Client;
  readonly #unanswered = new Map<unknown, NodeJS.Timeout>();
  readonly #answers = new Set<Promise<void>>();
  /** Chats by `chat_instance`, which a press has even when it has no message. */
  readonly #chats = new RecentMap<string, Chat>(10_000);
  #warn: boolean;

  /** With `inlineMode`, a press without a message is normal, so no warning is logged. */
  constructor(host: Host, client: Client, inlineMode: boolean) {
    this.#host = host;
    this.#client = client;
    this.#warn = !inlineMode;
    host.onStop(async () => {
      for (const id of this.#unanswered.keys()) this.#answer(id);
      await Promise.all(this.#answers);
    });
  }

  /** For a press without a message, fills in the chat from an earlier press in the same chat. */
  locate(event: Event, query: Fields): Event {
    if (event.type !== "action") return event;
    const instance = asString(query.chat_instance);
    if (isFields(query.message)) {
      const { id, kind } = event.chat;
      if (instance) this.#chats.set(instance, { id, kind });
      return event;
    }
    const chat = instance ? this.#chats.get(instance) : undefined;
    if (chat) return { ...event, chat };
    if (this.#warn) this.#host.logger.warn({}, NO_CHAT);
    this.#warn = false;
    return event;
  }

  /**
   * Runs the handlers of a press, and answers it when they finish, or after a second at the latest.
   */
  answerAfter(id: unknown, handle: () => Promise<void>): Promise<void> {
    if (typeof id !== "string" || this.#unanswered.has(id)) return handle();
    // Register the press first, since a handler may answer it before `handle` returns.
    const answer = (): void => this.#answer(id);
    this.#unanswered.set(id, setTimeout(answer, PRESS_GRACE));
    const handled = handle();
    handled.then(answer, answer);
    return handled;
  }

  /** Records that a press has been answered. Returns whether it was still waiting for an answer. */
  answered(id: unknown): boolean {
    clearTimeout(this.#unanswered.get(id));
    return this.#unanswered.delete(id);
  }

  /**
   * Until a press is answered, the user's client shows a spinner on the button.
   * https://github.com/grammyjs/types/blob/main/markup.ts
   */
  #answer(id: unknown): void {
    if (!this.answered(id)) return;
    const request = { json: { callback_query_id: id }, timeout: 5000 };
    const answer: Promise<void> = this.#host
      .retry(() => this.#client("answerCallbackQuery", request))
      .catch((err: unknown) => this.#host.logger.debug({ err }, "A button press was not answered."))
      .then(() => void this.#answers.delete(answer));
    this.#answers.add(answer);
  }
}
