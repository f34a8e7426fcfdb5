import { once } from "node:events";
import h from "@satorijs/element";
import { describe, expect, it } from "vitest";
import { codec } from "../../../adapters/satori/codec.js";
import { At, AtAll, Button, File, Image, Reply, Text, UniMessage } from "../../../src/index.js";
import { event, LOGIN, messageEvent } from "../../emulators/satori/satori.js";
import { connected } from "./connected.js";

const CHANNEL = { id: "c1", kind: "channel" };
const GIF = Buffer.from("GIF89a\x02\0\x02\0\0\0\0;", "latin1");
const picture = Image({ raw: GIF });
const sheet = File({ raw: Buffer.from("a,b"), name: "名单.csv" });

async function behind(adapter) {
  const run = await connected({ logins: [{ ...LOGIN, platform: adapter, adapter }] });
  const visible = (one) => ({ ...one, text: one.text.replaceAll("\u200b", "") });
  return { ...run, shown: () => [...run.peer.relayed.values()].map(visible) };
}

describe("sends through the reference server", () => {
  it("gets a picture's bytes to Telegram with their caption", async () => {
    const { bot, shown } = await behind("telegram");
    await bot.send(CHANNEL, ["chart", picture]);
    expect(shown()).toMatchObject([{ text: "chart", files: [{ type: "img" }] }]);
  });

  it("writes a spoiler and a line break inside another style as Telegram's HTML", async () => {
    const { bot, shown } = await behind("telegram");
    await bot.send(CHANNEL, [Text("end:\n", "bold"), Text("he lives", "bold", "spoiler")]);
    expect(shown()).toMatchObject([{ text: "<b>end:\n<tg-spoiler>he lives</tg-spoiler></b>" }]);
  });

  it.each([
    ["a long text", ["y".repeat(1100), picture], [{ files: [] }, { text: "" }]],
    ["a file of another kind", [picture, sheet], [{ text: "" }, { text: "" }]],
    [
      "buttons",
      ["Keep?", picture, Button("Keep", { data: "k" })],
      [{ text: "" }, { text: "Keep?", buttons: ["Keep"] }],
    ],
  ])("sends a picture to Telegram apart from %s", async (_, message, expected) => {
    const { bot, shown } = await behind("telegram");
    expect((await bot.send(CHANNEL, message)).ids).toHaveLength(2);
    expect(shown()).toMatchObject(expected);
  });

  it("reports a mention that would vanish on its way to Telegram", async () => {
    const { bot, shown } = await behind("telegram");
    const { losses } = await bot.send(CHANNEL, [AtAll(), " lunch"]);
    expect([shown()[0].text, losses]).toMatchObject(["@everyone lunch", [{ type: "atAll" }]]);
  });

  it.each([
    [Image({ url: "https://example.org/pano.jpg", size: 11e6 }), { files: [{ type: "file" }] }],
    [
      Button("Admin", { url: "http://nas:5000/ui" }),
      { buttons: [], text: expect.stringContaining("nas:5000") },
    ],
  ])("degrades a $type that Telegram would refuse", async (segment, expected) => {
    const { bot, shown } = await behind("telegram");
    const { losses } = await bot.send(CHANNEL, ["here", segment]);
    expect([shown(), losses]).toMatchObject([[expected], [{ type: segment.type }]]);
  });

  it.each(["discord", "kook"])("gets a file to %s under its name", async (adapter) => {
    const { bot, shown } = await behind(adapter);
    await bot.send(CHANNEL, sheet);
    expect(shown()).toMatchObject([{ files: [{ name: "名单.csv" }] }]);
  });
});

describe("edits through the reference server", () => {
  const styled = [Reply("m4"), Text("Plan", "bold"), "\n\n", Text("cake", "spoiler"), " 2*3"];
  it.each([
    ["telegram", "<b>Plan</b>\n\n<tg-spoiler>cake</tg-spoiler> 2*3"],
    ["discord", "**Plan**\n\n||cake|| 2\\*3"],
    ["kook", "**Plan**\n\n(spl)cake(spl) 2\\*3"],
  ])("are in the markup of %s", async (adapter, text) => {
    const { bot, shown } = await behind(adapter);
    const receipt = await (await bot.send(CHANNEL, "…")).edit(styled);
    expect([shown(), receipt.losses]).toEqual([[{ text }], []]);
  });

  it("keep a mention and angle brackets on Telegram", async () => {
    const { bot, shown } = await behind("telegram");
    await (await bot.send(CHANNEL, "…")).edit([At("user", "88", "Kai"), " <i> & co"]);
    expect(shown()).toEqual([{ text: '<a href="tg://user?id=88">@Kai</a> &lt;i&gt; &amp; co' }]);
  });

  it("change no signs if fallback is forbidden", async () => {
    const { bot, shown } = await behind("discord");
    const receipt = await bot.send(CHANNEL, "first");
    await expect(receipt.edit("a < b", { fallback: "forbid" })).rejects.toMatchObject({
      code: "loss",
    });
    expect(shown()).toMatchObject([{ text: "first" }]);
  });

  it("report the signs that Discord would be given as entities", async () => {
    const { bot, shown } = await behind("discord");
    const { losses } = await (await bot.send(CHANNEL, "…")).edit("a < b");
    expect([shown(), losses]).toMatchObject([[{ text: "a ＜ b" }], [{ kind: "degraded" }]]);
  });

  it.each([
    ["telegram", "button", Button("Again", { data: "again" }), /Again/],
    ["telegram", "image", picture, /\[image\]/],
    ["discord", "at", At("user", "88", "Kai"), /@Kai/],
  ])("on %s show a %s as text", async (adapter, type, segment, note) => {
    const { bot, shown } = await behind(adapter);
    const receipt = await bot.send(CHANNEL, "…");
    await expect(receipt.edit(["done ", segment], { fallback: "forbid" })).rejects.toThrow();
    await receipt.edit(["done ", segment]);
    expect(shown()[0].text).toMatch(note);
    expect(receipt.losses).toContainEqual(expect.objectContaining({ type }));
  });

  it("let a stream that quotes and has a heading reach its end on Telegram", async () => {
    const { bot, shown } = await behind("telegram");
    async function* words() {
      yield "# Steps";
      await expect.poll(() => shown().length).toBe(1);
      yield "\n\nboil water";
    }
    await bot.stream(CHANNEL, words(), { interval: 1, prefix: Reply("m4") });
    expect(shown()).toEqual([{ text: "<b>Steps</b>\n\nboil water" }]);
  });
});

describe("what the reference server's adapters deliver", () => {
  const url = "https://example.org/x";
  const read = (...elements) => codec.parseEvent(messageEvent(elements.join(""))).message.segments;

  it.each([
    [[h("pre", "x = 2")], [Text("x = 2", "pre")]],
    [["buy", h("ul", h("li", "tea"), h("li", "jam")), "ok"], ["buy\n• tea\n• jam\nok"]],
    [[h("ol", h("li", "one"), h("li", "two"))], ["1. one\n2. two"]],
  ])("gives the words of %s", (elements, expected) => {
    expect(read(...elements)).toEqual(new UniMessage(expected).normalize().segments);
  });

  it.each([
    [h("file", { src: url, filename: "合同.doc" }), { type: "file", name: "合同.doc" }],
    [h("record", { src: url, file: "hum.ogg" }), { type: "voice", name: "hum.ogg" }],
    [h("sticker", { id: "5" }, h("img", { src: url })), { type: "image", url, sticker: true }],
  ])("gives %s as a segment, also in a quote", (element, segment) => {
    expect(read(h("quote", { id: "m0" }, element), element)).toMatchObject([
      { type: "reply", message: { segments: [segment] } },
      segment,
    ]);
  });

  it("leaves out the preview of a link on Discord, but not an attachment", () => {
    const preview = h("img", { src: `${url}/og.png`, proxy_url: url });
    const attached = h("img", { src: `${url}/mine.png`, proxy_url: url, file: "mine.png" });
    expect(read(`see ${url} `, attached, preview)).toMatchObject([{}, { name: "mine.png" }]);
  });

  it("puts the slash of a command after its quote", () => {
    const { channel, user } = messageEvent("");
    const message = { id: "m2", content: '<quote id="m1">old</quote>pin now' };
    expect(
      codec.parseEvent(event("interaction/command", 1, { channel, user, message })).message
        .segments,
    ).toMatchObject([{ type: "reply", id: "m1" }, { text: "/pin now" }]);
  });

  it("sends a mention that has only a name back as text", () => {
    const { parts, losses } = codec.export(read('<at name="kai_w"/>'));
    expect([parts[0].params.content, losses.length]).toEqual(["@kai_w", 1]);
  });
});

describe("toMe", () => {
  const { id } = LOGIN.user;
  const quoting = (quote) => ({ message: { id: "m1", content: "so?", quote } });
  it.each([
    ["a mention by id", true, messageEvent(`hey <at id="${id}"/>`)],
    ["a mention by name", true, messageEvent('<at name="teapot"/> hey')],
    ["a direct chat", true, messageEvent("hey", 1, { channel: { id: "d", type: 1 } })],
    ["a slash command", true, messageEvent("hey", 1, { type: "interaction/command" })],
    ["a quote with its author", true, messageEvent(`<quote id="q"><user id="${id}"/></quote>so?`)],
    ["a quote beside the content", true, messageEvent("", 1, quoting({ id: "q", user: { id } }))],
    ["a bare quote from an earlier run", true, messageEvent('<quote id="old"/>so?')],
    ["a mention of another name", false, messageEvent('<at name="kettle"/> hey')],
    ["a mention of everyone", false, messageEvent('<at type="all"/> hey')],
    ["a quote that the server does not know", false, messageEvent('<quote id="q"/>so?')],
  ])("for %s is %s", async (_, expected, payload) => {
    const { app, peer } = await connected();
    const heard = [];
    app.on("message").handle((ctx) => void heard.push(ctx.toMe));
    peer.messages.set("old", "sent before a restart");
    peer.push(payload);
    await expect.poll(() => heard).toEqual([expected]);
  });
});

it("answers one channel while a handler in another is stuck", async () => {
  const { app, peer } = await connected();
  const release = new AbortController();
  app.command("wait").handle(async () => void (await once(release.signal, "abort")));
  peer.push(messageEvent("/wait", 1));
  peer.push(messageEvent("/echo free", 2, { channel: { id: "c2", type: 0 } }));
  await expect.poll(() => peer.texts).toEqual(["free"]);
  release.abort();
});
