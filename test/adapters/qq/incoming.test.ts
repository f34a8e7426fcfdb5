import { describe, expect, it } from "vitest";
import { codec } from "../../../adapters/qq/codec.js";
import { qqguild } from "../../../adapters/qqguild/index.js";
import { ALICE } from "../../emulators/qq/qq.js";
import { appOn, running } from "./rig.js";

const types = (message) => message.segments.map(({ type }) => type);
const attachments = [{ content_type: "image/png", url: "https://cdn.example.com/1" }];
const ark_data = {
  ark_type: "miniapp",
  fields: { title: "打卡", jump_url: "https://example.com/go" },
};
const line =
  "[附件1] 类型:图片 文件名:白板 2.jpg 尺寸:640x480 大小:3.1KB URL:https://cdn.example.com/d?id=2";
const record = `[群聊的聊天记录]\n=== 消息 1 ===\n[消息内容] 看图\n${line}\n[发送者] 阿明`;

describe("content", () => {
  it("gives a shared card with its words and its link", () => {
    const message = codec.import({ message_type: 3, content: "[卡片消息] 打卡", ark_data });
    expect(message.extractPlainText()).toBe("[卡片消息] 打卡\nhttps://example.com/go");
    expect(JSON.parse(message.at(1).raw)).toEqual(ark_data);
  });

  it("makes segments of the attachments that a chat record's text lists", () => {
    const forwarded = codec.import({ message_type: 102, content: record });
    const message_scene = { ext: ["ref_msg_idx=TMP_1"] };
    const quote = codec.import({
      message_type: 103,
      message_scene,
      msg_elements: [{ content: record }],
    });
    for (const message of [forwarded, quote.at(0).message]) {
      expect(message.segments).toMatchObject([
        { text: expect.stringContaining("看图") },
        { type: "image", name: "白板 2.jpg", width: 640, url: "https://cdn.example.com/d?id=2" },
        { text: "\n[发送者] 阿明" },
      ]);
    }
  });

  it("keeps the same lines as text where a user typed them", () => {
    expect(types(codec.import({ message_type: 0, content: record }))).toEqual(["text"]);
  });

  it("reads the messages of a record as a forward, and not as a quote", () => {
    const author = { member_openid: ALICE, username: "Al" };
    const inner = { message_type: 102, msg_elements: [{ attachments }] };
    const msg_elements = [{ msg_idx: "REFIDX_1", author, content: "早" }, inner];
    const [forward, ...rest] = codec.import({ message_type: 102, msg_elements }).segments;
    expect([forward.nodes[0].user, rest]).toEqual([{ id: ALICE, name: "Al" }, []]);
    expect(forward.nodes[0].message.extractPlainText()).toBe("早");
    expect(types(forward.nodes[1].message.at(0).nodes[0].message)).toEqual(["image"]);
  });

  it("reads parallel messages as one", () => {
    const message = codec.import({
      message_type: 101,
      msg_elements: [{ content: "一" }, { attachments }],
    });
    expect(message.segments).toMatchObject([{ text: "一\n" }, { type: "image" }]);
  });

  it("keeps the author, the card and every attachment of a quote", () => {
    const first = { msg_idx: "REFIDX_1", author: { member_openid: ALICE }, ark_data };
    const reply = codec.import({ message_type: 103, msg_elements: [first, { attachments }] }).at(0);
    expect([reply.user, types(reply.message)]).toEqual([ALICE, ["text", "card", "text", "image"]]);
  });
});

describe("toMe", () => {
  const ALL = "GROUP_MESSAGE_CREATE";
  const bot = (username) => ({ mentions: [{ id: "B07", bot: true, username }] });

  it.each([
    ["a one-to-one message", true, "C2C_MESSAGE_CREATE", {}],
    ["a mention", true, "GROUP_AT_MESSAGE_CREATE", {}],
    ["a mention marked is_you", true, ALL, { mentions: [{ id: "B07", is_you: true }] }],
    ["a mention listed by the bot's name", true, ALL, bot("Helper")],
    ["a mention of another bot", false, ALL, bot("Other")],
    ["a mention of everyone", false, ALL, { mentions: [{ scope: "all", is_you: true }] }],
    [
      "a quote of a person's message",
      false,
      ALL,
      { message_scene: { ext: ["ref_msg_idx=REFIDX_x"] } },
    ],
  ])("for %s is %s", async (_, expected, kind, fields) => {
    const { server, next } = await running();
    expect((await next(server.say("hi", fields, kind))).toMe).toBe(expected);
  });

  it("is true for a quote that names only the index of the bot's message", async () => {
    const { server, next } = await running();
    await (await next(server.say("hi"))).send("which?");
    const ext = [`ref_msg_idx=${server.sent[0].index}`];
    expect((await next(server.say("this", { message_scene: { ext } }, ALL))).toMe).toBe(true);
  });

  it.each([
    ["a direct message", true, "DIRECT_MESSAGE_CREATE", "hi"],
    ["what QQ delivers as a mention", true, "AT_MESSAGE_CREATE", "hi"],
    ["a mention among all messages", true, "MESSAGE_CREATE", "hi <@!9900000000000000002>"],
    ["a mention of a person", false, "MESSAGE_CREATE", "hi <@!1441>"],
  ])("in a guild, for %s is %s", async (_, expected, kind, content) => {
    const { server, bot: own, heard } = await running({}, [qqguild]);
    await own.receive(await server.say(content, {}, kind));
    await expect.poll(() => heard.map(({ toMe }) => toMe)).toEqual([expected]);
  });

  it("in a guild is true for a quote of the bot's message, also after a restart", async () => {
    const { server, app, next } = await running({}, [qqguild]);
    const [id] = (await (await next(server.say("hi", {}, "AT_MESSAGE_CREATE"))).send("which?")).ids;
    await app.stop();
    const again = appOn(server, {}, [qqguild]);
    await again.app.start();
    for (const message_id of [id, "08aa"]) {
      const payload = await server.say(
        "this",
        { message_reference: { message_id } },
        "MESSAGE_CREATE",
      );
      await again.app.bots[0].receive(payload);
    }
    expect(again.heard.map(({ toMe }) => toMe)).toEqual([true, false]);
  });
});

it("answers one chat while the handler of another is stuck", async () => {
  const { app, server } = await running();
  app.on("message").handle((ctx) => (ctx.text === "stuck" ? new Promise(() => {}) : ctx.text));
  await server.say("stuck");
  await server.say("free", {}, "C2C_MESSAGE_CREATE");
  await expect.poll(() => server.texts, { timeout: 1500 }).toEqual(["free"]);
});
