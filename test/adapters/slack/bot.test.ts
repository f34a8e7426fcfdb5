import { Button, Card, Emoji, File, Image, Media, Reply, Text } from "unimessage";
import { readAll } from "unimessage/adapter";
import { describe, expect, it } from "vitest";
import { CLOSED, DIRECT, TOKEN, USER } from "../../emulators/slack/slack.js";
import { channel, setUp } from "./running.js";

const BYTES = Buffer.from("%PDF 周报");
const report = File({ raw: BYTES, name: "周报 (终).pdf" });
const limited = {
  status: 429,
  headers: { "retry-after": "0" },
  json: { ok: false, error: "ratelimited" },
};

describe("sending", () => {
  it("answers in a thread, and opens one with a reply", async () => {
    const { emulator, app, start } = await setUp();
    app.on("message").handle((ctx) => ctx.reply("ok").then(() => {}));
    await start();
    await emulator.say("a", { ts: "5.1" });
    await emulator.say("b", { ts: "5.2", thread_ts: "4.1" });
    await expect
      .poll(() => emulator.sent.map(({ thread_ts }) => thread_ts).sort())
      .toEqual(["4.1", "5.1"]);
  });

  it("edits, reacts to and recalls a message that was sent to a user's id", async () => {
    const { emulator, start } = await setUp();
    const bot = await start();
    const receipt = await bot.send({ id: USER, kind: "private" }, ["one", Button("Go")]);
    const [ts] = receipt.ids;
    await receipt.edit(`${"字".repeat(1331)}&&&`);
    expect(emulator.messages.get(ts)).toMatchObject({
      channel: DIRECT,
      text: `${"字".repeat(1331)}…`,
      blocks: [{ type: "rich_text" }],
    });
    for (const emoji of ["👍🏽", "❤", "❤️", ":unicorn_face:", Emoji("shipit")])
      await receipt.react(emoji);
    for (const _ of [1, 2]) await receipt.react("unicorn_face", { remove: true });
    expect([...emulator.reactions]).toEqual([
      `${ts} +1::skin-tone-4`,
      `${ts} heart`,
      `${ts} shipit`,
    ]);
    await expect(receipt.react("🦄")).rejects.toMatchObject({ code: "invalid" });
    await expect(receipt.edit(report)).rejects.toMatchObject({ code: "unsupported" });
    emulator.server.inject("cut-after", "chat.delete");
    await receipt.recall();
    expect(emulator.messages.size).toBe(0);
  });

  it("sends a card's blocks and attachments", async () => {
    const { emulator, start } = await setUp();
    const card = {
      text: "a<b",
      blocks: [{ type: "divider" }],
      attachments: [{ color: "good", text: "fine" }],
    };
    await (await start()).send(channel, Card("json", JSON.stringify(card)));
    expect(emulator.sent).toMatchObject([{ ...card, text: "a&lt;b" }]);
  });

  it("tells what was sent when a later part is refused", async () => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    emulator.server.inject(
      { json: { ok: false, error: "is_archived" } },
      () => calls("chat.post").length === 2,
    );
    const error = await bot.send(channel, "x".repeat(9000)).catch((error) => error);
    expect([error.code, error.failedPart, error.receipt.ids.length]).toEqual(["refused", 1, 1]);
  });

  it("waits out a 429, and does not repeat a post that may have arrived", async () => {
    const { emulator, start, texts } = await setUp();
    const bot = await start();
    emulator.server.inject(limited, "chat.post", 2);
    await bot.send(channel, "a");
    emulator.server.inject({ json: { ok: false, error: "internal_error" } }, "chat.post");
    await expect(bot.send(channel, "b")).rejects.toMatchObject({ code: "outcome_unknown" });
    emulator.server.inject({ ...limited, headers: { "retry-after": "900" } }, "chat.post");
    await expect(bot.send(channel, "c")).rejects.toMatchObject({
      code: "rate_limited",
      retryAfter: 900_000,
    });
    expect(texts()).toEqual(["a"]);
  });

  it("paces one channel without holding up another", async () => {
    const { start, texts } = await setUp({ rateLimit: undefined });
    const bot = await start();
    await bot.send(channel, "a1");
    await Promise.all([
      bot.send(channel, "a2"),
      bot.send({ id: "C0OTHER", kind: "channel" }, "b1"),
    ]);
    expect(texts()).toEqual(["a1", "b1", "a2"]);
  });

  it("streams into one message, through a 429 and a lost answer", async () => {
    const { emulator, start } = await setUp();
    const bot = await start();
    emulator.server.inject(limited, "chat.update");
    emulator.server.inject("cut-after", "chat.update");
    async function* words() {
      yield "one ";
      await expect.poll(() => emulator.sent.length).toBe(1);
      yield "**two**";
    }
    await bot.stream(channel, words());
    expect([...emulator.messages.values()].map(({ text }) => text)).toEqual(["one two"]);
  });

  it.each([
    ["5.1", "5.1", 0],
    ["a.command.id", undefined, 1],
  ])("keeps a whole stream where its reply to %s leads", async (id, thread, lost) => {
    const { emulator, start } = await setUp();
    const bot = await start();
    async function* words() {
      yield `${"a".repeat(3000)}\n\n`;
      await expect.poll(() => emulator.sent.length).toBe(1);
      yield "b".repeat(3000);
    }
    const { losses } = await bot.stream(channel, words(), { prefix: Reply(id), interval: 1 });
    const threads = [...emulator.messages.values()].map(({ thread_ts }) => thread_ts);
    expect([threads, losses.length]).toEqual([[thread, thread], lost]);
  });

  it("reports a reply that a thread cannot show", async () => {
    const { start } = await setUp();
    const bot = await start();
    const lost = async (id) =>
      (await bot.send({ ...channel, thread: "4.1" }, [Reply(id), "a"])).losses;
    expect([await lost("4.1"), await lost("4.2")]).toMatchObject([[], [{ type: "reply" }]]);
  });

  it("tries again while the workspace is being moved", async () => {
    const { emulator, start, texts } = await setUp();
    const bot = await start();
    emulator.server.inject({ json: { ok: false, error: "org_login_required" } }, "chat.post");
    await bot.send(channel, "a");
    expect(texts()).toEqual(["a"]);
  });

  it("makes raw calls, and says what to do about a refusal", async () => {
    const { start } = await setUp();
    const bot = await start();
    expect(await bot.call("conversations.open", { users: USER })).toMatchObject({
      channel: { id: DIRECT },
    });
    await expect(bot.call("../x")).rejects.toMatchObject({ code: "invalid" });
    await expect(bot.send({ id: CLOSED, kind: "channel" }, "a")).rejects.toThrow(
      /not_in_channel.*Invite the bot/,
    );
    await expect(bot.send(channel, Card("json", '{"type":"nope"}'))).rejects.toThrow(
      /invalid_blocks.*unsupported type: nope/,
    );
  });
});

describe("files", () => {
  it("uploads under a CJK name with a caption, and learns the message's id", async () => {
    const { emulator, start, calls } = await setUp();
    emulator.shareLag = 1;
    emulator.server.inject("cut-after", "/upload/");
    const receipt = await (await start()).send({ ...channel, thread: "4.1" }, [
      Text("here", "bold"),
      report,
      Image({ raw: BYTES, name: "a.png" }),
    ]);
    expect(emulator.sent).toMatchObject([
      {
        ts: receipt.ids[0],
        thread_ts: "4.1",
        blocks: [{ type: "rich_text" }],
        files: [{ name: "周报 (终).pdf", bytes: BYTES }, { name: "a.png" }],
      },
    ]);
    expect(calls("/upload/").map(({ headers }) => headers.authorization)).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  it("opens a direct message for a file, and still succeeds without files:read", async () => {
    const { emulator, start, logs } = await setUp();
    emulator.scopes = ["files:write", "im:write"];
    const bot = await start();
    expect((await bot.send({ id: USER, kind: "private" }, report)).ids).toEqual([]);
    expect(emulator.sent).toMatchObject([{ channel: DIRECT }]);
    expect(logs.join()).toMatch(/no id.*files:read/);
    await expect(bot.send(channel, File({ raw: new Uint8Array(), name: "a.txt" }))).rejects.toThrow(
      /empty/,
    );
  });

  it("sends a received file back by uploading it again", async () => {
    const { emulator, app, start } = await setUp();
    app.on("message").handle((ctx) => ctx.message.get(Media));
    await start();
    await emulator.say("see", { files: [emulator.addFile("预算.xlsx", "application/zip", BYTES)] });
    await expect
      .poll(() => emulator.sent)
      .toMatchObject([{ files: [{ name: "预算.xlsx", bytes: BYTES }] }]);
  });

  it("asks for a file's address when the stored one is refused or is not Slack's", async () => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    const file = emulator.addFile("预算.xlsx", "application/zip", BYTES);
    const held = (native) => ({ ...File({ id: file.id }), origin: { platform: "slack", native } });
    emulator.server.inject({ status: 400 }, "files-pri");
    const renewed = await bot.download(held(file));
    expect([renewed.name, Buffer.from(await readAll(renewed)), calls("files.info").length]).toEqual(
      ["预算.xlsx", BYTES, 1],
    );
    // The same server under another name is another origin.
    await readAll(
      await bot.download(held({ url_private: file.url_private.replace("127.0.0.1", "localhost") })),
    );
    expect(
      calls("files-pri").filter(({ headers }) => headers.host.startsWith("localhost")),
    ).toEqual([]);
  });

  it("names the missing scope in place of downloading a sign-in page", async () => {
    const { emulator, start } = await setUp();
    emulator.scopes = ["chat:write"];
    const native = emulator.addFile("a.txt", "text/plain", BYTES);
    const error = await (await start())
      .download({ ...File({ id: native.id }), origin: { platform: "slack", native } })
      .catch((error) => error);
    expect(error.message).toMatch(/files:read/);
    expect(error.message).not.toContain(TOKEN);
  });
});
