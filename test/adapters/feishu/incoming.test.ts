import { describe, expect, it, vi } from "vitest";
import { codec, Folder } from "../../../adapters/feishu/codec.js";
import { File, readAll } from "../../../src/index.js";
import { running, team } from "./rig.js";
import { event, mention, pressed, said } from "./samples.js";

const inThread = (root: string) => ({ thread_id: "omt_1", root_id: root, parent_id: root });

const read = (type, content) => codec.parseEvent(said(type, content)).message;
const types = (message) => message.segments.map(({ type }) => type);
const direct = { chat_id: "oc_dm", chat_type: "p2p" };
const caption = [[{ tag: "text", text: "请审批" }]];
const files = [
  { file_key: "file_v3_a", file_name: "合同.docx" },
  { file_key: "file_v3_b", file_name: "附件", is_folder: true },
];

describe("content", () => {
  it.each([
    { title: "", content: caption, files },
    { files, zh_cn: { content: caption } },
    { content: [], content_v2: caption, files },
  ])("reads the files and folders beside a post: %j", (content) => {
    const message = read("post", content);
    expect(message.segments).toMatchObject([{ text: "请审批" }, { name: "合同.docx" }, {}]);
    expect(Folder.is(message.at(2))).toBe(true);
  });

  it("downloads a post's file through its message", async () => {
    const { bot, server } = await running();
    server.files.set("file_v3_a", { bytes: Buffer.from("terms"), message: "om_p" });
    const post = server.hold(said("post", { files }, { message_id: "om_p" }));
    const file = await bot.download(codec.parseEvent(post).message.at(File, 0));
    expect(Buffer.from(await readAll(file)).toString()).toBe("terms");
  });

  it("reads the words, links and pictures in a card's outline", () => {
    const elements = [
      [
        { tag: "text", text: "磁盘已满 " },
        { tag: "a", text: "详情", href: "https://example.com/a" },
      ],
      [{ tag: "img", image_key: "img_v3_plot" }],
      [{ tag: "note", elements: [{ tag: "text", text: "db-2" }] }],
      [{ tag: "button", text: "确认" }, { tag: "hr" }],
    ];
    const message = read("interactive", { title: "告警", elements });
    expect(message.extractPlainText()).toBe("告警\n磁盘已满 详情\n\ndb-2\n确认");
    expect(types(message)).toEqual(["card", "text", "image", "text"]);
    expect(message.at(1).styles).toMatchObject([{ url: "https://example.com/a" }]);
  });

  it("reads the words of a card as it was written", () => {
    const header = { title: { tag: "plain_text", content: "周报" } };
    const column = { tag: "column", elements: [{ tag: "markdown", content: "已上线" }] };
    const body = { elements: [{ tag: "column_set", columns: [column] }] };
    expect(read("interactive", { header, body }).extractPlainText()).toBe("周报\n已上线");
  });

  it.each([
    ["todo", { summary: { title: "报销", content: caption } }, "报销\n请审批"],
    ["share_calendar_event", { summary: "评审会" }, "评审会"],
    ["video_chat", { topic: "站会" }, "站会"],
    ["hongbao", { text: "[红包]" }, "[红包]"],
  ])("gives the words of a %s after its native segment", (type, content, words) => {
    const message = read(type, content);
    expect([types(message), message.extractPlainText()]).toEqual([["other", "text"], words]);
  });

  it("runs no command that stands in a card", async () => {
    const { app, bot, server } = await running();
    app.command("wipe").handle(() => "wiped");
    await bot.receive(said("interactive", { elements: [[{ tag: "text", text: "/wipe" }]] }));
    expect(server.sent).toEqual([]);
  });
});

describe("toMe", () => {
  const mentions = [mention(1, "ou_bot", "Helper")];
  const text = (words, more) => said("text", { text: words }, more);

  it.each([
    ["a private message", true, text("hi", direct)],
    ["a mention", true, text("hi @_user_1", { mentions })],
    [
      "a mention in a post",
      true,
      said("post", { content: [[{ tag: "at", user_id: "@_user_1" }]] }, { mentions }),
    ],
    ["a quote of its message", true, text("hi", { parent_id: "om_sent1" })],
    ["a quote of its message from before a restart", true, text("hi", { parent_id: "om_old" })],
    ["a message in a thread that it began", true, text("hi", inThread("om_sent1"))],
    ["a message in a thread that it began before a restart", true, text("hi", inThread("om_old"))],
    ["a message in a person's thread", false, text("hi", inThread("om_ada"))],
    ["a message in a thread that cannot be looked up", false, text("hi", inThread("om_lost"))],
    ["a press", true, pressed({ value: { data: "a" } })],
    ["a quote of a person's message", false, text("hi", { parent_id: "om_ada" })],
    ["a mention of everyone", false, text("@_all hi")],
  ])("for %s is %s", async (_, expected, payload) => {
    const { app, bot, server } = await running();
    const seen = [];
    for (const type of ["message", "action"])
      app.on(type).handle((ctx) => void seen.push(ctx.toMe));
    await bot.send(team, "question");
    server.sent.push({ message_id: "om_old" });
    server.hold(text("earlier", { message_id: "om_ada" }));
    await server.push(payload);
    await expect.poll(() => seen).toEqual([expected]);
  });
});

describe("the bot's menu", () => {
  const operator_id = { open_id: "ou_ada" };
  const menu = () =>
    event("application.bot.menu_v6", { operator: { operator_id }, event_key: "leave" });
  const entered = event("im.chat.access_event.bot_p2p_chat_entered_v1", {
    chat_id: "oc_dm",
    operator_id,
  });

  it.each([
    ["the user has written", said("text", { text: "hi" }, direct), "oc_dm"],
    ["the user has opened the chat", entered, "oc_dm"],
    ["the chat is not known yet", undefined, "ou_ada"],
  ])("begins a prompt that takes the next message, where %s", async (_, before, id) => {
    const { app, server } = await running();
    const chats = [];
    app.on("action").handle(async (ctx) => {
      chats.push(ctx.chat.id);
      return `${(await ctx.prompt("几天?")).extractPlainText()} 天`;
    });
    if (before) await server.push(before);
    void server.push(menu());
    await vi.waitUntil(() => server.sent.length > 0);
    await vi.waitUntil(async () => {
      await server.push(said("text", { text: "3" }, direct));
      return server.sent.length > 1;
    });
    void server.push(menu());
    await expect.poll(() => chats).toEqual([id, "oc_dm"]);
    expect(server.texts.slice(0, 2)).toEqual(["几天?", "3 天"]);
  });
});

it("answers one chat while the handler of another is stuck", async () => {
  const { app, server } = await running();
  app.on("message").handle((ctx) => (ctx.text === "stuck" ? new Promise(() => {}) : ctx.text));
  void server.push(said("text", { text: "stuck" }));
  void server.push(said("text", { text: "free" }, direct));
  await expect.poll(() => server.texts, { timeout: 1500 }).toEqual(["free"]);
});

it("keeps a chat's order while it looks up who began a thread, and lets other chats pass", async () => {
  const { app, bot, server } = await running();
  const seen = [];
  app.on("message").handle((ctx) => void seen.push(ctx.text));
  server.sent.push({ message_id: "om_old" });
  await Promise.all([
    bot.receive(said("text", { text: "first" }, inThread("om_old"))),
    bot.receive(said("text", { text: "second" })),
    bot.receive(said("text", { text: "elsewhere" }, { chat_id: "oc_other" })),
  ]);
  expect(seen).toEqual(["elsewhere", "first", "second"]);
});
