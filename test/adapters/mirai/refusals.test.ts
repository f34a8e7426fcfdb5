import { describe, expect, it } from "vitest";
import { codec, mirai } from "../../../adapters/mirai/index.js";
import { At, AtAll, Card, Forward, Image, Reply, Video } from "../../../src/index.js";
import { MiraiEmulator, messageEvent, SELF, USER } from "../../emulators/mirai/mirai.js";
import { expectWordsArrive, toMeOf } from "../onebot11/expectations.js";
import { closing, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const FRIEND = { id: "5550123", kind: "private" };
const picture = Image({ raw: Buffer.from("some bytes") });

async function connected() {
  const peer = await closing(MiraiEmulator.start());
  const downloads = { allow: [new URL(peer.loopback.url).host] };
  const run = await running(mirai({ url: peer.loopback.wsUrl, qq: SELF }), { downloads });
  return { peer, ...run, bot: run.app.bots[0], texts: () => peer.sent.map(({ text }) => text) };
}

describe("the words arrive, and the loss is reported", () => {
  const many = Array.from({ length: 201 }, (_, at) => ({ message: `line ${at}` }));
  it.each([
    ["a quote that has left the cache", () => Reply("4")],
    ["a mention of someone outside the group", () => At("user", "999")],
    ["a mention of everyone past the limit", () => AtAll()],
    ["a dead picture URL", (peer) => Image({ url: `${peer.loopback.url}/gone` })],
    ["a WebP named as a PNG", () => Image({ raw: Buffer.from("RIFF0000WEBPVP8 "), name: "a.png" })],
    ["a video that is not MP4", () => Video({ raw: Buffer.from("RIFF0000AVI ") })],
    ["a forward of 201 messages", () => Forward(many)],
    ["a forward with an unknown id", () => Forward([{ id: "4" }, { message: "kept" }])],
    ["a Discord embed", () => Card("json", '{"title":"Build 9"}')],
  ])("for %s", async (_, piece) => {
    const { bot, peer, texts } = await connected();
    peer.atAllLimited = true;
    await expectWordsArrive(bot, GROUP, piece(peer), texts);
  });

  it("for only the one at fault, of a quote and a mention", async () => {
    const { bot } = await connected();
    const [id] = (await bot.send(GROUP, "one")).ids;
    const lost = async (message) => (await bot.send(GROUP, message)).losses.map(({ type }) => type);
    expect(await lost([Reply(id), At("user", "999")])).toEqual(["at"]);
    expect(await lost([Reply("4"), At("user", FRIEND.id)])).toEqual(["reply"]);
  });
});

it("sends again when the group limits how often a member writes", async () => {
  const { bot, peer, texts } = await connected();
  peer.answers.push({ code: 500, msg: "Failed sending message, reason=GROUP_CHAT_LIMITED." });
  await bot.send(GROUP, "hi");
  expect(texts()).toEqual(["hi"]);
});

it("answers one chat while another's picture is being uploaded", async () => {
  const { bot, peer, texts } = await connected();
  let finish = () => {};
  peer.uploading = new Promise((resolve) => {
    finish = resolve;
  });
  const slow = bot.send(GROUP, ["slow", picture]);
  await expect.poll(() => peer.loopback.requests.at(-1).path).toBe("/sendGroupMessage");
  await bot.send(FRIEND, "quick");
  finish();
  await slow;
  expect(texts()).toEqual(["quick", "slow"]);
});

it("sends a picture over the socket where the http adapter is off", async () => {
  const { bot, peer } = await connected();
  peer.http = false;
  await bot.send(GROUP, picture);
  expect(peer.sent).toMatchObject([{ chain: [{ type: "Image" }] }]);
});

describe("what comes in", () => {
  const quote = (senderId, origin = []) => ({ type: "Quote", id: 3, senderId, origin });
  const plain = (text) => ({ type: "Plain", text });

  it("has its quote first, whose file keeps its group", () => {
    const chain = [plain("see"), quote(USER, [{ type: "File", id: "/f", name: "a.txt" }])];
    const [{ message }] = codec.parseEvent(messageEvent(chain, 1)).message;
    expect(message.at(0)).toMatchObject({ type: "file", origin: { native: { group: GROUP.id } } });
  });

  it.each([
    ["a friend's message", "hi", { type: "FriendMessage" }, true],
    ["a temporary chat", "hi", { type: "TempMessage" }, true],
    ["a mention", [plain("hi "), { type: "At", target: SELF }], {}, true],
    ["a command with the bot's name", "/hi@Teapot", {}, true],
    ["a quote of the bot", [quote(SELF)], {}, true],
    ["a quote of someone else", [quote(USER)], {}, false],
    ["a mention of everyone", [{ type: "AtAll" }], {}, false],
  ])("sets toMe rightly for %s", async (_, content, fields, wanted) => {
    const { app, peer } = await connected();
    expect(await toMeOf(app, () => peer.say(content, fields))).toBe(wanted);
  });
});
