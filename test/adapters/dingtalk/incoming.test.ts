import { describe, expect, it } from "vitest";
import { codec } from "../../../adapters/dingtalk/codec.js";
import { running } from "./rig.js";
import { addressed, direct, said } from "./samples.js";

const read = (...given) => codec.parseEvent(said(...given)).message;
const types = (message) => message.segments.map(({ type }) => type);
const photo = { type: "picture", downloadCode: "code+9=" };
const [robot] = addressed.atUsers;
const lin = { dingtalkId: "$:LWCP_v1:$lin01", staffId: "0420002" };
const pieces = (...items) => ({
  richText: items.map((one) => (typeof one === "string" ? { text: one } : one)),
});

describe("the robot's name in a rich text", () => {
  it.each([
    [["@小助手", "/ocr ", photo], [robot], "/ocr "],
    [["@Build Bot", " /ocr", photo], [robot], " /ocr"],
    [["@小助手 /ocr", "\n", photo], [robot], " /ocr\n"],
    [["/ocr", photo, "@小助手 "], [robot], "/ocr "],
    [["@小林", " ", "@小助手", " 看"], [lin, robot], "@小林  看"],
    [[{ type: "at", atUserId: robot.dingtalkId, atName: "小助手" }, " /ocr"], [robot], " /ocr"],
    [["@小助手看这个", photo], [robot], "@小助手看这个"],
    [["@小林", " 看"], [lin, robot], "@小林 看"],
  ])("in %j is one mention", (items, atUsers, text) => {
    const message = read("richText", pieces(...items), { atUsers });
    expect(message.extractPlainText()).toBe(text);
    expect(message.segments.filter(({ target }) => target === "dingrobot01")).toHaveLength(1);
  });

  it("does not keep a command from running", async () => {
    const { app, server } = await running();
    app.command("ocr <page:image>").handle(() => "read");
    await server.say(said("richText", pieces("@小助手", "/ocr ", photo), addressed));
    await expect.poll(() => server.texts).toEqual(["read"]);
  });
});

describe("words", () => {
  const actionUrlItemList = [{ actionUrl: "https://example.com/a" }];

  it.each([
    ["reply", undefined, { text: { content: "同意" } }, ["text"], "同意"],
    ["markdown", { title: "周报" }, { text: { content: "# 周报" } }, ["text"], "# 周报"],
    ["markdown", { text: "# 周报" }, {}, ["text"], "# 周报"],
    [
      "actionCard",
      { title: "审批", text: "请处理", actionUrlItemList },
      {},
      ["other", "text"],
      "审批\n请处理\nhttps://example.com/a",
    ],
    [
      "interactiveCard",
      { templateId: "t" },
      { text: { content: "日程" } },
      ["card", "text"],
      "日程",
    ],
    ["richText", pieces("好", { type: "emoji", text: "[赞]" }), {}, ["text"], "好[赞]"],
    [
      "richText",
      pieces({ downloadCode: "c" }, { pictureUrl: "https://example.com/p" }),
      {},
      ["image", "image"],
      "",
    ],
    ["richText", undefined, { richText: { richTextList: [{ text: "旧" }] } }, ["text"], "旧"],
  ])("are read from %s %j", (type, content, more, kinds, text) => {
    const message = read(type, content, more);
    expect([types(message), message.extractPlainText()]).toEqual([kinds, text]);
  });
});

describe("quotes and records", () => {
  it.each([
    [{ msgType: "file", content: '{"downloadCode":"c","fileName":"a.pdf"}' }, [{ name: "a.pdf" }]],
    [{ msgType: "richText", content: pieces("图", photo) }, [{ text: "图" }, { id: "code+9=" }]],
    [
      { msgType: "interactiveCard", content: { text: "答案" } },
      [{ type: "card" }, { text: "答案" }],
    ],
    [{ text: "早" }, [{ text: "早" }]],
  ])("reads the quote %j of a rich text", (quoted, segments) => {
    const repliedMsg = { msgId: "msgOld==", ...quoted };
    const reply = read("richText", { ...pieces("这个?"), isReplyMsg: true, repliedMsg }).at(0);
    expect([reply.id, reply.message.segments]).toMatchObject(["msgOld==", segments]);
  });

  it("reads the attachments of a chat record", () => {
    const entries = [
      { senderName: "小林", msgType: "picture", content: "[图片]", downloadCode: "c1" },
      { senderName: "Ada", msgType: "file", content: { downloadCode: "c2", fileName: "a.pdf" } },
      { senderName: "Ada", content: '{"typed":1}' },
    ];
    const { nodes } = read("chatRecord", { chatRecord: JSON.stringify(entries) }).at(0);
    expect(nodes.map(({ message }) => message.segments)).toMatchObject([
      [{ type: "image", id: "c1" }],
      [{ type: "file", id: "c2" }],
      [{ text: '{"typed":1}' }],
    ]);
  });
});

const quoting = (senderId) => ({ content: "why", repliedMsg: { msgId: "msgOld==", senderId } });

it.each([
  ["a direct message", true, said("text", "hi", direct)],
  ["a mention", true, said("text", " hi", addressed)],
  ["a mention that only isInAtList shows", true, said("text", " hi", { isInAtList: true })],
  ["a quote of its message", true, said("text", quoting(robot.dingtalkId))],
  ["a quote of a person's message", false, said("text", quoting(lin.dingtalkId))],
])("toMe for %s is %s", async (_, expected, payload) => {
  const { app, server } = await running();
  const seen = [];
  app.on("message").handle((ctx) => void seen.push(ctx.toMe));
  await server.say(payload);
  await expect.poll(() => seen).toEqual([expected]);
});
