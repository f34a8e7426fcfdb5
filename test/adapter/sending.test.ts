import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { describe, expect, it } from "vitest";
import { targetOf } from "../../src/bot/target.js";
import { Emoji, Reply, SendError, Text } from "../../src/index.js";
import { outcome, useFakeClock, wait } from "./clock.js";
import { failure, fakePlatform, gate, group, said, started, startRuntime } from "./fake.js";

useFakeClock();

const LONG = ["a", "b", "c"].map((letter) => letter.repeat(90)).join("\n\n");
const chat = (id, kind = "private") => ({ id: String(id), kind });
const numbers = (length) => Array.from({ length }, (_, index) => String(index));
/** The most calls in any stretch of `per` milliseconds. */
const peak = (calls, per) =>
  Math.max(...calls.map(({ at }) => calls.filter((c) => c.at >= at && c.at < at + per).length));

it("adds what the adapter loses in sending to the receipt, once over its retries", async () => {
  const loss = { type: "text", kind: "degraded", reason: "it was shouted" };
  let attempts = 0;
  const send = async (_target, _part, context) => {
    context.lose(loss);
    if (attempts++ === 0) throw failure("not_sent");
    return "1";
  };
  const edit = async (_target, _id, _part, context) => context.lose({ ...loss, reason: "late" });
  const { bot } = await started({ api: { send, edit } });
  const sent = bot.send(group, [Reply("7"), "hi"]);
  const streamed = bot.stream(chat(1), ["hi"]);
  await outcome(Promise.all([sent, streamed]));
  expect((await sent).losses).toEqual([{ index: 1, ...loss }]);
  expect((await streamed).losses).toEqual([{ index: 0, ...loss }]);
  expect((await (await sent).edit("ho")).losses).toEqual([{ index: 0, ...loss, reason: "late" }]);
});

describe("the queue", () => {
  it("keeps a chat's order and a message's parts together, and lets other chats pass", async () => {
    const fake = await started();
    fake.fault = ({ text }) => text.startsWith("a") && wait(5000);
    const { bot } = fake;
    const thread = { ...group, thread: "t" };
    await outcome(
      Promise.all([bot.send(group, LONG), bot.send(thread, "d"), bot.send(chat(1), "x")]),
    );
    expect(fake.texts().map((text) => text[0])).toEqual([..."xabcd"]);
  });

  it("refuses more than 2,000 waiting calls for a chat, and recovers", async () => {
    const fake = await started({ api: { send: () => held.opened } });
    const held = gate();
    const sends = numbers(2001).map((text) => fake.bot.send(group, text));
    await expect(fake.bot.send(group, "more")).rejects.toMatchObject({ code: "limit" });
    held.open("id");
    await Promise.all(sends);
    expect((await fake.bot.send(group, "more")).ids).toEqual(["id"]);
  });

  it("holds global and per-chat budgets for 200 chats and 25 messages to one group", async () => {
    const second = (count) => [{ count, per: 1000 }];
    const pacing = { global: second(30), chat: second(1), group: [{ count: 20, per: 60_000 }] };
    const fake = await started({ api: { pacing } });
    fake.lose = () => wait(40);
    await outcome(
      Promise.all([
        ...numbers(25).map((text) => fake.bot.send(group, text)),
        ...numbers(200).map((id) => fake.bot.send(chat(id), "hi")),
      ]),
    );
    const inGroup = fake.calls.filter((call) => call.chat === "g");
    expect(inGroup.map(({ text }) => text)).toEqual(numbers(25));
    expect([peak(fake.calls, 1000), peak(inGroup, 1000), peak(inGroup, 60_000)]).toEqual([
      30, 1, 20,
    ]);
    expect(fake.calls.findLast((call) => call.chat !== "g").at).toBeLessThan(7000);
  });

  it("does not pace with rateLimit: false", async () => {
    const api = { pacing: { chat: [{ count: 1, per: 1000 }] } };
    const fake = await started({ api, config: { rateLimit: false } });
    await Promise.all(numbers(5).map((text) => fake.bot.send(group, text)));
    expect(fake.calls.map(({ at }) => at)).toEqual([0, 0, 0, 0, 0]);
  });

  it.each([
    [false, 100],
    [true, 3000],
  ])("obeys retry-after (global: %s)", async (global, otherAt) => {
    const fake = await started();
    fake.fault = ({ nth }) => {
      if (nth === 1) throw failure("rate_limited", { retryAfter: 3000, global });
    };
    const other = wait(100).then(() => fake.bot.send(chat(1), "other"));
    await outcome(Promise.all([fake.bot.send(group, "a"), fake.bot.send(group, "b"), other]));
    const at = (text) => fake.calls.findLast((call) => call.text === text).at;
    expect([at("a"), at("b"), at("other")]).toEqual([3000, 3000, otherAt]);
  });
});

describe("a failed send", () => {
  it.each([
    ["not_sent", {}, false, 7],
    ["rate_limited", {}, false, 7],
    ["rate_limited", { retryAfter: 3_600_000 }, false, 1],
    ["outcome_unknown", {}, false, 1],
    ["outcome_unknown", {}, true, 7],
    ["refused", {}, true, 1],
    ["unauthorized", {}, true, 1],
  ])(
    "with %s %j (idempotent: %s) is tried %i times, under one key",
    async (code, more, safe, n) => {
      const fake = await started({ api: { idempotent: () => safe } });
      fake.fault = () => Promise.reject(failure(code, more));
      expect(await outcome(fake.bot.send(group, "a"))).toMatchObject({ code, ...more });
      expect([fake.calls.length, new Set(fake.calls.map(({ key }) => key)).size]).toEqual([n, 1]);
    },
  );

  it("stays unknown when the retry of an unknown attempt is refused", async () => {
    const fake = await started({ api: { idempotent: () => true } });
    fake.fault = ({ nth }) => Promise.reject(failure(nth === 1 ? "outcome_unknown" : "refused"));
    expect((await outcome(fake.bot.send(group, "a"))).code).toBe("outcome_unknown");
  });

  it("carries the receipt for part one when part two of three is refused", async () => {
    const fake = await started();
    fake.fault = ({ nth }) => nth === 2 && Promise.reject(failure("refused", { status: 400 }));
    const error = await outcome(fake.bot.send(group, LONG));
    expect(error).toBeInstanceOf(SendError);
    expect(error).toMatchObject({ code: "refused", status: 400, failedPart: 1 });
    expect([error.receipt.ids, fake.calls.length]).toEqual([["m1"], 2]);
  });

  it("shows no secret in its error, its cause or the log", async () => {
    const fake = await started({
      config: { token: "tok:en/123", webhook: { secret: "hush-hush" } },
    });
    fake.host.hide("issued-1");
    const text = `tok:en/123 ${encodeURIComponent("tok:en/123")} hush-hush issued-1`;
    const details = { answer: { list: [text] }, hint: text, cause: new Error(text) };
    fake.fault = () => Promise.reject(failure("refused", details));
    const error = await outcome(fake.bot.send(group, "a"));
    fake.host.logger.warn({ text, err: new Error(text) }, text);
    const { inspect } = process.getBuiltinModule("node:util");
    const shown = inspect([error, fake.logs], { depth: 10 });
    expect(shown).toContain("[secret] [secret] [secret] [secret]");
    expect(shown).not.toMatch(/en.{1,3}123|hush|issued/);
  });
});

describe("a receipt", () => {
  it("edits to more messages and to fewer, also when the edits are not awaited", async () => {
    const fake = await started();
    const receipt = await fake.bot.send(group, "a");
    await Promise.all([receipt.edit(LONG), receipt.edit(LONG.toUpperCase())]);
    expect(fake.texts().map((text) => text[0])).toEqual([..."ABC"]);
    await receipt.edit("short");
    expect([receipt.ids, fake.texts()]).toEqual([["m1"], ["short"]]);
  });

  it("reacts, quotes and recalls, also after a trip through JSON", async () => {
    const fake = await started();
    const { target, ids } = JSON.parse(JSON.stringify(await fake.bot.send(group, LONG)));
    const receipt = fake.bot.receipt(target, ids);
    await receipt.react("👍");
    await receipt.reply("quote");
    expect(fake.calls.slice(3)).toMatchObject([
      { id: "m3", emoji: "👍", add: true },
      { reply: "m3" },
    ]);
    expect((await receipt.recall(1)).ids).toEqual(["m1", "m3"]);
    await receipt.recall();
    expect(fake.texts()).toEqual(["quote"]);
    await expect(receipt.edit("x")).rejects.toThrow("without an id");
  });

  it("says what the platform cannot do", async () => {
    const fake = await started({ capabilities: { actions: ["react"] } });
    const receipt = await fake.bot.send(group, "a");
    const foreign = { ...Emoji("1"), origin: { platform: "elsewhere" } };
    for (const call of [receipt.edit("b"), receipt.recall(), receipt.react(foreign)]) {
      await expect(call).rejects.toMatchObject({ code: "unsupported" });
    }
  });
});

describe("a stored target", () => {
  it("finds its bot and thread, even while that bot reconnects", async () => {
    const [one, two] = [fakePlatform(), fakePlatform({ api: { id: "second" } })];
    const { runtime } = await startRuntime([one, two]);
    const event = { ...said(1), platform: "fake", chat: { ...group, thread: "t" } };
    const target = JSON.parse(JSON.stringify(targetOf(event, "second")));
    two.host.disconnect(two.bot);
    await runtime.registry.botFor(target).send(target, "later");
    expect(two.calls).toMatchObject([{ target: { thread: "t", source: { message: "1" } } }]);
  });

  it.each([
    [{ id: 42, kind: "group" }, "id is missing or wrong"],
    [{ id: "42" }, "kind is missing or wrong"],
    [{ ...group, platform: "other" }, "the target is on other"],
    [undefined, "id is missing or wrong"],
  ])("such as %j is refused", async (target, text) => {
    const { bot } = await started();
    await expect(bot.send(target, "a")).rejects.toThrow(text);
  });
});

it("publishes receive, loss, queue, retry and send on diagnostics channels", async () => {
  const fake = await started();
  const heard = [];
  const hear = (message, name) => heard.push([name.slice("unimessage:".length), message]);
  const names = ["receive", "loss", "queue", "retry", "send"].map((name) => `unimessage:${name}`);
  for (const name of names) subscribe(name, hear);
  fake.fault = ({ nth }) => nth === 1 && Promise.reject(failure("rate_limited", { retryAfter: 5 }));
  await fake.bot.receive(said(1));
  await outcome(fake.bot.send(group, Text("a", "spoiler")));
  for (const name of names) unsubscribe(name, hear);
  expect(heard).toMatchObject([
    ["receive", { platform: "fake", bot: "me", repeat: false }],
    ["loss", { losses: [{ type: "text" }] }],
    ["queue", { depth: 1 }],
    ["retry", { attempt: 1, delay: 5 }],
    ["send", { ids: ["m1"] }],
    ["queue", { depth: 0 }],
  ]);
});

it.each([
  [{ tokn: "s3cret" }, 'has no key "tokn". Its keys are: rateLimit'],
  [{ token: 7 }, '"token" must be a string that is not empty. Ask the fake.'],
  [{ apiRoot: "s3cret" }, '"apiRoot" must be a URL that starts with https:// or http://'],
  [{ webhook: { port: 70_000 } }, '"webhook.port" must be a whole number from 0 to 65535'],
  [{ rateLimit: true }, '"rateLimit" must be false, or lists'],
  ["s3cret", "the config must be of type object"],
])("explains the config %j without repeating its values", (config, text) => {
  const define = () => fakePlatform().define(config);
  expect(define).toThrow(text);
  expect(define).not.toThrow("s3cret");
});
