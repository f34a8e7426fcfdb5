import { type Event, RecentMap } from "../../src/adapter/index.js";

const REMEMBERED = 50_000;
/** How long a question that went to an open id may wait for its answer, in milliseconds. */
const ANSWER_WITHIN = 30 * 60_000;

/**
 * Gives each event of a private chat the same `chat`. Only messages tell a chat's kind, and a
 * press in the bot's menu names the user and no chat.
 */
export class PrivateChats {
  readonly #ids = new RecentMap<string, true>(REMEMBERED);
  readonly #byUser = new RecentMap<string, string>(REMEMBERED);
  /** Until when a prompt may wait under a user's open id. */
  readonly #asked = new RecentMap<string, number>(REMEMBERED);

  /** Notes the id of the private chat with a user. */
  note(user: string, chat: string): void {
    this.#ids.set(chat, true);
    this.#byUser.set(user, chat);
  }

  /** Notes that a prompt waits under an open id, so the user's answer has to arrive under it too. */
  expectAnswer(user: string): void {
    this.#asked.set(user, Date.now() + ANSWER_WITHIN);
  }

  /** The event, with its chat as the app knows it. */
  place(event: Event): Event {
    const { chat, user } = event;
    if (!chat || (chat.kind !== "private" && !this.#ids.has(chat.id))) return event;
    let { id } = chat;
    if (user && chat.kind === "private" && id !== user.id) this.note(user.id, id);
    if (user && event.type !== "notice" && this.#takeQuestion(user.id)) id = user.id;
    else id = this.#byUser.get(id) ?? id;
    if (id === chat.id && chat.kind === "private") return event;
    return { ...event, chat: { ...chat, id, kind: "private" } };
  }

  #takeQuestion(user: string): boolean {
    const until = this.#asked.get(user) ?? 0;
    this.#asked.delete(user);
    return Date.now() < until;
  }
}
