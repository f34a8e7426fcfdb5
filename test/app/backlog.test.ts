import { describe, expect, test, vi } from "vitest";
import { DISPATCHER } from "../../src/app/dispatch/dispatcher.js";
import { gate, group } from "../adapter/fake.js";
import { running } from "./running.js";

const never = () => new Promise(() => {});
const isCongested = (app) => app[DISPATCHER].runtime.pendingWork.congested;
const times = (count, act) => Array.from({ length: count }, (_, at) => act(at));
const ignore = (promises) => void Promise.allSettled(promises);

describe("one chat's backlog", () => {
  test("slows no source, is bounded, and is logged with its chat and matcher", async () => {
    const stuck = gate();
    const heard = [];
    const define = (app) => {
      app.command("export").handle(() => stuck.opened);
      app.on("message", /^n/).handle(({ text }) => void heard.push(text));
    };
    const { app, say, logs } = await running(define, { maxPending: 10, maxPendingPerChat: 30 });
    const all = [say("/export"), ...times(50, (at) => say(`n${at}`))];
    expect(isCongested(app)).toBe(false);
    await say("n elsewhere", { chat: "other" });
    expect(heard).toEqual(["n elsewhere"]);
    expect(logs.warn).toEqual([
      expect.stringMatching(
        /^In chat g, 10 events are waiting.* "export" has run for 0 s in chat g/,
      ),
      expect.stringMatching(/^In chat g, 30 events .* are dropped\. The command "export"/),
    ]);
    stuck.open();
    await Promise.all(all);
    expect(heard.slice(1)).toEqual(times(30, (at) => `n${at}`));
    expect(logs.info.at(-1)).toBe("20 events were dropped before chat g caught up.");
  });

  test("of sends at a rate limit slows no source", async () => {
    const { app, fake } = await running(() => {}, { maxPending: 10 });
    const limit = gate();
    fake.fault = () => limit.opened;
    const sends = times(40, (at) => fake.bot.send(group, `m${at}`));
    expect(isCongested(app)).toBe(false);
    limit.open();
    await Promise.all(sends);
    fake.fault = never;
    ignore(times(10, (at) => fake.bot.send({ id: `c${at}`, kind: "group" }, "x")));
    expect(isCongested(app)).toBe(true);
  });

  test("in many threads counts as one chat's", async () => {
    const define = (app) => app.on("message").handle(never);
    const { app, say } = await running(define, { maxPending: 10, ordering: "thread" });
    ignore(times(40, (at) => say("hi", { more: { chat: { ...group, thread: `${at % 20}` } } })));
    expect(isCongested(app)).toBe(false);
  });
});

test("backpressure is logged once, with the slowest handler's place and chat", async () => {
  const { app, say, logs } = await running((one) => one.on("message").handle(never), {
    maxPending: 4,
  });
  ignore(times(9, (at) => say("hi", { chat: `c${at}` })));
  expect(isCongested(app)).toBe(true);
  expect(logs.warn).toEqual([
    expect.stringMatching(
      /^Backpressure: 4 .* message events \(backlog\.test\.ts:\d+\) .* chat c0 on fake/,
    ),
  ]);
});

test("a restart begins with no old load, also when old handlers end later", async () => {
  const stuck = gate();
  let handler = () => stuck.opened;
  const { app, say } = await running((one) => one.on("message").handle(() => handler()), {
    maxPending: 4,
  });
  const old = times(12, (at) => say("hi", { chat: `c${at % 6}` }));
  ignore(old);
  await app.stop({ timeout: 0 });
  await app.start();
  expect(isCongested(app)).toBe(false);
  stuck.open();
  await Promise.allSettled(old);
  handler = never;
  ignore(times(4, (at) => say("hi", { chat: `c${at}` })));
  expect(isCongested(app)).toBe(true);
});

test("a handler that has run for a minute is logged once, and a waiting prompt is not", async () => {
  const { say, logs } = await running((app) => {
    app.command("export").handle(never);
    app.command("ask").handle(({ prompt }) => prompt("Name?", { timeout: 600_000 }));
  });
  vi.useFakeTimers();
  await say("/ask", { chat: "asked" });
  await vi.advanceTimersByTimeAsync(20_000);
  ignore([say("/export")]);
  await vi.advanceTimersByTimeAsync(59_000);
  expect(logs.warn).toEqual([]);
  await vi.advanceTimersByTimeAsync(200_000);
  expect(logs.warn).toEqual([
    expect.stringMatching(/^The command "export" has run for 60 s in chat g on fake\..*background/),
  ]);
});

test.each([
  ["thread", ["quick"]],
  [undefined, []],
])("with the ordering %s, a slow topic lets through: %j", async (ordering, wanted) => {
  const define = (app) =>
    app.on("message").handle(({ text }) => (text === "slow" ? never() : text));
  const { say, fake } = await running(define, { ordering });
  const inTopic = (text, thread) => say(text, { more: { chat: { ...group, thread } } });
  ignore([inTopic("slow", "1"), inTopic("behind", "1"), inTopic("quick", "2")]);
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect(fake.texts()).toEqual(wanted);
});
