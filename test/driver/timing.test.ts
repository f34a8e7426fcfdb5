import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { backoffDelay, sleep } from "../../src/base/backoff.js";
import { SocketCalls } from "../../src/driver/socket/calls.js";
import { type HeartbeatOptions, HeartbeatTimer } from "../../src/driver/socket/heartbeat.js";
import { TokenCache } from "../../src/driver/token-cache.js";
import { PlatformError } from "../../src/error.js";
import { failure } from "./fixtures.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("backoff stays between half and all of a doubling ceiling, with jitter", () => {
  fc.assert(
    fc.property(fc.nat(2000), fc.nat(1000), (attempt, min) => {
      const ceiling = min && Math.min(30_000, min * 2 ** attempt);
      const delay = backoffDelay(attempt, { min, max: 30_000 });
      return delay >= ceiling / 2 && delay <= ceiling;
    }),
    { seed: 1 },
  );
  expect(new Set(Array.from({ length: 50 }, () => backoffDelay(5))).size).toBeGreaterThan(1);
});

test("sleep lasts, also past 31 bits, until it is aborted", async () => {
  const stop = new AbortController();
  const woke = vi.fn();
  const sleeping = sleep(2 ** 40, stop.signal).then(woke);
  await vi.advanceTimersByTimeAsync(1000);
  expect(woke).not.toHaveBeenCalled();
  stop.abort();
  await Promise.all([sleeping, sleep(1000, stop.signal)]);
  expect(vi.getTimerCount()).toBe(0);
});

describe("heartbeats", () => {
  function start(options: HeartbeatOptions) {
    const expired = vi.fn();
    return { expired, pulse: new HeartbeatTimer(options, () => false, expired) };
  }

  test.each([
    [50, 60],
    [250, 260],
  ])("with a timeout of %i, an unanswered first beat expires at %i", (timeout, at) => {
    const { expired } = start({ interval: 100, first: 10, timeout, beat() {} });
    vi.advanceTimersByTime(at - 1);
    expect(expired).not.toHaveBeenCalled();
    vi.advanceTimersByTime(3);
    expect(expired).toHaveBeenCalledOnce();
  });

  test("acknowledged beats go on until stopped", () => {
    const beat = vi.fn(() => pulse.ack());
    const { expired, pulse } = start({ interval: 100, beat });
    vi.advanceTimersByTime(1000);
    pulse.stop();
    expect([beat.mock.calls.length, expired.mock.calls.length, vi.getTimerCount()]).toEqual([
      10, 0, 0,
    ]);
  });

  test("without a beat, it watches the peer's", () => {
    const { expired, pulse } = start({ interval: 100 });
    for (let i = 0; i < 5; i++) {
      vi.advanceTimersByTime(190);
      pulse.ack();
    }
    expect(expired).not.toHaveBeenCalled();
    vi.advanceTimersByTime(205);
    expect(expired).toHaveBeenCalledOnce();
  });
});

describe("SocketCalls", () => {
  test("pairs answers that come out of order, once", async () => {
    const calls = new SocketCalls();
    const ids: string[] = [];
    const answers = Promise.all([0, 1].map(() => calls.call((id) => ids.push(id))));
    const [first = "", second = ""] = ids;
    expect([calls.settle(second, "b"), calls.settle(first, "a"), calls.settle(first, "c")]).toEqual(
      [true, true, false],
    );
    expect(await answers).toEqual(["a", "b"]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("tells a failed send from a timeout and a close", async () => {
    const calls = new SocketCalls();
    const unsent = () => {
      throw new PlatformError("not_sent", "Closed.");
    };
    const errors = Promise.all(
      [calls.call(unsent), calls.call(() => {}, 10), calls.call(() => {})].map(failure),
    );
    vi.advanceTimersByTime(10);
    expect(calls.size).toBe(1);
    calls.failAll("cut");
    expect((await errors).map(({ code }) => code)).toEqual([
      "not_sent",
      "outcome_unknown",
      "outcome_unknown",
    ]);
    expect([calls.size, vi.getTimerCount()]).toEqual([0, 0]);
  });
});

describe("TokenCache", () => {
  const refused = new PlatformError("unauthorized", "No.");
  function cache(expiresIn = 600_000) {
    let count = 0;
    const fetchToken = vi.fn(async () => ({ token: `t${++count}`, expiresIn }));
    const onToken = vi.fn();
    return { fetchToken, onToken, tokens: new TokenCache(fetchToken, { onToken }) };
  }

  test.each([
    [600_000, 540_000],
    [10_000, 5000],
  ])("shares a token of %i ms, and renews it at %i", async (life, at) => {
    const { tokens, onToken } = cache(life);
    expect(await Promise.all([tokens.get(), tokens.get()])).toEqual(["t1", "t1"]);
    vi.advanceTimersByTime(at - 1);
    expect(await tokens.get()).toBe("t1");
    vi.advanceTimersByTime(1);
    expect(await tokens.get()).toBe("t2");
    expect(onToken.mock.calls).toEqual([["t1"], ["t2"]]);
  });

  test("uses the old token while renewal fails, and then says not_sent", async () => {
    const { tokens, fetchToken } = cache();
    await tokens.get();
    fetchToken.mockRejectedValue(
      new PlatformError("outcome_unknown", "Cut.", { hint: "It may have acted." }),
    );
    vi.advanceTimersByTime(590_000);
    expect([await tokens.get(), await tokens.get(), fetchToken.mock.calls.length]).toEqual([
      "t1",
      "t1",
      2,
    ]);
    vi.advanceTimersByTime(10_000);
    await expect(tokens.get()).rejects.toMatchObject({
      code: "not_sent",
      message: "Could not get an access token. Cut.",
    });
    fetchToken.mockRejectedValue(refused);
    await expect(tokens.get()).rejects.toBe(refused);
  });

  test("renews once for many refused calls", async () => {
    const { tokens } = cache();
    const call = async (token: string) => (token === "t1" ? Promise.reject(refused) : token);
    expect(await Promise.all([1, 2, 3].map(() => tokens.use(call)))).toEqual(["t2", "t2", "t2"]);
  });

  test.each([
    [refused, 2],
    [new PlatformError("outcome_unknown", "Cut."), 1],
  ])("after %s, a call has run %i times", async (error, times) => {
    const call = vi.fn(() => Promise.reject(error));
    await expect(cache().tokens.use(call)).rejects.toBe(error);
    expect(call).toHaveBeenCalledTimes(times);
  });
});
