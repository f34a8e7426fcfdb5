import { randomBytes } from "node:crypto";
import { describe, expect, it } from "vitest";
import { onebot12 } from "../../../adapters/onebot12/index.js";
import { readAll } from "../../../src/adapter/index.js";
import { File, Image } from "../../../src/index.js";
import { messageEvent, OneBot12Emulator, SELF } from "../../emulators/onebot/onebot12.js";
import { closing, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const SMALL = Buffer.from("some bytes");
const LARGE = randomBytes(2.5 * 1024 * 1024);
const SECOND = { platform: "kook", user_id: "k-7" };
const start = (options) => closing(OneBot12Emulator.start(options));
const lastFile = (peer) => peer.files.get(peer.sent.at(-1).message[0].data.file_id);
const ids = (app) => expect.poll(() => app.bots.map(({ id }) => id));

async function connected(options) {
  const peer = await start(options);
  const run = await running(onebot12({ url: peer.loopback.wsUrl }));
  return { peer, ...run, bot: run.app.bots[0] };
}

describe("several bots on one connection", () => {
  it("each answer as themselves", async () => {
    const { peer, app } = await connected({ selves: [SELF, SECOND] });
    await ids(app).toEqual([SELF.user_id, "k-7"]);
    peer.say("/echo two", { self: SECOND, detail_type: "channel", guild_id: "g", channel_id: "c" });
    await expect
      .poll(() => peer.sent)
      .toMatchObject([
        {
          self: SECOND,
          text: "two",
          params: { detail_type: "channel", guild_id: "g", channel_id: "c" },
        },
      ]);
  });

  it("go offline and come back one by one", async () => {
    const { peer, app } = await connected({ selves: [SELF, SECOND] });
    await app.bots[0].call("get_status");
    const report = (online) =>
      peer.push(peer.meta("status_update", { status: { bots: [{ self: SECOND, online }] } }));
    report(false);
    await ids(app).toEqual([SELF.user_id]);
    report(true);
    await ids(app).toEqual([SELF.user_id, "k-7"]);
  });

  it("stay apart when two platforms gave them one id", async () => {
    const twin = { ...SELF, platform: "kook" };
    const { peer, app } = await connected({ selves: [SELF, twin] });
    await ids(app).toEqual([SELF.user_id, `kook:${SELF.user_id}`]);
    peer.say("/echo own", { self: twin, user_id: twin.user_id });
    peer.say(
      [
        { type: "mention", data: { user_id: twin.user_id } },
        { type: "text", data: { text: " /echo twin" } },
      ],
      { self: twin },
    );
    await expect.poll(() => peer.sent).toMatchObject([{ self: twin, text: "twin" }]);
  });
});

describe("transports", () => {
  it("drops a socket whose heartbeats stop, and dials again", async () => {
    const { peer, named } = await connected();
    peer.push(peer.meta("heartbeat", { interval: 50 }));
    await expect.poll(() => named("connect").length).toBe(2);
    await expect.poll(() => named("lifecycle").length).toBe(2);
  });

  it("refuses posts with a wrong token or body", async () => {
    const peer = await start({ token: "right-one" });
    const { address } = await running(onebot12({ webhook: { port: 0 }, token: "right-one" }));
    const event = messageEvent("hi", 1);
    const statuses = [
      peer.post(address, event, "wrong-one"),
      peer.post(address, event, ""),
      peer.post(address, "["),
      peer.post(address, event),
    ];
    expect(await Promise.all(statuses)).toEqual([401, 401, 400, 204]);
  });

  it("still sends, after a 429, where events cannot be polled", async () => {
    const peer = await start({ without: ["get_latest_events"] });
    const { app, log } = await running(onebot12({ apiRoot: peer.loopback.url }));
    peer.loopback.inject({ status: 429, headers: { "retry-after": "0.05" } });
    await app.bots[0].send(GROUP, "hi");
    expect(peer.actions).toEqual(["get_status", "get_latest_events", "send_message"]);
    expect(log.filter(({ level }) => level === "warn")).toMatchObject([
      { message: expect.stringContaining("only send") },
    ]);
  });

  it.each([
    [10005, "unsupported"],
    [10102, "refused"],
    [20002, "outcome_unknown"],
    [33000, "outcome_unknown"],
    [35000, "refused"],
  ])("reports retcode %i as %s, and does not send again", async (retcode, code) => {
    const { peer, bot } = await connected();
    peer.inject({ retcode }, "send_message");
    await expect(bot.send(GROUP, "a")).rejects.toMatchObject({ code });
    expect(peer.sent).toEqual([]);
  });

  it("asks for the guild of a stored channel", async () => {
    const { bot } = await connected();
    await expect(bot.send({ id: "c", kind: "channel" }, "a")).rejects.toThrow(/needs its "guild"/);
  });
});

describe("uploads", () => {
  it.each([
    ["a small file whole", SMALL, [], ["upload_file"]],
    ["a large file in fragments", LARGE, [], Array(5).fill("upload_file_fragmented")],
    [
      "a large file whole if it must",
      LARGE,
      ["upload_file_fragmented"],
      ["upload_file_fragmented", "upload_file"],
    ],
  ])("send %s, under its name", async (_, raw, without, actions) => {
    const { peer, bot } = await connected({ without });
    await bot.send(GROUP, File({ raw, name: "月报 (改).pdf" }));
    expect(peer.actions).toEqual(["get_status", ...actions, "send_message"]);
    expect([lastFile(peer).name, lastFile(peer).bytes.equals(raw)]).toEqual([
      "月报 (改).pdf",
      true,
    ]);
  });

  it("leave a URL to the implementation", async () => {
    const { peer, bot } = await connected();
    await bot.send(GROUP, Image({ url: "https://example.org/p/cat.png?x=1" }));
    expect(peer.calls[1].params).toEqual({
      type: "url",
      name: "cat.png",
      url: "https://example.org/p/cat.png?x=1",
    });
  });

  it("stream a URL that the implementation cannot reach", async () => {
    const { peer, bot } = await connected();
    peer.served.set("big.zip", LARGE);
    await bot.send(GROUP, File({ url: `${peer.loopback.url}/files/big.zip` }));
    expect([lastFile(peer).name, lastFile(peer).bytes.equals(LARGE)]).toEqual(["big.zip", true]);
  });

  it("start again when an answer is lost, and the message goes once", async () => {
    const { peer, bot } = await connected();
    peer.inject("cut-after", "upload_file");
    await bot.send(GROUP, Image({ raw: SMALL }));
    expect([peer.files.size, peer.sent.length]).toEqual([2, 1]);
  });
});

describe("downloads", () => {
  it.each([
    ["in fragments", {}, LARGE],
    ["as data", { without: ["get_file_fragmented"] }, SMALL],
    ["by URL", { without: ["get_file_fragmented"], fileTypes: ["url"] }, SMALL],
  ])("come %s, under the file's name", async (_, options, bytes) => {
    const { peer, bot } = await connected(options);
    const file = await bot.download(File({ id: peer.store({ name: "../账本.xlsx", bytes }) }));
    expect([file.name, bytes.equals(await readAll(file))]).toEqual(["账本.xlsx", true]);
  });

  it("fail when the bytes are not those that were announced", async () => {
    const { peer, bot } = await connected();
    const bytes = Buffer.from("before");
    const file = await bot.download(File({ id: peer.store({ name: "a.txt", bytes }) }));
    bytes.write("behind");
    await expect(readAll(file)).rejects.toThrow(/SHA-256/);
  });

  it("report a missing file, not the ways that are missing", async () => {
    const { bot } = await connected({ without: ["get_file"] });
    await expect(bot.download(File({ id: "gone" }))).rejects.toMatchObject({ status: 32005 });
  });
});
