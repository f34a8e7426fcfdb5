import { describe, expect, it } from "vitest";
import { mirai } from "../../../adapters/mirai/index.js";
import { readAll } from "../../../src/adapter/index.js";
import { At, File, Forward, Image, Reply, Video, Voice } from "../../../src/index.js";
import { MiraiEmulator, messageEvent, SELF, USER } from "../../emulators/mirai/mirai.js";
import { closing, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const FRIEND = { id: "5550123", kind: "private" };
const TEMP = { ...FRIEND, guild: "880011" };
const raw = Buffer.from("some bytes");
const texts = (peer) => expect.poll(() => peer.sent.map(({ text }) => text));

function configFor({ loopback }, transport) {
  const way = transport === "ws" ? { url: loopback.wsUrl } : { apiRoot: loopback.url };
  return { ...way, qq: SELF, pollInterval: 10 };
}

async function connected(transport, options) {
  const peer = await closing(MiraiEmulator.start(options));
  const run = await running(mirai(configFor(peer, transport)));
  return { peer, ...run, bot: run.app.bots[0] };
}

it.each([
  [{ qq: 1 }, /needs "url", "apiRoot" or "webhook"/],
  [{ url: "ws://127.0.0.1:1" }, /"qq" must be the bot's QQ number/],
  [{ url: "ws://127.0.0.1:1", qq: "me" }, /"qq" must be the bot's QQ number/],
])("refuses the config %j", (config, reason) => {
  expect(() => mirai(config)).toThrow(reason);
});

describe.each(["ws", "http"])("over %s", (transport) => {
  it("knows its name, and reaches each kind of chat", async () => {
    const { bot, peer } = await connected(transport);
    expect(bot).toMatchObject({ id: String(SELF), name: "Teapot" });
    for (const target of [GROUP, FRIEND, TEMP])
      await bot.send(target, [At("user", FRIEND.id, "Ada"), "!"]);
    expect(peer.sent).toMatchObject([
      { command: "sendGroupMessage", chain: [{ type: "At", target: USER }, { text: "!" }] },
      { command: "sendFriendMessage", text: "@Ada!" },
      { command: "sendTempMessage", text: "@Ada!" },
    ]);
  });

  it("quotes and recalls", async () => {
    const { bot, peer } = await connected(transport);
    const receipt = await bot.send(GROUP, "one");
    await receipt.reply("two");
    await receipt.recall();
    const [{ id }, { content }] = peer.sent;
    expect([content.quote, ...peer.recalled]).toEqual([id, id]);
    const strict = bot.send(GROUP, [Reply("4"), "x"], { fallback: "forbid" });
    await expect(strict).rejects.toThrow(/left mirai's cache/);
  });

  it("uploads an image, a voice, a video and a file", async () => {
    const { bot, peer } = await connected(transport);
    const media = [Image({ raw }), Voice({ raw }), Video({ raw, name: "茶.mp4" })];
    await bot.send(GROUP, [...media, File({ raw, name: "月报 (改).pdf" })]);
    const base64 = raw.toString("base64");
    expect(peer.sent.map(({ chain }) => chain)).toMatchObject([
      [{ type: "Image", base64 }],
      [{ type: "Voice", base64 }],
      [{ type: "ShortVideo", filename: "茶", fileFormat: "mp4" }],
    ]);
    expect(peer.uploads).toMatchObject([
      { video: { bytes: raw }, thumbnail: { type: "image/png" } },
      { file: { name: "月报 (改).pdf", bytes: raw } },
    ]);
  });

  it("downloads a group's file under its name", async () => {
    const { bot, peer, named } = await connected(transport);
    peer.files.set("/f-9", raw);
    peer.say([{ type: "File", id: "/f-9", name: "预算.xlsx", size: 10 }]);
    await expect.poll(() => named("message").length).toBe(1);
    const file = await bot.download(named("message")[0].message.at(0));
    expect([file.name, Buffer.from(await readAll(file))]).toEqual(["预算.xlsx", raw]);
  });

  it("makes raw calls", async () => {
    const { bot } = await connected(transport);
    expect(await bot.call("friendList")).toEqual([]);
    const config = (subCommand) => bot.call("groupConfig", { subCommand, target: 880_011 });
    expect([await config("get"), await config("update")]).toMatchObject([
      { name: "Tea room" },
      { code: 0 },
    ]);
    await expect(bot.call("brew")).rejects.toMatchObject({ code: "unsupported" });
  });

  it("works in singleMode, but not as another account", async () => {
    const { bot, peer } = await connected(transport, { single: true });
    await bot.send(GROUP, "hi");
    expect(peer.sent).toHaveLength(1);
    const other = running(mirai({ ...configFor(peer, transport), qq: 7 }));
    await expect(other).rejects.toThrow(/session is that of 30001777/);
  });

  it("does not start for an account that mirai lacks", async () => {
    const peer = await closing(MiraiEmulator.start());
    const starting = running(mirai({ ...configFor(peer, transport), qq: 7 }));
    await expect(starting).rejects.toMatchObject({
      code: "config",
      message: expect.stringContaining(`check "qq"`),
    });
  });

  it("waits for the account to log in again after a restart", async () => {
    const { peer, named } = await connected(transport);
    peer.online = false;
    peer.cut();
    await expect.poll(() => peer.issued.length).toBeGreaterThan(1);
    await expect.poll(() => named("disconnect").length).toBe(1);
    peer.online = true;
    await expect.poll(() => named("connect").length).toBe(2);
  });
});

describe("sending", () => {
  it.each([
    [FRIEND, At("user", "7", "Bo"), "@Bo"],
    [FRIEND, File({ raw, name: "a.txt" }), "[file]a.txt"],
    [TEMP, Voice({ raw }), "[voice]"],
    [TEMP, Video({ raw }), "[video]"],
  ])("reports what a private chat cannot show: %#", async (target, piece, text) => {
    const { bot, peer } = await connected("ws");
    const { losses } = await bot.send(target, piece);
    expect([peer.sent, losses]).toMatchObject([[{ text }], [{ type: piece.type }]]);
  });

  it.each([
    [{ id: "4", kind: "channel" }, "unsupported"],
    [{ id: "abc", kind: "group" }, "invalid"],
  ])("refuses the target %j", async (target, code) => {
    const { bot } = await connected("ws");
    await expect(bot.send(target, File({ raw }))).rejects.toMatchObject({ code });
  });

  it("forwards messages by id only if mirai has them all", async () => {
    const { bot, peer } = await connected("ws");
    const [id] = (await bot.send(GROUP, "one")).ids;
    await expect(bot.send(GROUP, Forward([{ id }, { id: "4" }]))).rejects.toMatchObject({
      status: 5,
    });
    await bot.send(GROUP, Forward([{ id }]));
    expect(peer.sent.slice(1)).toMatchObject([
      { chain: [{ nodeList: [{ messageId: Number(id) }] }] },
    ]);
  });

  it.each([
    [{ code: 20, msg: "Bot被禁言" }, "refused"],
    [{ code: 500, msg: "Timed out" }, "outcome_unknown"],
    [{ code: 0, messageId: -1 }, "outcome_unknown"],
  ])("fails once on %j", async (answer, code) => {
    const { bot, peer } = await connected("ws");
    peer.answers.push({ code: 0, messageId: 12 }, answer);
    const sending = bot.send(GROUP, "word ".repeat(1800));
    await expect(sending).rejects.toMatchObject({ code, receipt: { ids: ["12"] } });
    expect(peer.sent).toEqual([]);
  });

  it("delivers a stream, though it cannot edit", async () => {
    const { app, peer } = await connected("ws");
    async function* words() {
      yield* ["green ", "**tea**"];
    }
    app.command("brew").handle((ctx) => ctx.stream(words()));
    peer.say("/brew");
    await texts(peer).toEqual(["green tea"]);
  });
});

describe("transports", () => {
  it("tells events from answers whatever their syncId", async () => {
    const { peer } = await connected("ws", { syncId: "2" });
    peer.say("/echo [mirai:atall]");
    await texts(peer).toEqual(["[mirai:atall]"]);
  });

  it("renews an ended session for an upload, waits out a 429, and releases the session", async () => {
    const peer = await closing(MiraiEmulator.start());
    const { app } = await running(
      mirai({ apiRoot: peer.loopback.url, qq: SELF, webhook: { port: 0 } }),
    );
    peer.sessions.clear();
    peer.loopback.inject({ status: 429, headers: { "retry-after": "0.05" } }, "sendGroupMessage");
    await app.bots[0].send(GROUP, [File({ raw, name: "a.txt" }), "done"]);
    expect([peer.uploads[0].file.bytes, peer.sent.length, peer.sessions.size]).toEqual([raw, 1, 1]);
    await app.stop();
    expect(peer.sessions.size).toBe(0);
  });

  it("keeps polling while a handler is busy", async () => {
    const { app, peer } = await connected("http");
    let finish: ((value?: unknown) => void) | undefined;
    app.command("slow").handle(() => new Promise((resolve) => (finish = resolve)));
    peer.say("/slow");
    await expect.poll(() => finish).toBeDefined();
    peer.say("/echo meanwhile", { type: "FriendMessage" });
    await texts(peer).toEqual(["meanwhile"]);
    finish();
  });

  it("takes only posts that carry the secret and are for its account", async () => {
    const peer = await closing(MiraiEmulator.start());
    const webhook = { port: 0, secret: "s3cret" };
    const { address } = await running(mirai({ apiRoot: peer.loopback.url, qq: SELF, webhook }));
    const good = { authorization: "Bearer s3cret" };
    const statuses = [];
    for (const [at, headers] of [
      {},
      { authorization: "Bearer x" },
      { ...good, qq: "7" },
      good,
    ].entries()) {
      statuses.push(await peer.post(address, messageEvent(`/echo ${at}`, at + 1), headers));
    }
    expect([...statuses, await peer.post(address, "{", good)]).toEqual([401, 401, 204, 204, 400]);
    await texts(peer).toEqual(["3"]);
  });

  it("gives its key only to a dialler with the secret, and says that files need HTTP", async () => {
    const peer = await closing(MiraiEmulator.start({ token: "k3y-k3y" }));
    const webhook = { port: 0, secret: "s3cret" };
    const { address, app } = await running(mirai({ qq: SELF, token: "k3y-k3y", webhook }));
    expect(await peer.dial(`${address}?access_token=s3cret`)).toBe(true);
    expect(await (await closing(MiraiEmulator.start())).dial(address)).toBe(false);
    await expect.poll(() => app.bots.length).toBe(1);
    await expect(app.bots[0].send(GROUP, File({ raw }))).rejects.toThrow(/Set "apiRoot"/);
  });
});
