import { describe, expect, it } from "vitest";
import { bilibili, codec } from "../../../adapters/bilibili/index.js";
import { Card, Image } from "../../../src/index.js";
import { BilibiliEmulator, BOT_UID, COOKIE } from "../../emulators/bilibili.js";
import { closing, running } from "../running.js";
import { danmaku } from "./samples.js";

const room = { id: "7001", kind: "group" } as const;

async function connected(config = {}) {
  const peer = await closing(BilibiliEmulator.start());
  const { app } = await running(
    bilibili({ ...peer.address, rooms: [7001, 7002], cookie: COOKIE, rateLimit: false, ...config }),
  );
  return { peer, app, bot: app.bots[0] };
}

describe("a sticker of another room", () => {
  const sticker = Image({ id: "room_7002_31" });

  it("becomes a note, and the words after it arrive", async () => {
    const { peer, bot } = await connected();
    const { losses } = await bot.send(room, [sticker, "晚安"]);
    expect(peer.sent.map(({ msg }) => msg).join("")).toBe("[image]晚安");
    expect(losses).toMatchObject([{ index: 0, type: "image" }]);
  });

  it("throws if fallback is forbidden", async () => {
    const { peer, bot } = await connected();
    const sending = bot.send(room, [sticker, "晚安"], { fallback: "forbid" });
    await expect(sending).rejects.toMatchObject({ code: "refused", status: 10203 });
    expect(peer.sent).toEqual([]);
  });
});

it.each([
  ["a muted account", { muted: true }, "hi", /muted in this room/],
  ["a filtered word", {}, "烧", /word filter/],
])("explains %s", async (_, state, text, words) => {
  const { peer, bot } = await connected();
  Object.assign(peer, state);
  await expect(bot.send(room, text)).rejects.toThrow(words);
});

it("waits five seconds before it repeats the same words", async () => {
  const { peer, bot } = await connected({ retries: 0 });
  peer.refusesRepeats = true;
  await bot.send(room, "666");
  await expect(bot.send(room, "666")).rejects.toMatchObject({ retryAfter: 5000 });
});

it.each([
  ["超出限制长度", "refused"],
  ["服务器错误", "outcome_unknown"],
])("reads -500 with %s as %s", async (message, code) => {
  const { peer, bot } = await connected();
  peer.server.inject({ json: { code: -500, message } }, "/msg/send");
  await expect(bot.send(room, "hi")).rejects.toMatchObject({ code });
});

it.each([
  [{ reply_mid: BOT_UID, reply_uname: "潮汐" }, true],
  [{ reply_mid: 20_009, reply_uname: "礁石" }, false],
  [{}, false],
])("tells whether a danmaku with %j addresses the bot", async (extra, toMe) => {
  const { peer, app } = await connected();
  const heard = new Promise((resolve) => app.on("message").handle((ctx) => resolve(ctx.toMe)));
  peer.push([danmaku("在吗", { extra })]);
  expect(await heard).toBe(toMe);
});

it("answers one room while a handler in another still runs", async () => {
  const { peer, app } = await connected();
  const release = await new Promise<() => void>((started) => {
    app.command("slow").handle(() => new Promise<void>((done) => started(done)));
    peer.push([danmaku("/slow")], 7001);
  });
  peer.push([danmaku("/echo 到", { id: "d2" })], 7002);
  await expect.poll(() => peer.sent).toMatchObject([{ roomid: "7002", msg: "到" }]);
  release();
});

it("degrades a JSON card", () => {
  expect(codec.export(Card("json", '{"title":"Patch 2"}')).losses).toMatchObject([
    { type: "card" },
  ]);
});
