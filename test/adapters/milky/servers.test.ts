import { describe, expect, it } from "vitest";
import { codec, milky } from "../../../adapters/milky/index.js";
import { AtAll, Card, Emoji, Image, Reply, Video } from "../../../src/index.js";
import { FRIEND, MilkyEmulator, messageEvent, native, SELF } from "../../emulators/milky.js";
import { expectWordsArrive, toMeOf } from "../onebot11/expectations.js";
import { closing, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const LAGRANGE = "Lagrange.Core";
const text = (value) => native("text", { text: value });

async function connected(impl_name = "LLBot") {
  const peer = await closing(MilkyEmulator.start());
  peer.impl = { impl_name, milky_version: "1.3" };
  const downloads = { allow: [new URL(peer.loopback.url).host] };
  const run = await running(milky({ apiRoot: peer.loopback.url }), { downloads });
  return { peer, ...run, bot: run.app.bots[0] };
}

describe("the words arrive, and the loss is reported", () => {
  it.each([
    ["an unknown quote", "LLBot", () => Reply("404")],
    ["an unknown quote", LAGRANGE, () => Reply("404")],
    ["a dead picture URL", "LLBot", (peer) => Image({ url: peer.urlOf("gone") })],
    ["a dead picture URL", LAGRANGE, (peer) => Image({ url: peer.urlOf("gone") })],
    ["a dead video URL", "LLBot", (peer) => Video({ url: peer.urlOf("gone") })],
    ["a face", LAGRANGE, () => Emoji("76")],
    ["a Discord embed", "Yogurt", () => Card("json", '{"title":"Build 9"}')],
    ["an SVG", "Yogurt", () => Image({ raw: Buffer.from("<svg></svg>"), name: "a.png" })],
  ])("for %s on %s", async (_, impl, piece) => {
    const { bot, peer } = await connected(impl);
    await expectWordsArrive(bot, GROUP, piece(peer), () => peer.texts);
  });

  it.each([
    [AtAll(), 500, "Internal error: 发送消息失败 (code=121): "],
    [Image({ raw: Uint8Array.of(1) }), 500, "Internal error: HTTP Upload failed with code 81"],
    [Card("json", '{"app":"a"}'), -400, "Invalid payload: [invalid_union] message/0/type: Invalid"],
  ])("for %j, which is answered with %d", async (piece, retcode, message) => {
    const { bot, peer } = await connected();
    for (const _ of [1, 2]) {
      peer.loopback.inject({ json: { status: "failed", retcode, message } }, "send_");
    }
    await expectWordsArrive(bot, GROUP, piece, () => peer.texts);
  });
});

it("keeps a quote that the server has", async () => {
  const { bot, peer } = await connected();
  peer.authors.set("group:5", FRIEND);
  const { losses } = await bot.send(GROUP, [Reply("5"), "yes"]);
  expect([peer.calls.at(-1).params.message.length, losses]).toEqual([2, []]);
});

it("fetches a picture itself, and leaves to the server an address that it may not use", async () => {
  const { bot, peer } = await connected();
  const other = await closing(MilkyEmulator.start());
  peer.media.set("p", Buffer.from("abc"));
  await bot.send(GROUP, [Image({ url: peer.urlOf("p") }), Image({ url: other.urlOf("p") })]);
  const uris = peer.calls.at(-1).params.message.map(({ data }) => data.uri);
  expect(uris).toEqual(["base64://YWJj", other.urlOf("p")]);
  expect(other.loopback.requests).toEqual([]);
});

describe("what comes in", () => {
  it("has its quote first, and the words of Markdown", () => {
    const message = codec.import([
      native("markdown", { content: "# Rain" }),
      native("reply", { message_seq: 3 }),
    ]);
    expect([message.at(0).type, message.extractPlainText()]).toEqual(["reply", "# Rain"]);
  });

  it.each([
    ["a friend's message", [text("hi")], "friend", true],
    ["a temporary chat", [text("hi")], "temp", true],
    ["a mention", [text("hi "), native("mention", { user_id: SELF })], "group", true],
    ["a command with the bot's name", [text("/hi@Teapot")], "group", true],
    ["a quote of the bot", [native("reply", { message_seq: 9, sender_id: SELF })], "group", true],
    ["an older server's quote of the bot", [native("reply", { message_seq: 7 })], "group", true],
    ["its quote of someone else", [native("reply", { message_seq: 8 })], "group", false],
    ["a mention of everyone", [native("mention_all")], "group", false],
  ])("sets toMe rightly for %s", async (_, segments, scene, wanted) => {
    const { app, peer } = await connected();
    peer.authors.set("group:7", SELF).set("group:8", FRIEND);
    expect(await toMeOf(app, () => peer.pushRaw(messageEvent(segments, 20, scene)))).toBe(wanted);
  });
});
