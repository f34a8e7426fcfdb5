import { asNumber, type Fields, RecentMap } from "../../../src/adapter/index.js";
import { albumOf, chatIn, messageIn } from "../event.js";

/**
 * Telegram does not mark the end of an album, so an album counts as complete after this many
 * milliseconds without a new part. The value is our own estimate.
 */
export const ALBUM_QUIET = 600;
/** The same wait, for comparing the dates of messages, which are in whole seconds. */
const QUIET_SECONDS = 2;
/**
 * `MAX_GROUPED_MESSAGES` in https://github.com/tdlib/td/blob/master/td/telegram/MessageContent.cpp
 */
const ALBUM_SIZE = 10;

interface Album {
  readonly id: string;
  readonly updates: Fields[];
  /** When the latest part arrived, as `performance.now()`. */
  latest: number;
  /**
   * Not set for polled parts: no part can arrive between two polls, so a timer would fire too
   * early.
   */
  timer: NodeJS.Timeout | undefined;
  readonly handled: Promise<void>;
  readonly settle: (handled: Promise<void>) => void;
}

function dateOf(update: unknown): number {
  return asNumber(messageIn(update).date) ?? Number.NaN;
}

/** Joins the updates of an album, which Telegram delivers one by one. */
export class Albums {
  readonly #deliver: (whole: unknown) => Promise<void>;
  /** The album that each chat is still receiving. */
  readonly #open = new Map<unknown, Album>();
  /** Deduplicates parts. The app deduplicates an album only by the id of its first update. */
  readonly #parts = new RecentMap<string, Promise<void>>(10_000);
  /** The album that the last poll ended with. */
  #last: string | undefined;

  constructor(deliver: (whole: unknown) => Promise<void>) {
    this.#deliver = deliver;
  }

  /** Whether an album is waiting for the next poll to show that it is complete. */
  get awaitPoll(): boolean {
    return this.#open.size > 0 && [...this.#open.values()].some(({ timer }) => !timer);
  }

  /** Adds a part to its album. The promise resolves once the whole album has been handled. */
  add(id: string, update: Fields, polled: boolean): Promise<void> {
    const chat = chatIn(update);
    const key = `${chat} ${messageIn(update).message_id}`;
    const earlier = this.#parts.get(key);
    if (earlier) return earlier;
    if (this.#open.get(chat)?.id !== id) this.#flush(chat);
    const album = this.#open.get(chat) ?? this.#begin(chat, id);
    album.updates.push(update);
    album.latest = performance.now();
    clearTimeout(album.timer);
    album.timer = polled ? undefined : setTimeout(() => this.#flush(chat), ALBUM_QUIET);
    this.#parts.set(key, album.handled);
    album.handled.catch(() => this.#parts.delete(key));
    if (album.updates.length >= ALBUM_SIZE) this.#flush(chat);
    return album.handled;
  }

  /**
   * Delivers the open album of the update's chat first, so that the chat's events stay in order.
   */
  endBefore(update: Fields): void {
    if (this.#open.size > 0) this.#flush(chatIn(update));
  }

  /**
   * Delivers the albums that a poll has shown to be complete. `newest` is the poll's last update.
   * `until`, if set, is a time up to which the poll returned every update on the server.
   */
  polled(newest: unknown, until: number | undefined): void {
    this.#last = albumOf(newest);
    for (const [chat, { updates, latest, timer }] of this.#open) {
      const quiet = until !== undefined && until - latest >= ALBUM_QUIET;
      const past = dateOf(newest) - dateOf(updates.at(-1)) >= QUIET_SECONDS;
      if (!timer && (quiet || past)) this.#flush(chat);
    }
  }

  /**
   * Delivers the open albums at shutdown. The last polled album is left out, because more of its
   * parts may be on the server. Telegram delivers that album again after a restart.
   */
  close(): void {
    for (const [chat, { id, timer }] of this.#open)
      if (timer || id !== this.#last) this.#flush(chat);
  }

  #begin(chat: unknown, id: string): Album {
    let settle: Album["settle"] = () => {};
    const handled = new Promise<void>((resolve) => {
      settle = resolve;
    });
    const album = { id, updates: [], latest: 0, timer: undefined, handled, settle };
    this.#open.set(chat, album);
    return album;
  }

  #flush(chat: unknown): void {
    const album = this.#open.get(chat);
    if (!album) return;
    this.#open.delete(chat);
    clearTimeout(album.timer);
    const position = (update: Fields): number => Number(messageIn(update).message_id);
    const [first, ...rest] = album.updates.sort((a, b) => position(a) - position(b));
    album.settle(this.#deliver(rest.length > 0 ? { ...first, album: rest } : first));
  }
}
