import { describe, expect, test, vi } from "vitest";
import { At, Reply, Text, toMe } from "../../src/index.js";
import { gate, group } from "../adapter/fake.js";
import { running } from "./running.js";

const mention = [At("user", "me"), Text(" hello")];
const fromBot = { segments: mention, more: { user: { id: "b2", bot: true } } };

describe("a bot that keeps addressing this one", () => {
  test.each([
    ["toMe", (app) => app.on("message", toMe()).handle(() => "hello")],
    [
      "a catch-all",
      (app) => app.on("message").handle(({ bot, target }) => bot.send(target, "hello")),
    ],
    [
      "a send to the chat's id",
      (app) => app.on("message").handle(({ bot }) => bot.send(group, "hello")),
    ],
    ["a stream", (app) => app.on("message").handle(({ stream }) => stream(["hello"]))],
  ])("is answered ten times by %s, with one warning", async (_how, define) => {
    const { say, fake, logs } = await running(define);
    for (let turn = 0; turn < 25; turn++) await say("", fromBot);
    expect(fake.texts()).toHaveLength(10);
    expect(logs).toMatchObject({ warn: [expect.stringMatching(/Two bots .* chat g/)], error: [] });
    await say("", { segments: mention });
    expect(fake.texts()).toHaveLength(11);
    vi.useFakeTimers({ now: Date.now() + 61_000, toFake: ["Date"] });
    await say("", fromBot);
    expect(fake.texts()).toHaveLength(12);
  });

  test("with a bare command is cut off too", async () => {
    const { say, fake } = await running((app) => app.command("ping").handle(() => "/ping"));
    for (let turn = 0; turn < 25; turn++) await say("/ping", { more: fromBot.more });
    expect(fake.texts()).toHaveLength(10);
  });

  test("still reaches a bridge", async () => {
    const { say, fake } = await running(
      (app) => {
        app.on("message", toMe()).handle(() => "hello");
        app.on("message").handle(() => app.send({ id: "log", kind: "group" }, "seen"));
      },
      { botLoopLimit: 2 },
    );
    for (let turn = 0; turn < 5; turn++) await say("", fromBot);
    expect(fake.texts().sort().join()).toBe("hello,hello,seen,seen,seen,seen,seen");
  });

  test("in one burst, which answers nothing, is answered in full", async () => {
    const { say, fake } = await running((app) =>
      app.on("message", toMe()).handle(async () => "hello"),
    );
    await Promise.all(Array.from({ length: 25 }, () => say("", fromBot)));
    expect(fake.texts()).toHaveLength(25);
  });
});

describe("toMe", () => {
  const quoting = (id) => ({ segments: [Reply(id), Text("this one")] });
  async function listening(api) {
    const heard = [];
    const define = (app) =>
      app.on("message").handle((ctx) => void heard.push(`${ctx.text} ${ctx.toMe}`));
    return { heard, ...(await running(define, {}, { api })) };
  }

  test("is true for a quote, with no author, of what the bot sent in that chat", async () => {
    const { say, fake, heard } = await listening();
    const [id] = (await fake.bot.send(group, "Which?")).ids;
    await say("", quoting(id));
    await say("", quoting("someone's"));
    await say("", { ...quoting(id), chat: "other" });
    expect(heard).toEqual(["this one true", "this one false", "this one false"]);
  });

  test("is true for an older message's quote, whose look-up holds up its own chat alone", async () => {
    const answer = gate();
    const authorOf = vi.fn(() => answer.opened);
    const { say, heard } = await listening({ authorOf });
    const waiting = [say("", quoting("old")), say("next")];
    await say("elsewhere", { chat: "other" });
    answer.open("me");
    await Promise.all(waiting);
    await say("", quoting("old"));
    await say("", quoting("2"));
    expect(heard).toEqual([
      "elsewhere false",
      "this one true",
      "next false",
      "this one true",
      "this one false",
    ]);
    expect(authorOf).toHaveBeenCalledTimes(1);
  });

  test("is false, with a warning, when the look-up gets no answer", async () => {
    const { say, heard, logs } = await listening({ authorOf: () => new Promise(() => {}) });
    vi.useFakeTimers();
    await Promise.all([say("", quoting("old")), vi.advanceTimersByTimeAsync(2000)]);
    expect([heard, logs.warn]).toEqual([["this one false"], [expect.stringMatching(/author/)]]);
  });

  test("is true for a mention by an alias", async () => {
    const { say, heard } = await listening({ aliases: ["Other_Name"] });
    await say("", { segments: [At("user", "other_name"), Text(" hi")] });
    expect(heard).toEqual(["hi true"]);
  });
});
