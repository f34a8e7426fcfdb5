import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { codec, onebot11 } from "../../../adapters/onebot11/index.js";
import {
  At,
  AtAll,
  Card,
  File,
  Forward,
  Image,
  Other,
  Reply,
  Video,
  Voice,
} from "../../../src/index.js";
import { messageEvent, OneBot11Emulator, SELF } from "../../emulators/onebot/onebot11.js";
import { closing, native, running } from "../running.js";
import { expectWordsArrive, toMeOf } from "./expectations.js";

const [NAPCAT, LLONEBOT, LAGRANGE] = ["NapCat.Onebot", "LLOneBot", "Lagrange.OneBot"];
const GROUP = { id: "880011", kind: "group" };
const FRIEND = { id: "5550123", kind: "private" };
const BYTES = Buffer.from("some bytes");
const INLINE = `base64://${BYTES.toString("base64")}`;
const MIB = 1024 * 1024;
const text = (value) => native("text", { text: value });
const nested = (depth) =>
  Forward([{ message: `level ${depth}` }, ...(depth > 1 ? [{ message: nested(depth - 1) }] : [])]);

async function connected(options = {}) {
  const peer = await closing(OneBot11Emulator.start(options));
  const downloads = { allow: [new URL(peer.loopback.url).host] };
  const run = await running(onebot11({ url: peer.loopback.wsUrl }), { downloads });
  const received = async (segments) => {
    peer.say(segments);
    await expect.poll(() => run.named("message").length).toBe(1);
    return run.named("message")[0].message;
  };
  const shown = () => JSON.stringify(peer.sent.map(({ message }) => message));
  const url = (key) => `${peer.loopback.url}/files/${key}`;
  return { peer, ...run, bot: run.app.bots[0], received, shown, url };
}

describe("the words arrive, and the loss is reported", () => {
  const xml = Card("xml", "<msg/>");
  const flac = Voice({ raw: Buffer.from("fLaC and more") });
  it.each([
    ["an unknown quote", NAPCAT, GROUP, Reply("404")],
    ["an unknown quote", LLONEBOT, GROUP, Reply("404")],
    ["an unknown quote", LAGRANGE, GROUP, Reply("404")],
    ["an unknown quote in private", LAGRANGE, FRIEND, Reply("404")],
    ["a mention of nobody", NAPCAT, GROUP, At("user", "999")],
    ["an XML card", NAPCAT, GROUP, xml],
    ["an XML card", LLONEBOT, GROUP, xml],
    ["a place", NAPCAT, GROUP, Other("onebot11", native("location", { lat: 1, lon: 2 }))],
    ["a shared link", NAPCAT, GROUP, Other("onebot11", native("share", { title: "t" }))],
    ["a shared link", LAGRANGE, GROUP, Other("onebot11", native("share", { title: "t" }))],
    ["a forward that has expired", NAPCAT, GROUP, codec.import("[CQ:forward,id=7456]").at(0)],
    ["an empty picture", LLONEBOT, GROUP, Image({ raw: new Uint8Array() })],
    ["a FLAC voice", LAGRANGE, FRIEND, flac],
  ])("for %s on %s", async (_, app, target, piece) => {
    const { bot, peer } = await connected({ app });
    peer.unknownUsers.add("999");
    await expectWordsArrive(bot, target, piece, () => peer.sent.map(({ text }) => text));
  });

  it.each([NAPCAT, LLONEBOT, LAGRANGE])("for a dead picture URL on %s", async (app) => {
    const { bot, peer, url } = await connected({ app });
    const { losses } = await bot.send(GROUP, ["Menu", Image({ url: url("gone") })]);
    expect([peer.sent, losses]).toMatchObject([[{ text: "Menu\n[image]" }], [{ type: "image" }]]);
  });

  it.each([
    [{ retcode: 121 }],
    [{ retcode: 1200, message: "发送消息失败 (code=121): " }],
    [
      {
        retcode: 1200,
        message:
          'EventChecker Failed: NTEvent serviceAndMethod:NodeIKernelMsgService/sendMsg ListenerName:L EventRet:\n{ "result": 121 }',
      },
    ],
  ])("for a mention of everyone that QQ answers with %j", async (fault) => {
    const { bot, peer } = await connected();
    peer.inject(fault);
    const { losses } = await bot.send(GROUP, [AtAll(), " lunch"]);
    expect([peer.sent, losses]).toMatchObject([[{ text: "@everyone lunch" }], [{ type: "atAll" }]]);
  });

  it("for a picture that QQ does not take, which goes as a file", async () => {
    const { bot, peer } = await connected();
    const message =
      'EventChecker Failed: NTEvent sendMsg\n{"errMsg": "rich media transfer failed"}';
    peer.inject({ retcode: 1200, message }, "send_group_msg");
    const { losses } = await bot.send(GROUP, ["Map", Image({ raw: BYTES, name: "m.png" })]);
    expect(peer.sent).toMatchObject([{ text: "Map" }, { action: "upload_group_file" }]);
    expect(losses).toMatchObject([{ type: "image" }]);
  });

  it.each([
    [NAPCAT, 5],
    [LAGRANGE, 2],
  ])("for forwards that %s cannot nest %d deep", async (app, depth) => {
    const { bot, shown } = await connected({ app });
    const { losses } = await bot.send(GROUP, nested(depth));
    expect(shown().match(/level \d/g)).toHaveLength(depth);
    expect(losses).toMatchObject([{ type: "forward" }]);
  });

  it("for an XML card inside a forward", async () => {
    const { bot, peer } = await connected();
    const { losses } = await bot.send(GROUP, Forward([{ message: xml }]));
    expect(peer.sent[0].message[0].data.content).toEqual([text("[xml]")]);
    expect(losses).toMatchObject([{ index: 0 }]);
  });

  it("for the quote of a stored target's message, which NapCat has forgotten", async () => {
    const { bot, peer } = await connected();
    const target = {
      ...GROUP,
      source: { event: "e", message: "55", time: Date.now() - 3_600_000 },
    };
    await expectWordsArrive(bot, target, Reply("55"), () => peer.sent.map(({ text }) => text));
  });

  it("for a forwarded id that NapCat skips", async () => {
    const { bot } = await connected();
    const { losses } = await bot.send(GROUP, Forward([{ id: "404" }, { message: "kept" }]));
    expect(losses).toMatchObject([{ type: "forward", kind: "dropped" }]);
  });
});

describe("a failure that can follow a shown message", () => {
  const picture = [Image({ raw: BYTES }), "hi"];
  const forward = Forward([{ message: "hi" }]);
  it.each([
    [1200, 'Timeout: NTEvent sendMsg {"errMsg": "rich media transfer failed"}', GROUP, picture],
    [1200, "发送转发消息（res_id：aB3+x 失败", GROUP, forward],
    [1200, "消息体无法解析, 请检查是否发送了不支持的消息类型", GROUP, forward],
    [1200, "发送消息失败", GROUP, picture],
    [1200, "发送消息失败 (sequence=0)", GROUP, picture],
    [1200, "waitForSelfEcho timeout", GROUP, picture],
    [9000, "", GROUP, picture],
    [9057, "", GROUP, picture],
    [200, "", FRIEND, picture],
    [100, "请参考 go-cqhttp 端输出", GROUP, picture],
  ])("is unknown, and is not sent again: %d %s", async (retcode, message, target, content) => {
    const { bot, peer } = await connected();
    peer.faultFor = ({ action }) => (action.startsWith("send_") ? { retcode, message } : undefined);
    await expect(bot.send(target, content)).rejects.toMatchObject({ code: "outcome_unknown" });
    expect(peer.actions.filter((action) => action.startsWith("send_"))).toHaveLength(1);
  });

  it("is told from a download that timed out", async () => {
    const { bot, peer, url } = await connected();
    peer.served.set("slow", BYTES);
    peer.inject({ retcode: 1200, message: "下载文件失败: Gateway Timeout" }, "send_group_msg");
    const { losses } = await bot.send(GROUP, Image({ url: url("slow") }));
    expect([peer.sent[0].message, losses]).toEqual([[native("image", { file: INLINE })], []]);
  });
});

describe("sending on what was received", () => {
  it.each([NAPCAT, LLONEBOT])("renews a picture's expired URL on %s", async (app) => {
    const { bot, peer, received, url } = await connected({ app });
    peer.served.set("new", BYTES);
    peer.known.set("get_image b.png", { url: url("new") });
    const message = await received([native("image", { file: "b.png", url: url("old") })]);
    const { losses } = await bot.send(FRIEND, message, { fallback: "forbid" });
    expect([peer.sent[0].message, losses]).toEqual([[native("image", { file: INLINE })], []]);
  });

  it("fetches the messages of NapCat's forward, with the forwards inside", async () => {
    const { bot, peer, received } = await connected();
    const inner = native("forward", { id: "7002", content: [messageEvent([text("deep")], 2)] });
    peer.forwards.set("7001", [messageEvent([text("agenda")], 1), messageEvent([inner], 3)]);
    const { ids, losses } = await bot.send(
      GROUP,
      await received([native("forward", { id: "7001" })]),
    );
    expect(peer.sent[0].message.map(({ data }) => data)).toMatchObject([
      { nickname: "Mei", content: [text("agenda")] },
      { content: [native("node", { content: [text("deep")] })] },
    ]);
    expect([ids.length, losses]).toEqual([1, []]);
  });

  it("sends a forward by its resource id as it is", async () => {
    const { bot, peer } = await connected({ app: LLONEBOT });
    await bot.send(GROUP, codec.import("[CQ:forward,id=aB3+x/9]"));
    expect(peer.sent[0].message).toEqual([native("forward", { id: "aB3+x/9" })]);
  });

  it("quotes the message that it answers with no look-up", async () => {
    const { app, peer } = await connected();
    app.command("hello").handle((ctx) => ctx.reply("hi"));
    peer.say("/hello");
    await expect.poll(() => peer.sent[0]?.message[0]).toEqual(native("reply", { id: "1" }));
    expect(peer.actions).toEqual(["get_login_info", "send_group_msg"]);
  });
});

describe("uploads", () => {
  it("go to NapCat in chunks when they are large", async () => {
    const { bot, peer } = await connected();
    const raw = Buffer.alloc(9 * MIB + 5, "abc");
    await bot.send(GROUP, File({ raw, name: "talk.zip" }));
    const { file, name } = peer.sent[0].params;
    expect([name, peer.disk.get(file)?.equals(raw)]).toEqual(["talk.zip", true]);
  });

  it("count together, as pictures share one frame", async () => {
    const { bot, peer } = await connected();
    const picture = Image({ raw: Buffer.alloc(5 * MIB) });
    await bot.send(GROUP, [picture, picture]);
    const isOnDisk = peer.sent[0].message.map(({ data }) => peer.disk.has(data.file));
    expect(isOnDisk).toEqual([false, true]);
  });

  it("never outgrow the frame of a NapCat that takes no chunks", async () => {
    const { bot, peer } = await connected({ without: ["upload_file_stream"] });
    const sending = bot.send(GROUP, File({ raw: new Uint8Array(38 * MIB), name: "a.zip" }));
    await expect(sending).rejects.toMatchObject({ code: "limit" });
    expect(peer.connections).toBe(1);
  });

  it.each([LAGRANGE, "go-cqhttp"])("reach %s through a file that is then removed", async (app) => {
    const { bot, peer, url } = await connected({ app });
    peer.served.set("f", BYTES);
    const name = "月报.pdf";
    await bot.send(GROUP, [File({ raw: BYTES, name }), File({ url: url("f"), name })]);
    for (const { message, params } of peer.sent) {
      expect(message).toEqual([native("file", { file: INLINE, name })]);
      expect(existsSync(params.file)).toBe(false);
    }
    expect(peer.sent).toHaveLength(2);
  });

  it.each([LAGRANGE, "go-cqhttp"])("become a note where %s runs elsewhere", async (app) => {
    const { bot, peer } = await connected({ app, remote: true });
    const file = File({ raw: BYTES, name: "a.txt" });
    await expect(bot.send(FRIEND, file)).rejects.toThrow(/only from its own disk/);
    const { losses } = await bot.send(FRIEND, ["Notes", file]);
    expect(peer.sent.map(({ text }) => text)).toEqual(["Notes", "[file]a.txt"]);
    expect(losses).toMatchObject([{ type: "file" }]);
  });

  it.each([
    Image({ raw: Buffer.from("<svg></svg>"), name: "chart.png" }),
    Video({ url: "https://example.org/clip.webm", name: "clip.webm" }),
  ])("go as a file in a format that QQ does not show: %#", async (media) => {
    const { bot, peer } = await connected();
    const { losses } = await bot.send(GROUP, media);
    expect([peer.sent, losses]).toMatchObject([[{ action: "upload_group_file" }], [{ index: 0 }]]);
  });
});

it("sends only a JSON card that names its app", () => {
  const typeOf = (raw) => codec.export(Card("json", raw)).parts[0].params.message[0].type;
  expect(['{"app":"com.example"}', '{"title":"Build 9"}', "[]"].map(typeOf)).toEqual([
    "json",
    "text",
    "text",
  ]);
});

describe("what comes in", () => {
  it("has its quote first", async () => {
    const { peer } = await connected();
    peer.say([text("/echo hi"), native("reply", { id: "9" })]);
    await expect.poll(() => peer.sent.map(({ text }) => text)).toEqual(["hi"]);
  });

  it("has the words of a Markdown message, once", () => {
    const markdown = native("markdown", { content: "# Rain today" });
    const words = (message) => codec.import(message).extractPlainText();
    expect([words([markdown]), words([markdown, text("Rain")])]).toEqual(["# Rain today", "Rain"]);
  });

  it("has the content of NapCat's nodes, and a forwarded file keeps its group", () => {
    const file = native("file", { file: "a.txt", file_id: "f" });
    const node = native("node", { content: [], message: [text("see"), file] });
    const [{ nodes }] = codec.parseEvent(messageEvent([node], 1)).message;
    expect(nodes[0].message.segments).toMatchObject([
      { text: "see" },
      { type: "file", origin: { native: { data: { group_id: "880011" } } } },
    ]);
  });

  it.each([
    ["a private message", [text("hi")], { message_type: "private" }, true],
    ["a temporary chat", [text("hi")], { message_type: "private", sub_type: "group" }, true],
    ["a mention", [text("hi "), native("at", { qq: String(SELF) })], {}, true],
    ["a command with the bot's name", [text("/hi@Teapot")], {}, true],
    ["a quote of what it sent before a restart", [native("reply", { id: "71" })], {}, true],
    ["a quote of someone else", [native("reply", { id: "72" })], {}, false],
    ["a quote of an unknown message", [native("reply", { id: "73" })], {}, false],
    ["a mention of everyone", [native("at", { qq: "all" })], {}, false],
  ])("sets toMe rightly for %s", async (_, message, fields, wanted) => {
    const { app, peer } = await connected();
    peer.authors.set("71", SELF).set("72", 5_550_123);
    expect(await toMeOf(app, () => peer.say(message, fields))).toBe(wanted);
  });
});

it("sends no forward with an id that NapCat would skip, if fallback is forbidden", async () => {
  const { bot, peer } = await connected();
  const forward = Forward([{ id: "404" }, { message: "kept" }]);
  await expect(bot.send(GROUP, forward, { fallback: "forbid" })).rejects.toMatchObject({
    code: "loss",
  });
  expect(peer.sent).toEqual([]);
});
