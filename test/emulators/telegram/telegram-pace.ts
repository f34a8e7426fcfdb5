import { Refusal } from "./telegram-updates.js";

const RATES = {
  global: { count: 30, per: 1000 },
  chat: { count: 1, per: 1000 },
  group: { count: 20, per: 60_000 },
};

export type Rates = true | Partial<typeof RATES>;

/** Telegram's flood control. */
export class Pace {
  throttled = 0;
  readonly #rates: Partial<typeof RATES> | undefined;
  readonly #times = new Map<string, number[]>();

  constructor(rates?: Rates) {
    this.#rates = rates === true ? RATES : rates;
  }

  /** Counts a send to a chat, or refuses it with 429. */
  count(chat: number) {
    if (!this.#rates) return;
    const now = performance.now();
    const counted: number[][] = [];
    for (const [scope, { count, per }] of Object.entries(this.#rates)) {
      if (scope === "group" && chat > 0) continue;
      const key = scope === "global" ? scope : `${scope} ${chat}`;
      const times = (this.#times.get(key) ?? []).filter((time) => now - time < per);
      this.#times.set(key, times);
      if (times.length >= count) {
        this.throttled++;
        const retry_after = Math.ceil(((times[0] ?? now) + per - now) / 1000);
        throw new Refusal(`Too Many Requests: retry after ${retry_after}`, 429, { retry_after });
      }
      counted.push(times);
    }
    for (const times of counted) times.push(now);
  }
}
