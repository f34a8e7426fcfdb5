import { afterEach, expect, test, vi } from "vitest";
import { App } from "../../src/index.js";
import { readOperation, writeOperation } from "../../src/nats/rpc/wire-operations.js";
import { testChat } from "../../src/testing/index.js";
import { outcome } from "./clock.js";
import { failure, gate, group, started, stopAll } from "./fake.js";
import { invoke, withRow } from "./new-operation.js";

afterEach(async () => {
  vi.useRealTimers();
  await stopAll();
});

test("a new row waits behind its chat's sends, and is retried if that is safe", async () => {
  withRow("star", { label: "star messages", ordered: true, paced: false, repeat: "safe" });
  const star = vi.fn().mockRejectedValueOnce(failure("outcome_unknown")).mockResolvedValue(3);
  const fake = await started({ api: { star } });
  const sending = gate();
  fake.fault = () => sending.opened;
  vi.useFakeTimers();
  void fake.bot.send(group, "first");
  const starred = invoke(fake.bot, "star", group, "m1");
  await vi.advanceTimersByTimeAsync(100);
  expect(star).not.toHaveBeenCalled();
  sending.open();
  expect(await outcome(starred)).toBe(3);
  expect(star.mock.calls).toEqual([
    [group, "m1"],
    [group, "m1"],
  ]);
});

test("a new row keeps to its chat's rate, and is not repeated if that is unsafe", async () => {
  withRow("tip", { label: "give tips", ordered: true, paced: true, repeat: "unsafe" });
  const times = [];
  const tip = async () =>
    times.push(Date.now()) === 2 && Promise.reject(failure("outcome_unknown"));
  const fake = await started({ api: { tip, pacing: { chat: [{ count: 1, per: 5000 }] } } });
  vi.useFakeTimers();
  await invoke(fake.bot, "tip", group);
  await outcome(
    expect(invoke(fake.bot, "tip", group)).rejects.toMatchObject({ code: "outcome_unknown" }),
  );
  expect(times).toHaveLength(2);
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(5000);
});

test("a row that the adapter lacks throws with its label", async () => {
  withRow("star", { label: "star messages", ordered: false, paced: false, repeat: "safe" });
  await expect(invoke((await started()).bot, "star", group)).rejects.toMatchObject({
    code: "unsupported",
    message: "fake: a bot cannot star messages.",
  });
});

test("a new row succeeds in a test chat, and its mock can answer", async () => {
  withRow("star", { label: "star messages", ordered: true, paced: false, repeat: "safe" });
  expect(await invoke(testChat(new App()).bot, "star", group)).toBeUndefined();
  const { bot } = testChat(new App(), { call: (name, [chat]) => `${name} ${chat.id}` });
  expect(await invoke(bot, "star", group)).toBe("star g");
});

test.each([
  ["recall", [group, "7"], { target: group, id: "7" }],
  ["react", [group, "7", "👍", true], { target: group, id: "7", emoji: "👍", add: true }],
  ["typing", [group], { target: group }],
  ["call", ["getMe", { a: 1 }], { action: "getMe", params: { a: 1 } }],
])("%s keeps the form that the first release's cluster reads", (name, args, fields) => {
  expect(writeOperation(name, args)).toEqual({ op: name, ...fields });
  expect(readOperation({ op: name, ...fields })).toEqual({ name, args });
});

test("a gateway refuses an operation that is no row", () => {
  expect(() => readOperation({ op: "invoke", name: "constructor", args: [] })).toThrow(
    /does not know/,
  );
});

test.each([
  [undefined, /id is missing/],
  [{ ...group, platform: "kook" }, /is on kook/],
])("a row that waits in a chat refuses the target %j", async (target, cause) => {
  withRow("star", { label: "star messages", ordered: true, paced: false, repeat: "safe" });
  const star = vi.fn();
  const { bot } = await started({ api: { star } });
  await expect(invoke(bot, "star", target)).rejects.toThrow(cause);
  expect(star).not.toHaveBeenCalled();
});

test.each([
  ["Map", new Map([[1, 2]])],
  ["Set", new Set([1])],
  ["URL", new URL("https://example.org")],
  ["ArrayBuffer", new ArrayBuffer(2)],
])("a %s in an argument is refused, and does not reach the gateway empty", (kind, value) => {
  expect(() => writeOperation("star", [{ value }])).toThrow(`a ${kind} cannot pass`);
});

test("dates reach the gateway as they were, an invalid one too", () => {
  withRow("star", { label: "star messages", ordered: false, paced: false, repeat: "safe" });
  const dates = [new Date(5), new Date(Number.NaN)];
  const sent = JSON.parse(JSON.stringify(writeOperation("star", dates)));
  expect(readOperation(sent).args.map(Number)).toEqual([5, Number.NaN]);
});
