import { describe, expect, it } from "vitest";
import { codec, red } from "../../../adapters/red/index.js";
import { readAll } from "../../../src/adapter/index.js";
import { Forward, Image, Reply, Voice } from "../../../src/index.js";
import { message, RedEmulator, SELF, text, USER } from "../../emulators/red.js";
import { expectWordsArrive, toMeOf } from "../onebot11/expectations.js";
import { closing, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const quote = (fields) => ({ elementType: 7, replyElement: { replayMsgId: "31", ...fields } });

async function connected() {
  const peer = await closing(RedEmulator.start("t0ken-red"));
  const run = await running(red({ url: peer.loopback.wsUrl, token: "t0ken-red" }));
  return { peer, ...run, bot: run.app.bots[0] };
}

it.each([
  ["an unknown quote", Reply("9")],
  ["a forward to a chat in which Chronocat has seen nothing", Forward([{ message: "a" }])],
  ["an MP3 voice", Voice({ raw: Buffer.from("ID3\x04"), name: "a.amr" })],
  ["an SVG", Image({ raw: Buffer.from("<svg></svg>") })],
])("delivers the words, and reports the loss, for %s", async (_, piece) => {
  const { bot, peer } = await connected();
  await expectWordsArrive(bot, GROUP, piece, () => peer.sent.map(({ text }) => text));
});

it("gives no id where Chronocat answers with another chat's message", async () => {
  const { bot, peer } = await connected();
  peer.loopback.inject({ json: message("a", 5, { peerUin: "770022" }) }, "message/send");
  expect((await bot.send(GROUP, "hi")).ids).toEqual([]);
});

it("waits for a download that takes QQ several seconds", async () => {
  const { bot, peer, named } = await connected();
  const { msgId, elements } = peer.say([{ elementType: 3, fileElement: { fileName: "a.zip" } }]);
  peer.media.set(`${msgId}::${elements[0].elementId}`, Uint8Array.of(7));
  peer.downloadSeconds = 4;
  await expect.poll(() => named("message").length).toBe(1);
  expect([...(await readAll(await bot.download(named("message")[0].message.at(0))))]).toEqual([7]);
});

describe("what comes in", () => {
  it("has its quote first, with the words that the quote carries", () => {
    const sourceMsgTextElems = [{ textElemContent: "Tea" }, { textElemContent: " at five?" }];
    const [first] = codec.import(message([text("yes"), quote({ sourceMsgTextElems })], 1));
    expect(first.message.extractPlainText()).toBe("Tea at five?");
  });

  it("has the words of Markdown", () => {
    const markdown = { elementType: 14, markdownElement: { content: "# Rain" } };
    expect(codec.import(message([markdown], 1)).extractPlainText()).toBe("# Rain");
  });

  const mention = (who) => ({ elementType: 1, textElement: { content: "@T", atType: 2, ...who } });
  it.each([
    ["a friend's message", "hi", { chatType: 1 }, true],
    ["a mention by number", [text("hi "), mention({ atNtUin: SELF.uin })], {}, true],
    ["a mention by opaque id", [text("hi "), mention({ atNtUid: SELF.uid })], {}, true],
    ["a command with the bot's name", "/hi@Teapot", {}, true],
    ["a quote of the bot", [quote({ senderUidStr: SELF.uid })], {}, true],
    ["a quote of someone else", [quote({ senderUin: USER.uin })], {}, false],
  ])("sets toMe rightly for %s", async (_, content, fields, wanted) => {
    const { app, peer } = await connected();
    expect(await toMeOf(app, () => peer.say(content, fields))).toBe(wanted);
  });
});
