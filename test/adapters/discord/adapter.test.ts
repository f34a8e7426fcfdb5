import { Button, Emoji, File, readAll } from "unimessage";
import { codec, discord } from "unimessage/discord";
import { describe, expect, it } from "vitest";
import { BOT, CHANNEL, DM, TOKEN, USER } from "../../emulators/discord/discord.js";
import { channel, setUp } from "./running.js";

const bytes = new TextEncoder().encode('{"q":4}');

describe("the gateway", () => {
  it("starts with one request, and replies", async () => {
    const { emulator, app, start, calls } = await setUp();
    app.command("add <a:int> <b:int>").handle((ctx) => ctx.reply(`${ctx.args.a + ctx.args.b}`));
    await start();
    expect(calls(/api/).map(({ path }) => path)).toEqual(["/api/v10/gateway/bot"]);
    const { id } = emulator.say(`<@${BOT.id}> /add 4 5`);
    await expect
      .poll(() => emulator.sent)
      .toMatchObject([
        { channel: CHANNEL, body: { content: "9", message_reference: { message_id: id } } },
      ]);
  });

  it.each(["cut", "reconnect request", "withheld acks"])(
    "resumes after a %s, and misses nothing",
    async (fault) => {
      const { emulator, app, start, texts, calls } = await setUp({
        emulator: { heartbeatInterval: fault === "withheld acks" ? 150 : 40_000 },
      });
      app.on("message").handle((ctx) => ctx.message);
      await start();
      const { gateway } = emulator;
      emulator.say("one");
      await expect.poll(texts).toEqual(["one"]);
      if (fault === "cut") emulator.server.cutSockets();
      else if (fault === "reconnect request") gateway.socket?.send('{"op":7,"d":null}');
      // A paused socket answers neither heartbeats nor a close.
      else gateway.socket?.pause();
      emulator.say("two");
      await expect.poll(() => gateway.resumes).toBeGreaterThan(0);
      emulator.say("three");
      await expect.poll(texts).toEqual(["one", "two", "three"]);
      expect([gateway.identifies, calls(/resume/).length > 0]).toEqual([1, true]);
    },
  );

  it("identifies afresh when the session is gone, and says so", async () => {
    const { emulator, start, logs } = await setUp();
    await start();
    emulator.gateway.expire();
    await expect.poll(() => emulator.gateway.identifies).toBe(2);
    expect(logs.join()).toContain("cannot be resumed");
  });

  it("beats at once when asked, also after malformed frames", async () => {
    const { emulator, start } = await setUp({ emulator: { heartbeatInterval: 2e9 } });
    await start();
    for (const text of ["{", "null", '{"op":0,"t":"MESSAGE_CREATE","s":7,"d":4}', '{"op":1}'])
      emulator.gateway.socket?.send(text);
    await expect.poll(() => emulator.gateway.received.at(-1)).toEqual({ op: 1, d: 7 });
  });

  it("names an intent of the config that is not allowed", async () => {
    const config = () => ({ intents: 1 | (1 << 15) });
    const { app } = await setUp({ emulator: { privileged: false }, config });
    await expect(app.start()).rejects.toMatchObject({
      code: "config",
      message: expect.stringContaining("Message Content"),
    });
  });

  it("stops for good when the token is revoked", async () => {
    const { emulator, app, start, logs } = await setUp();
    await start();
    emulator.gateway.socket?.close(4004);
    await expect.poll(() => logs.join()).toMatch(/token was refused.*has stopped/);
    expect(app.bots).toEqual([]);
  });

  it("names a bad config key", () => {
    expect(() => discord({ token: TOKEN, webhook: { publicKey: "00" } })).toThrow(
      "webhook.publicKey",
    );
    expect(() => discord({ token: TOKEN, gateway: false })).toThrow('needs "webhook"');
  });
});

describe("REST", () => {
  it("uploads under the given names", async () => {
    const { emulator, start } = await setUp();
    await (await start()).send(channel, [
      "here",
      File({ raw: bytes, name: "月报 (定).pdf" }),
      File({ raw: bytes, name: "q4.json" }),
    ]);
    expect(emulator.sent).toMatchObject([
      {
        body: {
          content: "here",
          attachments: [{ filename: "月报 (定).pdf" }, { filename: "q4.json" }],
        },
        files: [{ name: "月报 (定).pdf", bytes: Buffer.from(bytes) }, { type: "application/json" }],
      },
    ]);
  });

  it("edits, reacts, types and recalls", async () => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    const receipt = await bot.send(channel, ["a", Button("B")]);
    await receipt.edit("@everyone");
    await receipt.react("👍");
    await receipt.react(Emoji("44", "wave"));
    await bot.typing(channel);
    emulator.server.inject("cut-after", ({ method }) => method === "DELETE");
    await receipt.recall();
    expect(emulator.sent).toMatchObject([
      {
        body: { content: "\\@everyone", components: [], allowed_mentions: { parse: [] } },
        reactions: new Set(["👍", "wave:44"]),
        deleted: true,
      },
    ]);
    expect(calls(/typing/)).toHaveLength(1);
  });

  it.each([
    ["a lost answer", "cut-after"],
    ["a 502", { status: 502 }],
    ["a 429", { status: 429, json: { message: "slow", retry_after: 0.05, global: true } }],
  ] as const)("shows a message once after %s", async (_, fault) => {
    const { emulator, start, texts, calls } = await setUp();
    const bot = await start();
    emulator.server.inject(fault, "/messages");
    const receipt = await bot.send(channel, "once");
    expect([texts(), receipt.ids, calls(/messages/).length]).toEqual([
      ["once"],
      [emulator.sent[0]?.id],
      2,
    ]);
  });

  it("keeps to a channel's bucket without a 429, and holds up no other channel", async () => {
    const { emulator, start, texts } = await setUp({
      emulator: { bucket: { limit: 2, per: 700 } },
    });
    const bot = await start();
    const busy = ["a", "b", "c", "d", "e"].map((text) => bot.send(channel, text));
    await busy[1];
    await Promise.all([...busy, bot.send({ id: "81", kind: "channel" }, "other")]);
    expect(texts().filter((text) => text !== "other")).toEqual(["a", "b", "c", "d", "e"]);
    expect([texts().at(-1), emulator.limited]).toEqual(["e", 0]);
  });

  it("tells what was sent when part two is refused", async () => {
    const { emulator, start } = await setUp();
    const bot = await start();
    emulator.server.inject(
      { status: 403, json: { code: 50013, message: "Missing Permissions" } },
      ({ text }) => text.includes("bbb"),
    );
    const error = await bot
      .send(channel, `${"a".repeat(1500)}\n${"b".repeat(1500)}`)
      .catch((thrown) => thrown);
    expect(error).toMatchObject({
      code: "refused",
      message: expect.stringContaining("permission"),
    });
    expect(error.receipt.ids).toEqual([emulator.sent[0]?.id]);
  });

  it.each([USER.id, DM])("sends to the stored private target %s", async (id) => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    await bot.send({ id, kind: "private" }, "a");
    await (await bot.send({ id, kind: "private" }, "b")).edit("c");
    expect(emulator.sent.map((message) => message.channel)).toEqual([DM, DM]);
    expect(calls(/@me\/channels/)).toHaveLength(1);
  });

  it("answers a DM without opening one", async () => {
    const { emulator, app, start, texts, calls } = await setUp();
    app.on("message").handle(() => "yes");
    await start();
    emulator.say("there?", { channel_id: DM });
    await expect.poll(texts).toEqual(["yes"]);
    expect(calls(/@me\/channels/)).toEqual([]);
  });

  it("refuses an id that would change the path, and makes raw calls", async () => {
    const bot = await (await setUp()).start();
    await expect(bot.send({ id: "1/pins", kind: "group" }, "a")).rejects.toMatchObject({
      code: "invalid",
    });
    expect(await bot.call("GET /users/@me")).toEqual(BOT);
  });

  it.each(["its message", "refresh-urls"])("renews an expired URL through %s", async (way) => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    const message = emulator.say("", { attachments: [emulator.attachment("q4.json", bytes)] });
    const media = codec
      .import(way === "its message" ? message : { ...message, id: "1" })
      .at(File, 0);
    emulator.expireUrls();
    const content = await bot.download(media as File);
    expect([content.name, [...(await readAll(content))]]).toEqual(["q4.json", [...bytes]]);
    expect(calls(/refresh-urls/)).toHaveLength(way === "its message" ? 0 : 1);
  });

  it("streams into one message, though an edit's answer is lost", async () => {
    const { emulator, app, start, texts } = await setUp();
    async function* words() {
      yield "**Half";
      await expect.poll(texts).toHaveLength(1);
      emulator.server.inject("cut-after", ({ method }) => method === "PATCH");
      yield " done** now";
    }
    app.on("message").handle((ctx) => ctx.stream(words(), { interval: 10 }));
    await start();
    emulator.say("go");
    await expect.poll(texts).toEqual(["**Half done** now"]);
  });
});
