import { describe, expect, it } from "vitest";
import { codec } from "../../../adapters/qq/codec.js";
import { qq } from "../../../adapters/qq/index.js";
import { codec as guildCodec } from "../../../adapters/qqguild/codec.js";
import { qqguild } from "../../../adapters/qqguild/index.js";
import { At, AtAll, Button, Card, File, Image, Reply, Text, Video } from "../../../src/index.js";
import { picture } from "../../codec/pictures.js";
import { ALICE, refuse } from "../../emulators/qq/qq.js";
import { running } from "./rig.js";

const raw = Buffer.from("some bytes");
const url = "https://unlisted.example/a";
const json = (card) => Card("json", JSON.stringify(card));
const lacking = (right) => (server) => {
  server.rights[right] = false;
};
const once = (number) => (server) => server.server.inject(refuse(number, "no", 500), "/messages");
const spent = (server) => {
  server.uploadsSpent = true;
};

const BOTH = [
  ["an address that is not registered", Text(`${url} `), lacking("anyUrl")],
  ["a link that is not registered", Text("here", { style: "link", url }), lacking("anyUrl")],
  ["a button whose link is not registered", Button("Open", { url }), lacking("anyUrl")],
  ["a style without Markdown", Text("now", "bold"), lacking("markdown")],
  ["a button without Markdown", Button("Yes"), lacking("markdown")],
  ["a button without keyboards", Button("Yes"), lacking("keyboard")],
  ["an ark that was not granted", json({ template_id: 23, kv: [] }), lacking("ark")],
];
const CHATS = [
  ["a mention without Markdown", At("user", ALICE, "Al"), lacking("markdown")],
  ["a quote in invalid content", Reply("REFIDX_a=="), once(304061)],
  ["a picture that is a web page", Image({ raw: Buffer.from("<p>404</p>") }), () => {}],
  ["a file past the day's volume", File({ raw, name: "a.pdf" }), spent],
  ["a picture that QQ fails to store", Image({ raw }), once(40034004)],
];
const GUILDS = [
  ["a mention of everyone past its limit", AtAll(), lacking("everyone")],
  ["a quote from another channel", Reply("08aa"), once(50038)],
  ["an embed that is too long", json({ title: "Rank" }), once(304005)],
  ["a picture that is too large", Image({ raw }), once(304020)],
];

describe.each([
  ["qq", qq, "GROUP_AT_MESSAGE_CREATE", [...BOTH, ...CHATS]],
  ["qqguild", qqguild, "AT_MESSAGE_CREATE", [...BOTH, ...GUILDS]],
])("%s", (platform, side, kind, cases) => {
  describe.each(cases)("%s", (_, extra, prepare) => {
    const message = [extra, "三点开会"];

    async function addressed() {
      const { server, next } = await running({ markdown: true }, [side]);
      const ctx = await next(server.say("hi", {}, kind));
      prepare(server);
      return { server, ctx };
    }

    it("is a loss, and the words arrive once", async () => {
      const { server, ctx } = await addressed();
      const [{ type, reason }] = (await ctx.send(message)).losses;
      expect([type, reason]).toEqual([extra.type, expect.stringContaining("trace1")]);
      expect(server.texts.join().match(/三点开会/g)).toHaveLength(1);
    });

    it("throws where losses are forbidden", async () => {
      const { server, ctx } = await addressed();
      await expect(ctx.send(message, { fallback: "forbid" })).rejects.toThrow(`${platform}: POST`);
      expect(server.sent).toEqual([]);
    });
  });
});

it("keeps a guild's picture where only the address in its caption is refused", async () => {
  const { server, next } = await running({}, [qqguild]);
  const ctx = await next(server.say("hi", {}, "AT_MESSAGE_CREATE"));
  server.rights.anyUrl = false;
  await ctx.send([`see ${url}`, Image({ url: `${server.server.url}/cdn/a.png` })]);
  expect(server.sent).toMatchObject([{ content: "see [link]", file_image: {} }]);
});

it("takes a failed send for an unknown outcome, and changes nothing in the message", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi"));
  server.server.inject(refuse(50055001, "try later"), "/messages");
  expect((await ctx.send(Text("b", "bold"))).losses).toEqual([]);
  expect(server.sent).toMatchObject([{ msg_seq: 1, markdown: { content: "**b**" } }]);
});

it.each([
  [Image({ raw: picture("webp", 8, 8) }), "image"],
  [Image({ url, size: 21 * 2 ** 20 }), "file"],
  [Video({ url, size: 31 * 2 ** 20 }), "file"],
  [File({ url, size: 150 * 2 ** 20 }), "file"],
  [File({ raw: new Uint8Array() }), undefined],
])("chooses the type of an upload by its format and size: %#", (media, type) => {
  expect(codec.export(media).parts[0].uploads?.[0].media.type).toBe(type);
});

it("cuts a label at 10 characters, and keeps the button's data", () => {
  const { parts, losses } = codec.export(Button("Approve the request"));
  const [{ render_data, action }] = parts[0].params.keyboard.content.rows[0].buttons;
  expect([[...render_data.label].length <= 10, action.data, losses.length]).toEqual([
    true,
    "Approve the request",
    1,
  ]);
});

it.each([
  { title: "Build", description: "passed" },
  { title: "Build", color: 255 },
  { fields: [{ name: "Branch", value: "main" }] },
  { title: "Build", elements: [[{ tag: "text", text: "passed" }]] },
  { app: "com.tencent.miniapp", prompt: "Build", meta: {} },
])("degrades another platform's card: %j", (card) => {
  for (const one of [codec, guildCodec]) {
    expect(one.export(json(card)).losses).toMatchObject([{ type: "card" }]);
  }
});

it("degrades a picture in a guild whose bytes are SVG", () => {
  const svg = Image({
    raw: Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>'),
    name: "a.png",
  });
  expect(guildCodec.export(svg).losses).toMatchObject([{ type: "image" }]);
});
