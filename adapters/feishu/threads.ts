import { type Chat, type Event, RecentMap } from "../../src/adapter/index.js";

/** The timeout of a look-up in milliseconds. It is short, because the chat's events wait for it. */
const LOOKUP_TIMEOUT = 800;

interface Account {
  readonly id: string;
  authorOf(chat: Chat, id: string): Promise<string | undefined>;
}

/**
 * Sets `toMe` on messages in threads that the bot started. Events do not say who started a thread.
 */
export class OwnThreads {
  readonly #account: Account;
  /** For each message that may begin a thread, whether it is the bot's. */
  readonly #isOwn = new RecentMap<string, boolean>(10_000);
  /** The last event of each chat that is waiting for a look-up, or behind one. */
  readonly #waiting = new Map<string, Promise<Event>>();

  constructor(account: Account) {
    this.#account = account;
  }

  /** Notes a message that the bot has sent. */
  sent(id: string): void {
    this.#isOwn.set(id, true);
  }

  /** Returns a promise only if the event must wait. The promises of one chat resolve in order. */
  mark(event: Event, onError: (error: unknown) => void): Event | Promise<Event> {
    const marked = this.#marked(event, onError);
    const chat = event.chat?.id ?? "";
    const earlier = this.#waiting.get(chat);
    if (!earlier && !(marked instanceof Promise)) return marked;
    const turn: Promise<Event> = Promise.resolve(earlier)
      .then(() => marked)
      .finally(() => {
        if (this.#waiting.get(chat) === turn) this.#waiting.delete(chat);
      });
    this.#waiting.set(chat, turn);
    return turn;
  }

  #marked(event: Event, onError: (error: unknown) => void): Event | Promise<Event> {
    if (event.type !== "message" || event.chat.kind === "private") return event;
    const { chat, message, messageId, user } = event;
    const { id } = this.#account;
    if (chat.thread === undefined || chat.thread === messageId) {
      this.#isOwn.set(messageId, user.id === id);
      return event;
    }
    if (message.segments.some((one) => one.type === "at" && one.target === id)) return event;
    const withMark = (own: boolean): Event => (own ? { ...event, toMe: true } : event);
    const known = this.#isOwn.get(chat.thread);
    if (known !== undefined) return withMark(known);
    return this.#lookUp(chat, chat.thread).then(withMark, (error: unknown) => {
      onError(error);
      return event;
    });
  }

  #lookUp(chat: Chat, root: string): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`no answer in ${LOOKUP_TIMEOUT} ms`)),
        LOOKUP_TIMEOUT,
      );
      this.#account
        .authorOf(chat, root)
        .then((author) => {
          const own = author === this.#account.id;
          this.#isOwn.set(root, own);
          resolve(own);
        }, reject)
        .finally(() => clearTimeout(timer));
    });
  }
}
