import { describe, expect, it } from "vitest";
import { onebot12 } from "../../../adapters/onebot12/index.js";
import { walleq } from "../../../adapters/walleq/index.js";
import { At, Image, Other, Reply, Video, Voice } from "../../../src/index.js";
import { OneBot12Emulator, SELF } from "../../emulators/onebot/onebot12.js";
import { WalleQEmulator } from "../../emulators/walleq.js";
import { expectWordsArrive, toMeOf } from "../onebot11/expectations.js";
import { closing, native, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const raw = Buffer.from("some bytes");
const text = (value) => native("text", { text: value });
const quote = (user_id) => native("reply", { message_id: "3", user_id });

async function connected(adapter, Emulator, options = {}) {
  const peer = await closing(Emulator.start(options));
  const run = await running(adapter({ url: peer.loopback.wsUrl }));
  return { peer, ...run, bot: run.app.bots[0], texts: () => peer.sent.map(({ text }) => text) };
}

describe("OneBot 12", () => {
  it.each([
    ["reply", Reply("3")],
    ["mention", At("user", "7")],
    ["video", Video({ raw })],
    ["qq.dice", Other("onebot12", native("qq.dice"))],
  ])("delivers the words where the implementation has no %s", async (type, piece) => {
    const { bot, texts } = await connected(onebot12, OneBot12Emulator, { lacks: [type] });
    await expectWordsArrive(bot, GROUP, piece, texts);
  });

  it("delivers the words where it takes no file", async () => {
    const { bot, peer, texts } = await connected(onebot12, OneBot12Emulator);
    peer.faultFor = ({ action }) => (action === "upload_file" ? { retcode: 32000 } : undefined);
    await expectWordsArrive(bot, GROUP, Image({ raw }), texts);
  });

  it("takes out only the segment that the answer names", async () => {
    const { bot, peer } = await connected(onebot12, OneBot12Emulator, { lacks: ["mention"] });
    await bot.send(GROUP, [Reply("3"), At("user", "7", "Bo")]);
    expect(peer.sent[0].message).toMatchObject([{ type: "reply" }, text("@Bo")]);
  });
});

describe("Walle-Q", () => {
  it.each([
    ["a quote that its database lacks", Reply("3"), undefined],
    ["a picture that QQ refuses", Image({ raw }), [34001, "ricq错误:upload group image failed"]],
    ["a voice that it cannot convert", Voice({ raw }), [61005, "音频编码失败"]],
    ["an SVG", Image({ raw: Buffer.from("<svg></svg>") }), undefined],
  ])("delivers the words for %s", async (_, piece, fault) => {
    const { bot, peer, texts } = await connected(walleq, WalleQEmulator);
    peer.forgotten.add("3");
    peer.faultFor = ({ params }) =>
      params.message?.[0].data.file_id && { retcode: fault[0], message: fault[1] };
    await expectWordsArrive(bot, GROUP, piece, texts);
  });

  it.each([34001, 34003])(
    "does not take %d for a refusal, as it follows the send",
    async (retcode) => {
      const { bot, peer } = await connected(walleq, WalleQEmulator);
      peer.inject({ retcode }, "send_message");
      const sending = bot.send(GROUP, [Image({ raw }), "hi"]);
      await expect(sending).rejects.toMatchObject({ code: "outcome_unknown" });
      expect(peer.sent).toEqual([]);
    },
  );
});

describe.each([
  ["OneBot 12", onebot12, OneBot12Emulator],
  ["Walle-Q", walleq, WalleQEmulator],
])("on %s", (_, adapter, Emulator) => {
  it("a command runs with its quote standing last", async () => {
    const { peer, texts } = await connected(adapter, Emulator);
    peer.say([native("mention", { user_id: SELF.user_id }), text(" /echo hi"), quote("7")]);
    await expect.poll(texts).toEqual(["hi"]);
  });

  it.each([
    ["a private message", "hi", { detail_type: "private" }, true],
    ["a mention", [text("hi "), native("mention", { user_id: SELF.user_id })], {}, true],
    ["a quote of the bot", [text("hi"), quote(SELF.user_id)], {}, true],
    ["a quote of someone else", [quote("7")], {}, false],
    ["a mention of everyone", [native("mention_all")], {}, false],
  ])("toMe is right for %s", async (_, message, fields, wanted) => {
    const { app, peer } = await connected(adapter, Emulator);
    expect(await toMeOf(app, () => peer.say(message, fields))).toBe(wanted);
  });
});
