import { describe, expect, it, onTestFinished } from "vitest";
import { At, Button, File, Image, Other, Text, Video, Voice } from "../../../src/index.js";
import { Loopback } from "../../emulators/loopback.js";
import { ada, running, team } from "./rig.js";
import { direct, GROUP, said } from "./samples.js";

const raw = Buffer.from("some bytes");
const url = "https://example.com/a";
const routes = (server) => server.sent.map(({ via }) => via);
const calls = (server, part) => server.server.requests.filter(({ path }) => path.includes(part));
const link = Other("dingtalk", {
  type: "link",
  content: { title: "a", text: "b", messageUrl: url },
});
const links = [{ title: "a", messageURL: url, picURL: url }];
const feed = Other("dingtalk", { type: "feedCard", content: { links } });

describe("the reply webhook", () => {
  it("carries every answer but media, and stays out of the target", async () => {
    const { bot, server, hear } = await running();
    const target = await hear(said("text", "hi"));
    const two = [Button("a", { url }), Button("b", { url })];
    for (const message of ["a", Text("b", "bold"), Image({ raw }), two[0], two, link, feed]) {
      expect((await bot.send(target, message)).losses).toEqual([]);
    }
    await bot.send(target, File({ raw, name: "a.zip" }));
    expect(server.sent.map(({ type }) => type).join()).toBe(
      "text,markdown,sampleImageMsg,actionCard,actionCard,link,feedCard,sampleFile",
    );
    expect(server.sent[4].content.btns[1]).toEqual({ title: "b", actionURL: url });
    expect(JSON.stringify(target)).not.toContain("session");
  });

  it("gives way to the OpenAPI once it has expired, and a mention is then a loss", async () => {
    const { bot, server, hear } = await running();
    const target = await hear(said("text", "hi"), -13 * 3_600_000);
    const { ids, losses } = await bot.send(target, [At("user", "7", "Lin"), " late"]);
    expect([ids.length, server.texts, calls(server, "BySession")]).toEqual([1, ["@Lin late"], []]);
    expect(losses).toMatchObject([{ type: "at", reason: expect.stringMatching(/reply webhook/) }]);
  });

  it("gives way when DingTalk has dropped it early, and reports a mention as a loss", async () => {
    const { bot, server, hear } = await running();
    const target = await hear(said("text", "hi"));
    server.sessions.clear();
    await bot.send(target, "a");
    await server.say(said("text", "hi"));
    server.sessions.clear();
    const { losses } = await bot.send(target, [At("user", "7", "Lin"), " done"]);
    expect(losses).toMatchObject([{ type: "at" }]);
    expect([routes(server), server.texts]).toEqual([
      ["api", "api"],
      ["a", "@Lin done"],
    ]);
  });

  it.each(["session.expired", "session.notExisted"])("gives way on %s", async (code) => {
    const { bot, server, hear } = await running();
    const target = await hear(said("text", "hi"));
    server.server.inject({ status: 400, json: { code } }, "BySession");
    await bot.send(target, "a");
    expect(routes(server)).toEqual(["api"]);
  });

  it("is used for nothing but mentions where replies go through the OpenAPI", async () => {
    const { bot, server, hear } = await running({ replies: "api" });
    const target = await hear(said("text", "hi"));
    await (await bot.send(target, "a")).recall();
    await bot.send(team, At("user", "7"));
    expect(server.sent).toMatchObject([
      { via: "api", recalled: true },
      { via: "webhook", at: { atUserIds: ["7"] } },
    ]);
  });

  it("is the only way to a user with no staff id", async () => {
    const { bot, server, hear } = await running({ replies: "api" });
    const target = await hear(said("text", "hi", { ...direct, senderStaffId: undefined }));
    await bot.send(target, ["a", Image({ raw })]);
    const { losses } = await bot.send(target, ["b ", File({ raw, name: "plan.pdf" })]);
    expect(losses).toMatchObject([
      { type: "file", reason: expect.stringContaining("no staff id") },
    ]);
    await expect(bot.send({ ...ada, id: "$:LWCP_v1:$x" }, "c")).rejects.toThrow(/reply webhook/);
    expect(server.texts).toEqual(["a", "![](@media1)", "b [file]plan.pdf"]);
  });

  it("is not called at another origin", async () => {
    const other = await Loopback.start();
    onTestFinished(() => other.close());
    const { app, bot, server, log } = await running();
    app.on("message").handle(() => "answer");
    const message = server.withSession(said("text", "hi"));
    await bot.receive({ ...message, sessionWebhook: `${other.url}/robot/sendBySession` });
    expect([routes(server), other.requests]).toEqual([["api"], []]);
    expect(log).toEqual([expect.stringMatching(/not at apiRoot/)]);
  });

  it("is not tried twice when its answer is lost", async () => {
    const { bot, server, hear } = await running();
    const target = await hear(said("text", "hi"));
    server.server.inject("cut-after", "BySession");
    await expect(bot.send(target, "a")).rejects.toMatchObject({ code: "outcome_unknown" });
    expect(server.texts).toEqual(["a"]);
  });
});

describe("the OpenAPI", () => {
  it.each([team, ada])("sends to and recalls in a $kind chat", async (target) => {
    const { bot, server } = await running();
    await (await bot.send(target, ["a", link])).recall();
    const recalled = { to: target.id, recalled: true };
    expect(server.sent).toMatchObject([recalled, recalled]);
    await expect(bot.receipt(target, ["other"]).recall()).rejects.toThrow(/NOT_FOUND/);
  });

  it("uploads each kind of media under its name", async () => {
    const { bot, server } = await running();
    const { losses } = await bot.send(team, [
      File({ raw, name: "周报 (终).pdf" }),
      Voice({ raw, name: "a.amr", duration: 1.5 }),
      Video({ raw, name: "a.mp4", duration: 3, thumbnail: Image({ raw }) }),
      Image({ id: "@media4" }),
    ]);
    expect(losses).toEqual([]);
    expect(server.sent.map(({ content }) => content)).toEqual([
      { mediaId: "@media1", fileName: "周报 (终).pdf", fileType: "pdf" },
      { mediaId: "@media2", duration: "1500" },
      { videoMediaId: "@media3", picMediaId: "@media4", videoType: "mp4", duration: "3" },
      { photoURL: "@media4" },
    ]);
    const types = [...server.files.values()].map(({ type }) => type);
    expect(types).toEqual(["file", "voice", "video", "image"]);
  });

  it("downloads a received file by its code, and again when the address is stale", async () => {
    const { app, server } = await running();
    server.files.set("code1", { bytes: raw });
    server.server.inject({ status: 403 }, "/files/");
    app.on("message").handle((ctx) => ctx.message);
    await server.say(said("file", { downloadCode: "code1", fileName: "预算.xlsx" }, direct));
    await expect.poll(() => server.sent[0]?.content.fileName).toBe("预算.xlsx");
    expect(server.files.get("@media2")).toMatchObject({ name: "预算.xlsx", bytes: raw });
    expect(calls(server, "messageFiles")).toHaveLength(2);
  });

  it("fails where a direct message reaches nobody, and reports a mention there", async () => {
    const { bot, hear } = await running();
    await expect(bot.send({ ...ada, id: "nobody" }, "a")).rejects.toThrow(/cannot reach the user/);
    const target = await hear(said("text", "hi", direct));
    expect((await bot.send(target, At("user", "7"))).losses).toMatchObject([{ type: "at" }]);
  });

  it.each([
    { status: 400, json: { code: "send.too.fast" } },
    { status: 403, json: { code: "Forbidden.AccessDenied.QpsLimitForAppkeyAndApi" } },
    { json: { processQueryKey: "k", flowControlledStaffIdList: [ada.id] } },
  ])("knows %j as a rate limit", async (answer) => {
    const { bot, server } = await running({ retries: 0 });
    server.server.inject(answer, "batchSend");
    await expect(bot.send(ada, "a")).rejects.toMatchObject({ code: "rate_limited" });
  });

  it("waits out a rate limit, and paces a group without holding up another chat", async () => {
    const { bot, server } = await running({ rateLimit: undefined });
    server.server.inject({ status: 429, headers: { "retry-after": "0" } }, "batchSend");
    const sends = Array.from({ length: 21 }, (_, at) => bot.send(team, `${at}`).catch(() => {}));
    await sends[19];
    await bot.send(ada, "other");
    expect(server.texts).toEqual([...Array.from({ length: 20 }, (_, at) => `${at}`), "other"]);
  });

  it.each(["a", File({ raw })])("renews a revoked token on either API (%#)", async (message) => {
    const { bot, server } = await running();
    server.tokens.clear();
    await Promise.all([bot.send(team, message), bot.send(ada, message)]);
    expect([server.sent.length, calls(server, "accessToken").length]).toEqual([2, 2]);
  });

  it("reacts to a user's message in a direct chat, and takes that back", async () => {
    const { bot, server, hear } = await running();
    const message = said("text", "hi", direct);
    const receipt = bot.receipt(await hear(message), [message.msgId]);
    await receipt.react("👀");
    await receipt.react("👀", { remove: true });
    expect(server.reactions).toEqual([
      ["emotion/reply", message.msgId, "👀"],
      ["emotion/recall", message.msgId, "👀"],
    ]);
  });

  it("makes raw calls, and names a wrong robot code", async () => {
    const { bot } = await running({ robotCode: "dingwrong" });
    const body = { robotCode: "dingrobot01", openConversationId: GROUP, msgKey: "sampleText" };
    const path = "POST /v1.0/robot/groupMessages/send";
    const answer = await bot.call(path, { ...body, msgParam: '{"content":"a"}' });
    expect(answer).toEqual({ processQueryKey: "query+1/=" });
    await expect(bot.send(team, "a")).rejects.toThrow(/Check robotCode/);
    await expect(bot.call("send")).rejects.toThrow(/a method and a path/);
  });
});

it("streams paragraph by paragraph", async () => {
  const { bot, server } = await running();
  async function* source() {
    yield "**one**\n\ntw";
    await expect.poll(() => server.texts).toEqual(["**one**"]);
    yield "o";
  }
  await bot.stream(team, source(), { interval: 1 });
  expect(server.texts).toEqual(["**one**", "two"]);
});

it("tells of a message whose content DingTalk withheld", async () => {
  const { app, server, log } = await running();
  const names = [];
  for (const type of ["message", "notice"]) {
    app.on(type).handle(({ event }) => void names.push(event.name));
  }
  await server.say({
    ...said("text", ""),
    text: undefined,
    errorCode: 20001,
    errorMessage: "超量",
  });
  expect([names, log]).toEqual([["message_withheld"], [expect.stringMatching(/20001.*超量/)]]);
});
