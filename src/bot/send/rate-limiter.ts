import { sleep } from "../../base/backoff.js";
import { KeyedQueue } from "../../base/keyed-queue.js";
import type { Chat } from "../../codec/event.js";
import type { Pacing, Rate } from "../api.js";
import { chatKey } from "../target.js";

/**
 * A platform counts a call when it arrives, which is some time between its start and its answer.
 * So a call counts from its answer, or from this many milliseconds after its start if that is sooner.
 */
const MAX_TRANSIT = 1000;
const SWEEP_EVERY = 5000;

/** One call's place in the windows that count it. */
export interface RateSlot {
  /** From when it counts. */
  at: number;
}

class RateWindows {
  readonly #rates: readonly Rate[];
  readonly #longest: number;
  #slots: RateSlot[] = [];

  constructor(rates: readonly Rate[]) {
    this.#rates = rates;
    this.#longest = Math.max(0, ...rates.map((rate) => rate.per));
  }

  /** How long until one more call may start, at the least. */
  wait(now: number): number {
    this.#slots = this.#slots.filter((slot) => slot.at + this.#longest > now);
    let wait = 0;
    for (const { count, per } of this.#rates) {
      if (this.#slots.length < count) continue;
      const counted = this.#slots.filter((slot) => slot.at + per > now);
      if (counted.length < count) continue;
      const oldest = counted.reduce((least, slot) => Math.min(least, slot.at), now);
      wait = Math.max(wait, oldest + per - now);
    }
    return wait;
  }

  add(slot: RateSlot): void {
    this.#slots.push(slot);
  }

  idle(now: number): boolean {
    return this.#slots.every((slot) => slot.at + this.#longest <= now);
  }
}

function spacingOf(rates: readonly Rate[]): number | undefined {
  return rates.length > 0 ? Math.max(...rates.map(({ count, per }) => per / count)) : undefined;
}

/** Makes one bot's calls wait until its rates allow them. */
export class RateLimiter {
  readonly #pacing: Pacing;
  readonly #signal: AbortSignal;
  readonly #global: RateWindows;
  readonly #edits: RateWindows | undefined;
  readonly #chats = new Map<string, RateWindows>();
  /** Calls wait for the rates of the whole bot in the order in which they came. */
  readonly #lines = new KeyedQueue();
  #sweeper: ReturnType<typeof setTimeout> | undefined;

  constructor(pacing: Pacing, signal: AbortSignal) {
    this.#pacing = pacing;
    this.#signal = signal;
    this.#global = new RateWindows(pacing.global ?? []);
    this.#edits = pacing.edits && new RateWindows(pacing.edits);
  }

  /** Waits for a turn. Calls for one chat must come one at a time. Pass the slot to `done`. */
  async take(chat: Chat | undefined, isEdit = false): Promise<RateSlot> {
    const own = chat && this.#windowsOf(chat);
    if (own) await this.#until(own);
    const edits = isEdit ? this.#edits : undefined;
    // Only a call that its chat allows joins the shared line, so a busy chat holds up no other.
    const slot = await (edits ? this.#takeEdit(edits) : this.#takeGlobal());
    if (chat) this.#windowsOf(chat)?.add(slot);
    return slot;
  }

  #takeGlobal(): Promise<RateSlot> {
    return this.#lines.add("global", async () => {
      await this.#until(this.#global);
      const slot = { at: Date.now() + MAX_TRANSIT };
      this.#global.add(slot);
      return slot;
    });
  }

  /** Edits wait in a line of their own, so that they hold up no new message. */
  #takeEdit(edits: RateWindows): Promise<RateSlot> {
    return this.#lines.add("edits", async () => {
      await this.#until(edits);
      const slot = await this.#takeGlobal();
      edits.add(slot);
      return slot;
    });
  }

  done(slot: RateSlot): void {
    slot.at = Math.min(slot.at, Date.now() + 1);
  }

  /** The milliseconds between calls that a chat can keep up, if it has rates. */
  spacing(chat: Chat): number | undefined {
    return spacingOf(this.#ratesOf(chat));
  }

  /** The same for the edits of all chats together. */
  get editSpacing(): number | undefined {
    return spacingOf(this.#pacing.edits ?? []);
  }

  #ratesOf({ kind }: Chat): readonly Rate[] {
    const { chat = [], group = [] } = this.#pacing;
    return kind === "private" ? chat : [...chat, ...group];
  }

  async #until(windows: RateWindows): Promise<void> {
    for (let wait = windows.wait(Date.now()); wait > 0; wait = windows.wait(Date.now())) {
      await sleep(wait, this.#signal);
      if (this.#signal.aborted) return;
    }
  }

  #windowsOf(chat: Chat): RateWindows | undefined {
    const key = chatKey(chat);
    let windows = this.#chats.get(key);
    if (windows) return windows;
    const rates = this.#ratesOf(chat);
    if (rates.length === 0) return undefined;
    windows = new RateWindows(rates);
    this.#chats.set(key, windows);
    this.#sweepLater();
    return windows;
  }

  #sweepLater(): void {
    this.#sweeper ??= setTimeout(() => {
      this.#sweeper = undefined;
      const now = Date.now();
      for (const [key, windows] of this.#chats) if (windows.idle(now)) this.#chats.delete(key);
      if (this.#chats.size > 0 && !this.#signal.aborted) this.#sweepLater();
    }, SWEEP_EVERY).unref();
  }
}
