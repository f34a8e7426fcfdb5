import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { codec, ntchat } from "../../../adapters/ntchat/index.js";
import { Card, Forward, Image } from "../../../src/index.js";
import { NtchatEmulator, ROOM, roomEvent, SELF, textEvent } from "../../emulators/ntchat.js";
import { closing, running } from "../running.js";

const GROUP = { id: ROOM, kind: "group" };
const escaped = (xml) => xml.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const appXml = (type, inner) => `<msg><appmsg><type>${type}</type>${inner}</appmsg></msg>`;
const app = (type, inner) =>
  roomEvent(11061, 1, { wx_sub_type: type, raw_msg: appXml(type, inner) });
const refer = (type, content, user = "wxid_bo") =>
  `<refermsg><type>${type}</type><svrid>61</svrid><chatusr>${user}</chatusr><content>${escaped(content)}</content></refermsg>`;
const quoting = (title, ...quoted) => app(57, `<title>${title}</title>${refer(...quoted)}`);
const item = (type, name, inner) =>
  `<dataitem datatype="${type}"><sourcename>${name}</sourcename>${inner}</dataitem>`;
const record = (...items) => `<recordinfo><datalist>${items.join("")}</datalist></recordinfo>`;

async function connected() {
  const peer = await closing(NtchatEmulator.start());
  const { app, address } = await running(ntchat({ webhook: { port: 0 } }));
  await peer.dial(address);
  const [bot] = app.bots;
  // The client answers in order, so the adapter's own question has been answered by then.
  await bot.call("get_self_info");
  return { peer, app, bot };
}

describe("what comes in", () => {
  it.each([
    [3, 'wxid_bo:\n<msg><img length="640"/></msg>', { type: "image", size: 640 }],
    [43, '<msg><videomsg playlength="4"/></msg>', { type: "video", duration: 4 }],
    [49, appXml(6, "<title>账单.pdf</title>"), { type: "file", name: "账单.pdf" }],
    [49, appXml(57, `<title>a &amp; b</title>${refer(1, "older")}`), { text: "a & b" }],
    [49, appXml(5, "<title>Menu</title>"), [{ text: "Menu" }, { type: "card" }]],
  ])("gives the content of a quoted message of type %i (%#)", (type, content, wanted) => {
    const { segments } = codec.import(quoting("this", type, content));
    expect(segments).toMatchObject([{ message: { segments: [wanted].flat() } }, { text: "this" }]);
  });

  it("reads text that another app has shared", () => {
    expect(codec.import(app(1, "<title>取件码 4-2</title>")).extractPlainText()).toBe("取件码 4-2");
  });

  const items = record(
    item(1, "Bo", "<datadesc>1 &lt; 2</datadesc><srcMsgCreateTime>1770000100</srcMsgCreateTime>"),
    item(17, "Al", record(item(2, "Cy", ""), item(1, "Cy", "<datadesc>inner</datadesc>"))),
    item(8, "Bo", "<datatitle>a.zip</datatitle><datasize>90</datasize>"),
    item(5, "Al", "<weburlitem><title>Menu</title><link>https://example.org/m</link></weburlitem>"),
  );
  const history = app(19, `<title>Chat</title><recorditem><![CDATA[${items}]]></recorditem>`);

  it("reads a chat history as a forward, with those inside it", () => {
    const node = (name, segment) => ({ user: { name }, message: { segments: [segment] } });
    expect(codec.import(history).at(0).nodes).toMatchObject([
      { ...node("Bo", { text: "1 < 2" }), time: 1_770_000_100_000 },
      node("Al", { nodes: [node("Cy", { type: "image" }), node("Cy", { text: "inner" })] }),
      node("Bo", { type: "file", name: "a.zip", size: 90 }),
      node("Al", { text: "Menu\nhttps://example.org/m" }),
    ]);
  });

  it("sends a received history on as it came, and writes any other forward out", () => {
    expect(codec.export(codec.import(history))).toEqual({
      parts: [{ action: "send_xml", params: { xml: history.data.raw_msg, app_type: 19 } }],
      losses: [],
    });
    const { parts } = codec.export(Forward([{ user: { name: "Bo" }, message: "hi" }], "61"));
    expect(parts).toEqual([{ action: "send_text", params: { content: "[forward]\nBo: hi" } }]);
  });
});

it.each([
  ["a private message", textEvent("hi", 1, { room_wxid: "" }), true],
  ["a mention", textEvent("hi @茶壶\u2005", 1, { at_user_list: [SELF] }), true],
  ["a quote of the bot", quoting("why", 1, "x", SELF), true],
  ["a mention beside a quote", quoting("@Teapot\u2005translate", 1, "x"), true],
  ["another's mention beside a quote", quoting("@Teapot Two\u2005look", 1, "x"), false],
  ["a mention of everyone", textEvent("@所有人\u2005", 1, { at_user_list: ["notify@all"] }), false],
])("tells whether %s addresses the bot", async (_, payload, toMe) => {
  const { peer, app } = await connected();
  const heard = new Promise((resolve) => app.on("message").handle((ctx) => resolve(ctx.toMe)));
  peer.push(payload);
  expect(await heard).toBe(toMe);
});

it("runs a command after a mention beside a quote", async () => {
  const { peer } = await connected();
  peer.push(quoting("@Teapot\u2005/echo 好", 1, "x"));
  await expect.poll(() => peer.texts).toEqual(["好"]);
});

describe("a file that the client cannot store", () => {
  const message = [Image({ raw: Buffer.from("bytes"), name: "chart.png" }), "sales are up"];

  it("becomes a note, and the words arrive", async () => {
    const { peer, bot } = await connected();
    peer.diskFull = true;
    const { losses } = await bot.send(GROUP, message);
    expect(peer.texts).toEqual(["[image]chart.png", "sales are up"]);
    expect(losses).toMatchObject([{ index: 0, type: "image" }]);
  });

  it("throws if fallback is forbidden", async () => {
    const { peer, bot } = await connected();
    peer.diskFull = true;
    await expect(bot.send(GROUP, message, { fallback: "forbid" })).rejects.toThrow(
      /store the file/,
    );
    expect(peer.sent).toEqual([]);
  });
});

it.each([
  ["GIF89a\x01\0\x01\0\0\0\0;", "send_gif"],
  ["RIFF\x1a\0\0\0WEBPVP8L\x0d\0\0\0\x2f\0\0\0\x10", "send_file"],
])("picks the call by the bytes of a file, not its name (%#)", async (bytes, action) => {
  const { peer, bot } = await connected();
  const folder = await mkdtemp(join(tmpdir(), "ntchat-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  const path = join(folder, "a.png");
  await writeFile(path, bytes, "latin1");
  await bot.send(GROUP, Image({ path }));
  expect(peer.sent).toMatchObject([{ action }]);
});

it("degrades a JSON card", () => {
  expect(codec.export(Card("json", '{"title":"Patch 2"}')).losses).toMatchObject([
    { type: "card" },
  ]);
});

it("answers a private chat while a handler in a room still runs", async () => {
  const { peer, app } = await connected();
  const release = await new Promise<() => void>((started) => {
    app.command("slow").handle(() => new Promise<void>((done) => started(done)));
    peer.say("/slow");
  });
  peer.say("/echo here", { room_wxid: "" });
  await expect.poll(() => peer.texts).toEqual(["here"]);
  release();
});
