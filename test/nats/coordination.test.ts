import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { Lease, LeaseWatch } from "../../src/nats/store/lease.js";
import { Sequencer } from "../../src/nats/worker/sequencer.js";
import { shareOf } from "../../src/nats/worker/shares.js";

describe("shares", () => {
  const names = (count) => Array.from({ length: count }, (_, at) => `worker-${at}`);
  const all = (workers, count) => workers.map((one) => [...shareOf(one, workers, count)]);

  it("give each partition to one worker, evenly, in whatever order the workers are known", () => {
    const check = (size, count) => {
      const workers = names(size);
      const shares = all(workers, count);
      expect(shares.flat().sort((a, b) => a - b)).toEqual([...Array(count).keys()]);
      const sizes = shares.map(({ length }) => length);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      expect(all(workers.toReversed(), count).toReversed()).toEqual(shares);
    };
    const within = (max) => fc.integer({ min: 1, max });
    fc.assert(fc.property(within(9), within(40), check), { seed: 9, numRuns: 30 });
  });

  it("mostly stay put when a worker joins", () => {
    const [before, after] = [all(names(7), 64), all(names(8), 64)];
    const kept = before.flatMap((share, at) => share.filter((one) => after[at].includes(one)));
    expect(kept.length).toBeGreaterThan(48);
  });
});

describe("a lease", () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  /** One key, whose next answer can be lost after the write. */
  function key() {
    const state = { revision: 0, value: undefined, loseAnswer: false };
    const swap = async (_key, value, over) => {
      if (over !== state.revision) return undefined;
      Object.assign(state, { value, revision: over + 1 });
      if (state.loseAnswer) throw new Error("timeout");
      return state.revision;
    };
    const bucket = { swap, read: async () => state };
    return { state, lease: (holder) => new Lease(bucket, "key", holder, 6000) };
  }

  it("goes stale for its holder before another may take it", async () => {
    const held = key().lease("a");
    await held.take(0);
    const seen = new LeaseWatch();
    seen.saw(held.revision, held.ms);
    vi.advanceTimersByTime(5000);
    expect([held.fresh, seen.expired]).toEqual([false, false]);
    vi.advanceTimersByTime(1000);
    expect(seen.expired).toBe(true);
  });

  it("outlives an outage in which a renewal's answer was lost, and wakes who waits", async () => {
    const { state, lease } = key();
    const held = lease("a");
    await held.take(0);
    state.loseAnswer = true;
    await expect(held.renew()).rejects.toThrow("timeout");
    state.loseAnswer = false;
    vi.advanceTimersByTime(60_000);
    const waited = held.wait(new AbortController().signal);
    expect(await held.renew()).toBe(true);
    await waited;
    expect(held.fresh).toBe(true);
  });

  it("goes to one of two rivals, and its holder learns of that", async () => {
    const { lease } = key();
    const [a, b, c] = ["a", "b", "c"].map(lease);
    await a.take(0);
    expect([await b.take(1), await c.take(1)]).toEqual([true, false]);
    expect([await a.renew(), a.fresh]).toEqual([false, false]);
  });
});

describe("a partition's deliveries", () => {
  it("are passed on in order and whole, whichever of them are lost", async () => {
    const check = async (arrives) => {
      const events = arrives.map((_, at) => ({ seq: at * 3 + 2 }));
      const taken = [];
      const read = async (from) => events.find(({ seq }) => seq >= from);
      const sequencer = new Sequencer((event) => taken.push(event), read, expect.unreachable);
      for (const [at, delivered] of events.entries()) {
        if (arrives[at]) sequencer.push({ count: at + 1, seq: delivered.seq, delivered });
      }
      sequencer.push({ count: events.length, seq: events.at(-1)?.seq ?? 0 });
      await new Promise(setImmediate);
      expect(taken).toEqual(events);
    };
    await fc.assert(fc.asyncProperty(fc.array(fc.boolean()), check), { seed: 9 });
  });

  it("stop when the stream lacks what its consumer delivers", async () => {
    const taken = [];
    const failure = await new Promise((fail) => {
      const sequencer = new Sequencer(taken.push.bind(taken), async () => undefined, fail);
      sequencer.push({ count: 2, seq: 9, delivered: { seq: 9 } });
    });
    expect([failure.message, taken]).toEqual(["the stream is behind its consumer", []]);
  });
});
