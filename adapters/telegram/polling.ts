import { asFields, sleep } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import { ALBUM_QUIET } from "./albums.js";
import type { Backlog } from "./backlog.js";
import type { Client, Host } from "./client.js";
import { albumOf, chatIn } from "./event.js";
import type { Inbox } from "./inbox.js";
import { slowChats } from "./slow-chats.js";

// The server's rules are in `Client::process_get_updates_query`:
// https://github.com/tdlib/telegram-bot-api/blob/master/telegram-bot-api/Client.cpp

/** Telegram shows only this many updates, from the oldest that is not acknowledged. */
const WINDOW = 100;
/** In seconds. */
const LONG_POLL = 30;
// The rest are in milliseconds.
/** A poll that repeats the last one's offset within 500 ms gets one update only. */
const REPEAT_AFTER = 510;
/** How often the running handlers are looked at. */
const TICK = 50;
/** The longest pause between polls while handlers keep finishing. */
const MAX_PAUSE = 250;

interface Running {
  readonly update: unknown;
  readonly since: number;
  readonly handled: Promise<void>;
  /** Set when the app did not take it. */
  failure?: { error: unknown };
}

/**
 * Long polling. Asking from an offset acknowledges all before it, so the offset stays at the
 * oldest update that is still being handled, and what comes again is skipped. It passes an
 * unfinished update only to see beyond a full window, or to acknowledge a later one at a stop.
 */
export class Poller {
  readonly #host: Host;
  readonly #client: Client;
  readonly #inbox: Inbox;
  readonly #backlog: Backlog;
  #running = new Map<number, Running>();
  /** Telegram remembers these, so they are sent until one poll has gone through. */
  #kinds: readonly string[] | undefined;
  /** One past the newest update seen. */
  #next: number | undefined;
  #newestHandled = -Infinity;
  /** The offset of the last poll that was begun, and of the last that was answered. */
  #asked: number | undefined;
  #acknowledged: number | undefined;
  /** The server began the last poll no later than this. */
  #answeredAt = -Infinity;
  /** The oldest running update, and since when it has been that. */
  #oldest = { id: Number.NaN, since: 0 };
  #onDrained: (() => void) | undefined;

  constructor(
    host: Host,
    client: Client,
    inbox: Inbox,
    backlog: Backlog,
    kinds: readonly string[],
  ) {
    this.#host = host;
    this.#client = client;
    this.#inbox = inbox;
    this.#backlog = backlog;
    this.#kinds = kinds;
  }

  /** Fetches one batch, and waits until another poll can bring something new. */
  async step(): Promise<void> {
    // A long-lived Map's outgrown tables would keep every handled update from being collected young.
    this.#running = new Map(this.#running);
    for (const [id, { update, since, failure }] of this.#running) {
      if (failure) this.#begin(id, update, since);
    }
    const { signal } = this.#host;
    const { albums } = this.#inbox;
    const offset = this.#offset();
    const began = performance.now();
    const cutToOne = offset === this.#asked && began < this.#answeredAt + REPEAT_AFTER;
    const updates = await this.#fetch(offset);
    if (signal.aborted) return;
    this.#dispatch(updates, offset);
    const full = updates.length >= WINDOW;
    const until = updates.length > 0 ? began : this.#answeredAt;
    albums.polled(updates.at(-1), full || cutToOne ? undefined : until);
    this.#answeredAt = performance.now();

    if (this.#running.size > 0) await this.#awaitHandlers(asFields(updates[0]).update_id, full);
    // A server that does not hold the poll open must not be asked without a pause.
    else if (this.#offset() === offset) await sleep(TICK, signal);
    for (const { failure } of this.#running.values()) if (failure) throw failure.error;
  }

  /** At a stop, acknowledges all that was handled. What is unfinished before it goes to the backlog. */
  async commit(): Promise<void> {
    if (this.#running.size > 0) await this.#drained(TICK);
    this.#pass((id) => id < this.#newestHandled);
    await this.#backlog.close();
    const offset = this.#offset();
    if (offset === undefined || offset === this.#acknowledged) return;
    // The poll that the stop cut off may not have arrived. If it did, the server would hold the
    // same offset for 3 seconds, unless another comes between.
    for (const from of offset === this.#asked ? [offset - 1, offset] : [offset]) {
      const json = { offset: from, limit: 1, timeout: 0 };
      await this.#client("getUpdates", { json, timeout: 2500 });
    }
  }

  #offset(): number | undefined {
    return this.#running.size > 0 ? Math.min(...this.#running.keys()) : this.#next;
  }

  async #fetch(offset: number | undefined): Promise<unknown[]> {
    // An album is taken as whole only when a poll has ended without more of it.
    const idle = this.#inbox.albums.awaitPoll ? 1 : LONG_POLL;
    const timeout = this.#running.size > 0 ? 0 : idle;
    this.#asked = offset;
    try {
      const updates = await this.#client("getUpdates", {
        json: { offset, limit: WINDOW, timeout, allowed_updates: this.#kinds },
        signal: this.#host.signal,
        timeout: (timeout + 15) * 1000,
      });
      if (!Array.isArray(updates)) {
        throw new PlatformError("outcome_unknown", "telegram: getUpdates did not give a list.");
      }
      this.#kinds = undefined;
      this.#acknowledged = offset;
      return updates;
    } finally {
      this.#answeredAt = performance.now();
    }
  }

  #dispatch(updates: readonly unknown[], offset: number | undefined): void {
    const seen = this.#next ?? -Infinity;
    // After a week without updates, Telegram numbers them from a random start, which may be lower.
    const newest = asFields(updates.at(-1)).update_id;
    const renumbered = this.#running.size === 0 && Number(newest) < (offset ?? -Infinity) - 1;
    if (renumbered) [this.#next, this.#newestHandled] = [undefined, -Infinity];
    const since = performance.now();
    for (const update of updates) {
      const id = asFields(update).update_id;
      if (typeof id !== "number" || !Number.isSafeInteger(id)) {
        this.#host.logger.warn({}, "An entry from getUpdates has no update_id, and is skipped.");
      } else if ((id >= seen || renumbered) && !this.#running.has(id)) {
        this.#next = Math.max(this.#next ?? id, id + 1);
        this.#begin(id, update, since);
      }
    }
  }

  #begin(id: number, update: unknown, since: number): void {
    const entry: Running = { update, since, handled: this.#inbox.receivePolled(update) };
    this.#running.set(id, entry);
    entry.handled.then(
      () => {
        if (id > this.#newestHandled && id < (this.#next ?? id)) this.#newestHandled = id;
        this.#running.delete(id);
        if (this.#running.size === 0) this.#onDrained?.();
      },
      (error: unknown) => {
        entry.failure = { error };
      },
    );
  }

  /** A poll now would bring the running updates again. `first` is the last poll's first update. */
  async #awaitHandlers(first: unknown, full: boolean): Promise<void> {
    // The updates of a chat that is known to be slow are not worth a whole tick.
    let pause = full && this.#backlog.size > 0 ? 1 : TICK;
    for (;;) {
      const before = this.#running.size;
      await this.#drained(pause);
      if (this.#running.size === 0 || this.#host.signal.aborted) return;
      const now = performance.now();
      const oldest = this.#offset() ?? Number.NaN;
      if (oldest !== this.#oldest.id) this.#oldest = { id: oldest, since: now };
      for (const { failure } of this.#running.values()) if (failure) return;
      if (full) this.#passSlowChats(oldest, now);
      if (this.#running.size === 0) return;

      const waited = now - this.#answeredAt;
      const left = (this.#inbox.albums.awaitPoll ? ALBUM_QUIET : REPEAT_AFTER) - waited;
      const offset = this.#offset();
      if (offset !== first && offset !== this.#asked) {
        if (this.#running.size === before || waited >= MAX_PAUSE) return;
      } else if (!full && left <= 0) return;
      pause = left > 0 ? Math.min(Math.ceil(left), TICK) : TICK;
    }
  }

  #drained(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.#onDrained = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Lets the offset pass the chats that hold up a full window, so that others are heard again. */
  #passSlowChats(oldest: number, now: number): void {
    const entries = [...this.#running.values()];
    const unfinished = entries.map(({ update, since }) => ({ chat: chatIn(update), since }));
    const slow = slowChats(unfinished, now - this.#oldest.since, now);
    const chat = chatIn(this.#running.get(oldest)?.update);
    if (this.#backlog.holds(chat)) slow.add(chat);
    if (!slow.has(chat)) return;
    // A cluster waits for its storage, not for a handler. Only an album needs the next window.
    const mayPass = (update: unknown): boolean =>
      !this.#host.durable || (albumOf(update) !== undefined && this.#inbox.albums.awaitPoll);
    this.#pass((_, update) => slow.has(chatIn(update)) && mayPass(update));
  }

  #pass(test: (id: number, update: unknown) => boolean): void {
    const passed = [...this.#running].filter(([id, { update }]) => test(id, update));
    if (passed.length === 0) return;
    this.#backlog.keep(passed.map(([, entry]) => entry));
    for (const [id] of passed) this.#running.delete(id);
  }
}
