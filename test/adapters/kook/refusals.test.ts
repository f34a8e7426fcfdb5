import { describe, expect, it } from "vitest";
import { Button, Card, Emoji, File, Image, Reply } from "../../../src/index.js";
import { CHANNEL } from "../../emulators/kook/kook.js";
import { running } from "./rig.js";

const channel = { id: CHANNEL, kind: "channel" } as const;
const raw = Buffer.from("bytes");
const WEBP = Buffer.from(
  "RIFF\x1a\0\0\0WEBPVP8L\x0d\0\0\0\x2f\0\0\0\x10\x07\x10\x11\x11\x88\x88\xfe\x07\0",
  "latin1",
);
const expired = { type: "card", modules: [{ type: "countdown", mode: "day", endTime: 1000 }] };

describe.each([
  ["a deleted quote", { deleted: new Set(["aa-7"]) }, Reply("aa-7"), "reply"],
  ["a server's emoji", { lacks: ["emoji"] }, Emoji("5/Ab", "yum"), "emoji"],
  ["an upload", { lacks: ["upload"] }, File({ raw, name: "log.txt" }), "file"],
  ["a picture in a card", { rejectsPictures: true }, Image({ raw, name: "a.png" }), "image"],
  ["a countdown that has ended", {}, Card("json", JSON.stringify(expired)), "card"],
])("when KOOK refuses %s", (_, state, segment, type) => {
  it("sends the words, and reports the loss", async () => {
    const { server, bot } = await running();
    Object.assign(server, state);
    const { losses } = await bot.send(channel, [segment, "raid at eight"]);
    expect(server.sent.filter(({ content }) => content.includes("raid at eight"))).toHaveLength(1);
    expect(server.sent.map((message) => message.type)).not.toContain(10);
    expect(losses).toMatchObject([{ type }]);
  });

  it("throws if fallback is forbidden", async () => {
    const { server, bot } = await running();
    Object.assign(server, state);
    const sending = bot.send(channel, [segment, "raid at eight"], { fallback: "forbid" });
    await expect(sending).rejects.toThrow();
    expect(server.sent).toEqual([]);
  });
});

it("keeps the picture when the card's buttons are refused", async () => {
  const { server, bot } = await running();
  const data = ["[action-group]:not valid"];
  const json = { code: 40000, message: "卡片消息json没有通过验证或者不存在", data };
  server.server.inject({ json }, "message/create");
  const button = Button("Rules", { url: "https://example.com/rules" });
  const { losses } = await bot.send(channel, ["read", Image({ raw }), button]);
  const [{ modules }] = JSON.parse(server.sent[0].content);
  expect(modules.map(({ type }) => type)).toEqual(["section", "container", "section"]);
  expect(modules[2].text.content).toContain("https://example.com/rules");
  expect(losses).toMatchObject([{ type: "button" }]);
});

it("does not try again when the words themselves are refused", async () => {
  const { server, bot } = await running();
  server.server.inject({ json: { code: 40011, message: "check the content" } }, "message/create");
  await expect(bot.send(channel, [Reply("aa-1"), "x"])).rejects.toMatchObject({ code: "refused" });
  expect(server.sent).toEqual([]);
});

describe("the file itself decides", () => {
  it("sends a WebP that is named like a PNG as a file", async () => {
    const { server, bot } = await running();
    server.server.inject({ headers: { "content-type": "image/png" }, body: WEBP }, "/cdn/");
    const { losses } = await bot.send(channel, Image({ url: `${server.server.url}/cdn/a.png` }));
    expect(JSON.parse(server.sent[0].content)[0].modules).toMatchObject([{ type: "file" }]);
    expect(losses).toMatchObject([{ type: "image", kind: "degraded" }]);
  });

  it("does not upload more than 30 MiB", async () => {
    const { server, bot } = await running();
    const dump = File({ raw: new Uint8Array(30 * 2 ** 20 + 1), name: "world.zip" });
    const { losses } = await bot.send(channel, ["backup ", dump]);
    expect(server.server.requests.filter(({ path }) => path.includes("asset"))).toEqual([]);
    expect([server.sent[0].content, losses.length]).toEqual(["backup \\[file\\]world.zip", 1]);
  });
});

it("names the quoted message for the discount on the daily quota", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi"));
  await ctx.reply("hello");
  expect(server.sent).toMatchObject([{ reply_msg_id: ctx.event.messageId }]);
});

it("counts routes together that name one bucket", async () => {
  const { server, bot } = await running();
  server.limit = 3;
  const receipt = await bot.send(channel, "1");
  await receipt.edit("2");
  await bot.send(channel, "3");
  await receipt.edit("4");
  expect([server.overruns, server.sent[0].content]).toEqual([0, "4"]);
});
