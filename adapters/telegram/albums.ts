import { asNumber, type Fields, RecentMap } from "../../src/adapter/index.js";
import { albumOf, chatIn, messageIn } from "./event.js";

/** Nothing marks an album's end, so it is taken as whole after this many quiet milliseconds. */
export const ALBUM_QUIET = 600;
/** The same by the dates of messages, which are whole seconds. */
const QUIET_SECONDS = 2;
const ALBUM_SIZE = 10;

interface Album {
  readonly id: string;
  readonly updates: Fields[];
  /** When its latest part came. */
  latest: number;
  /** Unset where polls bring the parts: between two polls, quiet means nothing. */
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
  /** By chat. */
  readonly #open = new Map<unknown, Album>();
  /** The app knows an album by its first part, so repeats of the others are caught here. */
  readonly #parts = new RecentMap<string, Promise<void>>(10_000);
  /** The album that the last poll ended with. */
  #last: string | undefined;

  constructor(deliver: (whole: unknown) => Promise<void>) {
    this.#deliver = deliver;
  }

  /** Whether only a further poll can show that some album is whole. */
  get awaitPoll(): boolean {
    return this.#open.size > 0 && [...this.#open.values()].some(({ timer }) => !timer);
  }

  /** Takes a part. It resolves once the whole album has been handled. */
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

  /** A chat's next update ends its album, so that the two stay in order. */
  endBefore(update: Fields): void {
    if (this.#open.size > 0) this.#flush(chatIn(update));
  }

  /** A poll ended with `newest`. With `until`, it brought all that the server had at that time. */
  polled(newest: unknown, until: number | undefined): void {
    this.#last = albumOf(newest);
    for (const [chat, { updates, latest, timer }] of this.#open) {
      const quiet = until !== undefined && until - latest >= ALBUM_QUIET;
      const past = dateOf(newest) - dateOf(updates.at(-1)) >= QUIET_SECONDS;
      if (!timer && (quiet || past)) this.#flush(chat);
    }
  }

  /** Ends all albums at a stop, but for one whose rest may be at the server: that comes again whole. */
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
