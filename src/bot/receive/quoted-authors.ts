import { RecentMap } from "../../base/recent-map.js";
import type { Chat, MessageEvent } from "../../codec/event.js";
import type { BotApi } from "../api.js";
import { chatKey } from "../target.js";
import { quoteIn } from "./numbered-lists.js";

const REMEMBERED = 5000;
/** The timeout of a look-up in milliseconds. It is short, because the chat's events wait for it. */
const LOOKUP_TIMEOUT = 2000;

const keyOf = (chat: Chat, messageId: string): string => `${chatKey(chat)} ${messageId}`;

/**
 * Finds the author of a quoted message if the platform omits it, so that a reply to the bot sets
 * `toMe`.
 */
export class QuotedAuthors {
  /**
   * The bot's latest messages and their chats, as two ring buffers. Every send writes to them and
   * few events read them, so searching them costs less than keeping a map.
   */
  readonly #ownIds: string[] = [];
  readonly #ownChats: string[] = [];
  #next = 0;
  /**
   * The authors of received messages. It is filled only if the adapter has `authorOf`, to save
   * look-ups.
   */
  readonly #received = new RecentMap<string, string>(REMEMBERED);

  /** Notes the ids of messages that the bot has sent. */
  sent(chat: Chat, ids: readonly string[]): void {
    for (const id of ids) {
      this.#ownIds[this.#next] = id;
      this.#ownChats[this.#next] = chatKey(chat);
      this.#next = (this.#next + 1) % REMEMBERED;
    }
  }

  #isOwn(chat: Chat, id: string): boolean {
    for (let at = this.#ownIds.indexOf(id); at >= 0; at = this.#ownIds.indexOf(id, at + 1)) {
      if (this.#ownChats[at] === chatKey(chat)) return true;
    }
    return false;
  }

  /**
   * Fills in the author of the message's quote. It returns a promise if the platform must be asked.
   */
  complete(
    event: MessageEvent,
    api: BotApi,
    onError: (error: unknown) => void,
  ): Promise<void> | undefined {
    const { chat, messageId, user } = event;
    if (api.authorOf) this.#received.set(keyOf(chat, messageId), user.id);
    const reply = quoteIn(event);
    if (!reply || reply.user !== undefined) return undefined;
    const key = keyOf(chat, reply.id);
    const name = (author: string | undefined): void => {
      if (author !== undefined) Object.assign(reply, { user: author });
    };
    const known = this.#isOwn(chat, reply.id) ? api.id : this.#received.get(key);
    name(known);
    const isUnneeded = chat.kind === "private" || event.toMe || user.id === api.id;
    if (known !== undefined || isUnneeded || !api.authorOf) return undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(
        () => reject(new Error(`no answer in ${LOOKUP_TIMEOUT} ms`)),
        LOOKUP_TIMEOUT,
      );
    });
    const ask = async (): Promise<string | undefined> => {
      const author = await api.authorOf?.(chat, reply.id);
      if (author !== undefined) this.#received.set(key, author);
      return author;
    };
    return Promise.race([ask(), late])
      .then(name, onError)
      .finally(() => clearTimeout(timer));
  }
}
