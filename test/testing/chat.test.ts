import { App, Button, Reply, Text, toMe, UniMessage } from "unimessage";
import { codec as onebot } from "unimessage/onebot11/codec";
import { codec as telegram } from "unimessage/telegram/codec";
import { testChat } from "unimessage/testing";
import { describe, expect, it, onTestFinished, vi } from "vitest";

describe("testChat", () => {
  it("holds a streamed block that outgrew one message once, with all its parts", async () => {
    const pieces = [
      "```\n",
      ...["a", "b", "c", "d"].map((one) => `${one.repeat(70)}\n`.repeat(35)),
      "```",
    ];
    async function* source() {
      for (const piece of pieces) {
        yield piece;
        await new Promise((resolve) => setTimeout(resolve, 1000));
      }
    }
    const app = new App();
    app.command("log").handle((ctx) => ctx.stream(source(), { interval: 0 }));
    const chat = testChat(app, { codec: telegram });
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    await Promise.all([chat.say("/log"), vi.advanceTimersByTimeAsync(10_000)]);
    expect(chat.sent.map(({ message, parts }) => [message.segments, parts.length])).toEqual([
      [UniMessage.markdown(pieces.join("")).segments, 3],
    ]);
  });

  it("gives universal messages, with a platform's parts and losses beside them", async () => {
    const app = new App({ logger: { debug() {}, info() {}, warn() {}, error() {} } });
    app.command("long").handle(() => Text("x".repeat(5000), "bold"));
    const chats = [testChat(app, { codec: telegram }), testChat(app, { codec: onebot })];
    for (const chat of chats) {
      expect((await chat.say("/long")).map((one) => one.segments)).toEqual([
        [Text("x".repeat(5000), "bold")],
      ]);
    }
    expect(chats[0].sent).toMatchObject([{ parts: { length: 2 }, losses: [] }]);
    expect(chats[1].sent[0].losses).toMatchObject([{ type: "text" }]);
    expect(app.bots.map(({ platform }) => platform)).toEqual(["telegram", "onebot11"]);
  });

  it("reflects edits, recalls, reactions and streams", async () => {
    const app = new App();
    app.command("x").handle(async ({ send, stream, typing }) => {
      await typing();
      await (await (await send("draft")).edit("final")).react("👍");
      await (await send("oops")).recall();
      await stream(["**a", "b** c"]);
    });
    const chat = testChat(app);
    expect((await chat.say("/x")).map(String)).toEqual(["final", "<bold>ab</bold> c"]);
    expect(chat.sent[0].reactions).toEqual(["👍"]);
  });

  it("gives the message that a press edited", async () => {
    const app = new App();
    app.command("x").handle(() => ["?", Button("Go")]);
    app
      .on("action")
      .handle(({ bot, target, event }) => bot.receipt(target, [event.messageId]).edit("gone"));
    const chat = testChat(app);
    await chat.say("/x");
    expect(String(await chat.press("Go"))).toBe("gone");
    await expect(chat.press("Go")).rejects.toThrow('no button "Go"');
  });

  it("takes a number as a press where buttons became a list", async () => {
    const app = new App({ logger: { debug() {}, info() {}, warn() {}, error() {} } });
    app.command("x").handle(({ prompt }) => prompt(["?", Button("A"), Button("B", { data: "b" })]));
    const chat = testChat(app, { codec: onebot });
    await chat.say("/x");
    expect(String(await chat.say("2"))).toBe("b");
  });

  it("knows a reply to the bot", async () => {
    const app = new App();
    app.on("message", toMe()).handle(() => "yes?");
    const chat = testChat(app, { chat: "g" });
    const { ids } = await app.send(chat.chat, "hello");
    expect(String(await chat.say([Reply(ids[0]), "hi"]))).toBe("yes?");
  });

  it("fails with a handler's error, and answers calls by a mock", async () => {
    const app = new App();
    app.command("x").handle(async ({ bot }) => `${await bot.call("ping")}`);
    await expect(testChat(app).say("/x")).rejects.toThrow('cannot call "ping"');
    expect(String(await testChat(app, { call: () => "pong" }).say("/x"))).toBe("pong");
  });
});
