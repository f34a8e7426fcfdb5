import { At, Button, File, Image, Text, Video, Voice } from "unimessage";
import { readAll } from "unimessage/adapter";
import { describe, expect, it } from "vitest";
import { ALIAS, BOT, ROOM, USER } from "../../emulators/matrix/matrix.js";
import { room, setUp } from "./running.js";

const BYTES = Buffer.from("%PDF 周报");
const limited = (more = {}) => ({ status: 429, json: { errcode: "M_LIMIT_EXCEEDED", ...more } });

describe("sending", () => {
  it("repeats a send whose answer was lost under the same transaction id", async () => {
    const { emulator, start, texts, calls } = await setUp();
    const bot = await start();
    emulator.server.inject("cut-after", "/send/");
    await bot.send(room, "once");
    await bot.send(room, "once");
    for (const _ of [1, 2]) await bot.send(room, "keyed", { key: "job-7" });
    expect([texts(), calls("/send/").length]).toEqual([["once", "once", "keyed"], 5]);
  });

  it("waits as either form of rate limit asks", async () => {
    const { emulator, start, texts } = await setUp();
    const bot = await start();
    emulator.server.inject(limited({ retry_after_ms: 5 }), "/send/");
    await bot.send(room, "a");
    emulator.server.inject(
      { ...limited({ retry_after_ms: 5 }), headers: { "retry-after": "900" } },
      "/send/",
    );
    await expect(bot.send(room, "b")).rejects.toMatchObject({
      code: "rate_limited",
      retryAfter: 900_000,
    });
    expect(texts()).toEqual(["a"]);
  });

  it("answers and replies inside a thread", async () => {
    const { emulator, app, start } = await setUp({ msgtype: "m.text" });
    app.on("message").handle(async (ctx) => void [await ctx.send("a"), await ctx.reply("b")]);
    const root = emulator.say("root").event_id;
    await start();
    const { event_id } = emulator.say("in", {
      "m.relates_to": { rel_type: "m.thread", event_id: root },
    });
    const relation = { rel_type: "m.thread", event_id: root, "m.in_reply_to": { event_id } };
    await expect
      .poll(() => emulator.sent)
      .toMatchObject(
        [true, false].map((is_falling_back) => ({
          msgtype: "m.text",
          "m.relates_to": { ...relation, is_falling_back },
        })),
      );
  });

  it("names the original in each edit, and notifies only those who are new", async () => {
    const { emulator, start } = await setUp();
    const [ada, lin] = [At("user", USER), At("user", "@lin:example.org")];
    const receipt = await (await start()).send(room, ada);
    await receipt.edit([ada, lin]);
    await receipt.edit([ada, lin, "x".repeat(27_000)]);
    expect(
      emulator.sent
        .slice(1)
        .map((edit) => [
          edit["m.relates_to"].event_id,
          edit["m.mentions"],
          edit["m.new_content"]["m.mentions"].user_ids.length,
        ]),
    ).toEqual([
      [receipt.ids[0], { user_ids: [lin.target] }, 2],
      [receipt.ids[0], {}, 2],
    ]);
  });

  it("refuses an edit that clients would ignore", async () => {
    const { emulator, start } = await setUp();
    const theirs = emulator.say("mine").event_id;
    const bot = await start();
    await expect(bot.receipt(room, [theirs]).edit("ours")).rejects.toThrow(/another's message/);
    const sticker = await bot.send(room, Image({ id: "mxc://example.org/fox", sticker: true }));
    await expect(sticker.edit("words")).rejects.toMatchObject({ code: "unsupported" });
  });

  it("reacts once, finds its own reaction on a later page, and recalls", async () => {
    const { emulator, start } = await setUp();
    const receipt = await (await start()).send(room, "a");
    const [event_id] = receipt.ids;
    for (const _ of [1, 2]) await receipt.react("👍");
    emulator.add({
      type: "m.reaction",
      content: { "m.relates_to": { rel_type: "m.annotation", event_id, key: "👍" } },
    });
    const reactors = () =>
      emulator.log
        .filter(({ content }) => content["m.relates_to"]?.key)
        .map(({ sender }) => sender);
    expect(reactors()).toEqual([BOT, USER]);
    emulator.maxEvents = 1;
    await receipt.react("👍", { remove: true });
    expect(reactors()).toEqual([USER]);
    emulator.server.inject("cut-after", "/redact/");
    await receipt.recall();
    expect(emulator.log.filter(({ content }) => content.redacts === event_id)).toHaveLength(1);
  });

  it("streams by editing, through a lost answer", async () => {
    const { emulator, start } = await setUp({ rateLimit: false });
    const bot = await start();
    async function* words() {
      yield "one ";
      await expect.poll(() => emulator.sent.length).toBe(1);
      emulator.server.inject("cut-after", "/send/");
      yield "**two**";
    }
    await bot.stream(room, words());
    expect(emulator.sent).toMatchObject([
      {},
      { "m.new_content": { formatted_body: "one <strong>two</strong>" } },
    ]);
  });

  it("offers buttons as a list, and takes a number for a press", async () => {
    const { emulator, app, start, texts } = await setUp();
    app.on("action").handle(({ event }) => event.data);
    app
      .command("ask")
      .handle(() => ["Sure?", Button("Yes", { data: "y" }), Button("No", { data: "n" })]);
    await start();
    emulator.say("/ask");
    await expect.poll(() => texts().length).toBe(1);
    await app.bots[0].call("GET /_matrix/client/v3/account/whoami");
    emulator.say("2");
    await expect.poll(texts).toEqual(["Sure?\n1. Yes\n2. No", "n"]);
  });

  it("sends to an alias, and to a user in one direct chat until they leave it", async () => {
    const { emulator, start } = await setUp();
    const bot = await start();
    const rooms = () => emulator.log.filter(({ own }) => own).map(({ room_id }) => room_id);
    await bot.send({ id: ALIAS, kind: "group" }, "a");
    for (const text of ["b", "c"]) await bot.send({ id: USER, kind: "private" }, text);
    emulator.member(rooms()[1], USER, { membership: "leave" });
    await bot.send({ id: USER, kind: "private" }, "d");
    const [first, second] = emulator.accountData.get("m.direct")[USER];
    expect(rooms()).toEqual([ROOM, first, first, second]);
  });

  it("makes no second room when the answer for the first is lost", async () => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    emulator.server.inject("cut-after", "createRoom");
    const sent = bot.send({ id: USER, kind: "private" }, "a");
    await expect(sent).rejects.toMatchObject({ code: "outcome_unknown" });
    expect(calls("createRoom")).toHaveLength(1);
  });

  it("reports a mention that has to go as a notice", async () => {
    const bot = await (await setUp({ msgtype: "m.notice" })).start();
    expect((await bot.send(room, "a")).losses).toEqual([]);
    expect((await bot.send(room, At("user", USER))).losses).toMatchObject([{ type: "at" }]);
  });

  it("keeps a spoiler's address out of the plain text", async () => {
    const { start, texts } = await setUp();
    const link = { style: "link", url: "https://example.org/the-butler" } as const;
    await (await start()).send(room, Text("who", "spoiler", link));
    expect(texts()).toEqual(["███"]);
  });

  it("makes raw calls, and says what to do about a refusal", async () => {
    const { start } = await setUp();
    const bot = await start();
    expect(
      (await bot.call(`GET /rooms/${encodeURIComponent(ROOM)}/messages`, { dir: "b", limit: 1 }))
        .chunk,
    ).toHaveLength(1);
    await expect(bot.call("whoami")).rejects.toMatchObject({ code: "invalid" });
    await expect(bot.send({ id: "..", kind: "group" }, "a")).rejects.toMatchObject({
      code: "invalid",
    });
    await expect(bot.send({ id: "!other:example.org", kind: "group" }, "a")).rejects.toThrow(
      /M_FORBIDDEN.*has joined the room/,
    );
  });
});

describe("media", () => {
  it("uploads under a CJK name, with a caption, a cover and whole numbers", async () => {
    const { emulator, start } = await setUp();
    const png = Buffer.from("89504e470d0a1a0a0000000d49484452", "hex");
    await (await start()).send(room, [
      "here",
      File({ raw: BYTES, name: "周报 (终).pdf" }),
      Video({ raw: BYTES, mimeType: "video/webm", thumbnail: Image({ raw: png }) }),
      Voice({ raw: BYTES, name: "a.ogg", duration: 1.2345 }),
    ]);
    const [file, video, voice] = emulator.sent;
    expect(file).toMatchObject({
      msgtype: "m.file",
      body: "here",
      filename: "周报 (终).pdf",
      info: { mimetype: "application/pdf", size: BYTES.length },
    });
    expect(emulator.media.get(file.url)).toEqual({
      name: "周报 (终).pdf",
      type: "application/pdf",
      bytes: BYTES,
    });
    expect([
      video.body,
      video.filename,
      emulator.media.get(video.info.thumbnail_url)?.type,
    ]).toEqual(["video.webm", "video.webm", "image/png"]);
    expect(voice).toMatchObject({ info: { duration: 1235 }, "org.matrix.msc3245.voice": {} });
  });

  it("downloads with the token in a header, and reports what is gone", async () => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    const file = await bot.download(File({ id: emulator.addMedia(BYTES), name: "预算.xlsx" }));
    expect([
      file.name,
      Buffer.from(await readAll(file)),
      calls("/v1/media/download/")[0].query.size,
    ]).toEqual(["预算.xlsx", BYTES, 0]);
    await expect(bot.download(File({ id: "mxc://example.org/gone" }))).rejects.toMatchObject({
      code: "refused",
    });
  });
});
