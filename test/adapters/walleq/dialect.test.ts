import { describe, expect, it } from "vitest";
import { onebot11 } from "../../../adapters/onebot11/index.js";
import { codec, Rps, walleq } from "../../../adapters/walleq/index.js";
import { readAll } from "../../../src/adapter/index.js";
import { At, Card, Emoji, File, Forward, Image, Voice } from "../../../src/index.js";
import { OneBot11Emulator } from "../../emulators/onebot/onebot11.js";
import { messageEvent } from "../../emulators/onebot/onebot12.js";
import { WalleQEmulator } from "../../emulators/walleq.js";
import { closing, native, running } from "../running.js";
import { samples } from "./samples.js";

const GROUP = { id: "880011", kind: "group" };
const BYTES = Buffer.from("some bytes");
const written = (message) => codec.export(message).parts.map(({ params }) => params.message);

async function connected() {
  const peer = await closing(WalleQEmulator.start());
  const run = await running(walleq({ url: peer.loopback.wsUrl }));
  return { peer, ...run, bot: run.app.bots[0] };
}

describe("codec", () => {
  it("reads Walle-Q's own segments and fields", () => {
    const [rich, , , , temporary] = samples.map((sample) => codec.parseEvent(sample));
    expect(rich.user).toEqual({ id: "5550123", name: "Mei" });
    expect(rich.message.segments.slice(3)).toMatchObject([
      { type: "emoji", id: "76", name: "赞" },
      { type: "image", id: "9c1d00ff", url: "https://example.org/9c1d.png" },
    ]);
    expect(temporary.chat).toEqual({ id: "5550123", kind: "private", guild: "880011" });
    expect(temporary.message.at(Rps, 0).origin.native.data.value).toBe(2);
  });

  it.each([
    ["new_friend", { user_id: "2", message: "hi" }, "friend_request"],
    ["join_group", { user_id: "2", group_id: "1", message: "" }, "join_request"],
    ["group_invite", { invitor_id: "2", group_id: "1" }, "group_invite"],
  ])("names the request %s", (detail_type, fields, name) => {
    const event = codec.parseEvent({ id: "e", time: 1, type: "request", detail_type, ...fields });
    expect(event).toMatchObject({ type: "request", name, user: { id: "2" } });
  });

  it("writes numbers where Walle-Q wants them, and each kind in its own message", () => {
    const xml = '<msg serviceID="33"/>';
    const forward = Forward([
      { user: { id: "7", name: "Bo" }, time: 5000, message: "a" },
      { message: "b" },
    ]);
    const [face, voice, card, nodes] = written([
      Emoji("4"),
      Voice({ id: "0a" }),
      Card("xml", xml),
      forward,
    ]);
    expect([face, voice, card]).toEqual([
      [native("face", { id: 4 })],
      [native("voice", { file_id: "0a" })],
      [native("xml", { service_id: 33, data: xml })],
    ]);
    expect(codec.import(nodes).segments).toMatchObject([
      { nodes: [{ user: { id: "7", name: "Bo" }, time: 5000 }, { user: { id: "10000" } }] },
    ]);
  });

  it.each([
    At("user", "0"),
    Emoji("99999999999"),
    Image({ id: "not-hex" }),
    Card("json", "{}"),
    File({ raw: BYTES, name: "q4.json" }),
    Forward([{ message: Voice({ id: "0a" }) }]),
    codec.import([native("dice", { value: 1 })]).at(0),
  ])("reports that it cannot send %j as it is", (segment) => {
    expect(codec.export(segment).losses).toMatchObject([{ index: 0, kind: "degraded" }]);
  });
});

describe("bot", () => {
  it("answers a temporary chat through its group", async () => {
    const { peer } = await connected();
    peer.say("/echo hi", { detail_type: "group_temp" });
    await expect
      .poll(() => peer.sent[0]?.params)
      .toMatchObject({ detail_type: "group_temp", group_id: "880011", user_id: "5550123" });
  });

  it("uploads even a large voice whole, as a voice, and a large image in fragments", async () => {
    const { peer, bot } = await connected();
    const raw = Buffer.alloc(1_500_000, 7);
    await bot.send(GROUP, [
      Voice({ raw }),
      Forward([{ message: "a" }, { message: Image({ raw }) }]),
    ]);
    expect(peer.actions.slice(1)).toEqual([
      "upload_file",
      "send_message",
      ...Array(4).fill("upload_file_fragmented"),
      "send_message",
    ]);
  });

  it.each([
    [{ id: "7", kind: "private" }, Forward([{ user: { name: "Bo" }, message: "a" }]), "Bo: a"],
    [{ id: "7", kind: "private", guild: "1" }, Voice({ raw: BYTES }), "[voice"],
  ])("degrades what the chat %j does not take", async (target, segment, shown) => {
    const { peer, bot } = await connected();
    await expect(bot.send(target, segment, { fallback: "forbid" })).rejects.toMatchObject({
      code: "loss",
    });
    const { losses } = await bot.send(target, ["first", segment]);
    expect(losses).toMatchObject([{ index: 1, type: segment.type, kind: "degraded" }]);
    expect(peer.sent).toHaveLength(1);
    expect(JSON.stringify(peer.sent)).toContain(shown);
    expect((await bot.send(GROUP, segment)).losses).toEqual([]);
  });

  it("sends nothing to a channel", async () => {
    const { peer, bot } = await connected();
    await expect(bot.send({ id: "7", kind: "channel", guild: "1" }, "b")).rejects.toMatchObject({
      code: "unsupported",
    });
    expect(peer.sent).toEqual([]);
  });

  it("downloads images alone", async () => {
    const { peer, bot } = await connected();
    const id = peer.store({ name: "a.png", bytes: BYTES });
    expect(BYTES.equals(await readAll(await bot.download(Image({ id }))))).toBe(true);
    await expect(bot.download(Voice({ id }))).rejects.toMatchObject({ code: "unsupported" });
  });

  it("counts a heartbeat's interval in seconds", async () => {
    const { peer, named } = await connected();
    const silent = await connected();
    peer.push(peer.meta("heartbeat", { interval: 30 }));
    silent.peer.push(peer.meta("heartbeat", { interval: 0.6 }));
    // Read as milliseconds, the first would have been dropped by now.
    await expect.poll(() => silent.named("connect").length).toBe(2);
    expect([named("heartbeat").length, named("disconnect").length]).toEqual([1, 0]);
  });

  it("polls a cache that never empties, and answers each event once and in order", async () => {
    const peer = await closing(WalleQEmulator.start());
    peer.buffer.push(messageEvent("/echo one", 1), messageEvent("/echo two", 2));
    await running(walleq({ apiRoot: peer.loopback.url }), { duplicateWindow: 1 });
    peer.buffer.push(messageEvent("/echo three", 3));
    await expect.poll(() => peer.actions.length).toBeGreaterThan(7);
    await expect.poll(() => peer.sent.map(({ text }) => text)).toEqual(["one", "two", "three"]);
  });

  it("passes an image to another platform as bytes", async () => {
    const [from, to] = [
      await closing(WalleQEmulator.start()),
      await closing(OneBot11Emulator.start()),
    ];
    const { app } = await running([
      walleq({ url: from.loopback.wsUrl }),
      onebot11({ url: to.loopback.wsUrl }),
    ]);
    app
      .on("message")
      .handle(
        async (ctx) => void (await app.send({ ...GROUP, platform: "onebot11" }, ctx.message)),
      );
    from.say([native("image", { file_id: from.store({ name: "a.png", bytes: BYTES }) })]);
    await expect
      .poll(() => to.sent[0]?.message)
      .toEqual([native("image", { file: `base64://${BYTES.toString("base64")}` })]);
  });
});
