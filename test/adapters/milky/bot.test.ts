import { describe, expect, it } from "vitest";
import { milky } from "../../../adapters/milky/index.js";
import { readAll } from "../../../src/adapter/index.js";
import {
  At,
  Button,
  Emoji,
  File,
  Forward,
  Image,
  Reply,
  Video,
  Voice,
} from "../../../src/index.js";
import { event, MilkyEmulator, messageEvent, native, SELF } from "../../emulators/milky.js";
import { closing, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const FRIEND = { id: "5550123", kind: "private" };
const TOKEN = "churn & 4471";
const BYTES = Buffer.from("some bytes");
const INLINE = `base64://${BYTES.toString("base64")}`;

async function connected(config = {}, prefix = "") {
  const peer = await closing(MilkyEmulator.start({ token: TOKEN, prefix }));
  const run = await running(
    milky({ apiRoot: peer.loopback.url + prefix, token: TOKEN, ...config }),
  );
  const received = async (payload, name = "message") => {
    peer.push(payload);
    await expect.poll(() => run.named(name).length).toBe(1);
    return run.named(name)[0].message.at(0);
  };
  return { peer, ...run, bot: run.app.bots[0], received, last: () => peer.calls.at(-1) };
}

const contentOf = async (file) => Buffer.from(await readAll(file)).toString();

describe("sending", () => {
  it("answers in a temporary chat, under a path prefix", async () => {
    const { peer, last, bot } = await connected({}, "/qq");
    peer.push(messageEvent("/echo [CQ:at,qq=all]", 1, "temp"));
    await expect.poll(() => peer.texts).toEqual(["[CQ:at,qq=all]"]);
    expect(last()).toMatchObject({
      action: "send_private_message",
      params: { user_id: 5_550_123 },
    });
    expect(bot).toMatchObject({ id: String(SELF), name: "Teapot" });
  });

  it.each([
    [GROUP, "upload_group_file", "月报 (改).pdf"],
    [FRIEND, "upload_private_file", "q4.json"],
  ])("uploads a file to %j under its name", async (target, action, name) => {
    const { bot, last } = await connected();
    await bot.send(target, File({ raw: BYTES, name }));
    expect(last()).toMatchObject({ action, params: { file_uri: INLINE, file_name: name } });
  });

  it("sends a forward with the bytes of its images", async () => {
    const { bot, last } = await connected();
    await bot.send(GROUP, Forward([{ user: { id: "5550123" }, message: Image({ raw: BYTES }) }]));
    expect(last().params.message[0].data.messages).toMatchObject([
      { user_id: 5_550_123, segments: [{ data: { uri: INLINE } }] },
    ]);
  });

  it("sends no forward that LLOneBot would cut, if fallback is forbidden", async () => {
    const { bot, peer } = await connected();
    peer.impl = { impl_name: "LLBot", milky_version: "1.2" };
    const forward = Forward([{ message: Voice({ raw: BYTES }) }]);
    await expect(bot.send(GROUP, forward, { fallback: "forbid" })).rejects.toMatchObject({
      code: "loss",
    });
    expect(peer.messages.size).toBe(0);
  });

  it.each([
    ["Yogurt", "1.2", []],
    ["LLOneBot", "1.0", ["voice", "video"]],
    ["LLBot", "1.2", ["voice"]],
    ["LLBot", "1.3", []],
  ])(
    "reports what %s with Milky %s leaves out of a forward",
    async (impl_name, milky_version, lost) => {
      const { bot, peer } = await connected();
      peer.impl = { impl_name, milky_version };
      const nodes = [{ message: Voice({ raw: BYTES }) }, { message: Video({ raw: BYTES }) }];
      const { losses } = await bot.send(GROUP, Forward(nodes));
      expect(losses.map(({ type }) => type)).toEqual(lost);
    },
  );

  it("spells out a mention in a private chat, and reports it", async () => {
    const { bot, peer } = await connected();
    const { losses } = await bot.send(FRIEND, [At("user", "5550123", "Bo"), "hi"]);
    expect([peer.texts, losses.map(({ type }) => type)]).toEqual([["@Bo hi"], ["at"]]);
  });

  it("quotes a received reply only in its own chat", async () => {
    const { bot, received, last, peer } = await connected();
    const segments = [native("text", { text: "old" })];
    const quote = native("reply", { message_seq: 4, sender_id: SELF, time: 1, segments });
    const reply = await received(messageEvent([quote]));
    await bot.send(GROUP, [reply, "new"]);
    expect(last().params.message[0]).toEqual(native("reply", { message_seq: 4 }));
    const { losses } = await bot.send(FRIEND, [reply, "new"]);
    expect([peer.texts.at(-1), losses.length]).toEqual(["> old\nnew", 1]);
  });

  it("recalls and reacts by sequence number", async () => {
    const { bot, peer, last } = await connected();
    const receipt = await bot.send(GROUP, [Reply("3"), "hi"]);
    await receipt.react(Emoji("76"));
    expect(last().params).toMatchObject({ reaction: "76", reaction_type: "face", is_add: true });
    await receipt.react("❤️", { remove: true });
    expect(last().params).toMatchObject({
      reaction: "10084",
      reaction_type: "emoji",
      is_add: false,
    });
    await expect(receipt.react("👩‍🔧")).rejects.toMatchObject({ code: "unsupported" });
    await receipt.recall();
    const whisper = await bot.send(FRIEND, "hi");
    await expect(whisper.react("👍")).rejects.toMatchObject({ code: "unsupported" });
    await whisper.recall();
    expect(peer.messages.size).toBe(0);
  });

  it("lists buttons, and takes a number as a press", async () => {
    const { app, bot, peer } = await connected();
    app.on("action").handle(({ event }) => `got ${event.data}`);
    app.command("ask").handle(() => ["Tea?", Button("Yes", { data: "y" })]);
    await bot.receive(messageEvent("/ask"));
    peer.push(messageEvent("1", 2));
    await expect.poll(() => peer.texts).toEqual(["Tea?\n1. Yes", "got y"]);
  });

  it("streams without editing", async () => {
    const { bot, peer } = await connected();
    async function* words() {
      yield* ["one **two", "**\n\nthree"];
    }
    await bot.stream(GROUP, words());
    expect(peer.texts.join(" ").split(/\s+/)).toEqual(["one", "two", "three"]);
  });

  it("makes raw calls", async () => {
    const { bot } = await connected();
    expect(await bot.call("get_login_info")).toEqual({ uin: SELF, nickname: "Teapot" });
    await expect(bot.call("send_group_nudge", {})).rejects.toMatchObject({ status: -400 });
    await expect(bot.call("brew")).rejects.toMatchObject({ code: "unsupported" });
  });
});

describe("failures", () => {
  it.each([
    [{ id: "880012", kind: "group" }, "refused", /Group not found/],
    [{ id: "12", kind: "group" }, "invalid", /not a QQ user or group/],
    [{ id: "880011", kind: "channel" }, "invalid", /not a QQ user or group/],
  ])("says why %j cannot be reached", async (target, code, words) => {
    const { bot } = await connected();
    const error = await bot.send(target, "hi").catch((thrown) => thrown);
    expect(error).toMatchObject({ code, message: expect.stringMatching(words) });
  });

  it.each([
    ["cut-after"],
    [{ status: 500 }],
    [{ json: { status: "failed", retcode: 500, message: "发送消息失败 (sequence=0)" } }],
    [{ body: "<html>" }],
    [{ json: { status: "failed", retcode: -500, message: "Timeout: sendMsg" } }],
  ])("does not send again after %j", async (fault) => {
    const { bot, peer } = await connected();
    peer.loopback.inject(fault, "send_");
    await expect(bot.send(GROUP, "hi")).rejects.toMatchObject({ code: "outcome_unknown" });
    expect(peer.loopback.requests.filter(({ path }) => path.includes("send_"))).toHaveLength(1);
  });

  it("sends again when the server was not logged in", async () => {
    const { bot, peer } = await connected();
    peer.loopback.inject(
      { json: { status: "failed", retcode: -403, message: "offline" } },
      "send_",
    );
    await bot.send(GROUP, "hi");
    expect(peer.texts).toEqual(["hi"]);
  });

  it("sends again when a proxy asks it to wait", async () => {
    const { bot, peer } = await connected();
    peer.loopback.inject({ status: 429, headers: { "retry-after": "0" } }, "send_");
    await bot.send(GROUP, "hi");
    expect(peer.texts).toEqual(["hi"]);
  });
});

describe("downloads", () => {
  const image = (peer) =>
    native("image", {
      ...{ resource_id: "r1", temp_url: peer.urlOf("r1") },
      ...{ width: 1, height: 1, summary: "", sub_type: "sticker" },
    });

  it("renews an expired URL, also to send the image on", async () => {
    const { bot, peer, received, last } = await connected();
    peer.media.set("r1", BYTES);
    const segment = await received(messageEvent([image(peer)]));
    peer.key = "k2";
    expect(await contentOf(await bot.download(segment))).toBe("some bytes");
    await bot.send(FRIEND, segment);
    expect(last().params.message).toEqual([native("image", { uri: INLINE, sub_type: "sticker" })]);
  });

  it("fails when the server cannot renew it", async () => {
    const { bot, peer, received } = await connected();
    const segment = await received(messageEvent([image(peer)]));
    await expect(bot.download(segment)).rejects.toMatchObject({ code: "refused", status: 400 });
  });

  const file = { file_id: "f1", file_name: "预算.xlsx", file_size: 10, file_hash: "h1" };
  it.each([
    ["message", messageEvent([native("file", file)]), { group_id: 880_011 }],
    ["message", messageEvent([native("file", file)], 1, "friend"), { file_hash: "h1" }],
    [
      "group_file_upload",
      event("group_file_upload", { ...file, group_id: 880_011, user_id: 5_550_123 }),
      { group_id: 880_011 },
    ],
  ])("fetches the file of a %s through its chat", async (name, payload, params) => {
    const { bot, peer, received, last } = await connected();
    peer.media.set("f1", BYTES);
    const opened = await bot.download(await received(payload, name));
    expect([opened.name, await contentOf(opened)]).toEqual(["预算.xlsx", "some bytes"]);
    expect(last().params).toMatchObject(params);
  });
});

describe("connecting", () => {
  it("needs apiRoot, and says when it is wrong", async () => {
    expect(() => milky({})).toThrow(/"apiRoot"/);
    const peer = await closing(MilkyEmulator.start());
    const starting = running(milky({ apiRoot: `${peer.loopback.url}/api` }));
    await expect(starting).rejects.toThrow(/leave "\/api" off/);
  });

  it("follows the server to another account after a reconnect", async () => {
    const { app, peer } = await connected();
    peer.uin = 20_240_002;
    peer.loopback.cutSockets();
    await expect.poll(() => app.bots.map(({ id }) => id), { timeout: 8000 }).toEqual(["20240002"]);
  });

  it("stops when the socket's token is refused after the upgrade", async () => {
    const { app, peer, log } = await connected();
    peer.eventToken = "another";
    peer.loopback.cutSockets();
    const errors = () => log.filter(({ level }) => level === "error").map(({ message }) => message);
    await expect.poll(errors, { timeout: 8000 }).toEqual([expect.stringMatching(/1008.*token/)]);
    expect(app.bots).toEqual([]);
  });

  it("takes only posts that carry the secret, in a header or the query", async () => {
    const { peer, address, named } = await connected({ webhook: { port: 0, secret: "s3cret" } });
    const statuses = [
      await peer.post(address, messageEvent("a", 1)),
      await peer.post(address, messageEvent("b", 2), "wrong"),
      await peer.post(address, "{", "s3cret"),
      await peer.post(address, messageEvent("c", 3), "s3cret"),
      await peer.post(`${address}?access_token=s3cret`, messageEvent("d", 4)),
    ];
    expect(statuses).toEqual([401, 401, 400, 204, 204]);
    expect(named("message").map(({ messageId }) => messageId)).toEqual(["3", "4"]);
    expect(peer.loopback.sockets.size).toBe(0);
  });

  it("does not answer for an account that the API is not", async () => {
    const { peer, address, named, log } = await connected({ webhook: { port: 0 } });
    await peer.post(address, { ...messageEvent("a"), self_id: 20_249_999 }, TOKEN);
    expect(named("message")).toEqual([]);
    expect(log.at(-1).message).toMatch(/20249999 was skipped/);
  });
});
