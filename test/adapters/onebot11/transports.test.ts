import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { NCWebsocket, Structs } from "node-napcat-ts";
import { describe, expect, it, onTestFinished } from "vitest";
import { onebot11 } from "../../../adapters/onebot11/index.js";
import { messageEvent, OneBot11Emulator, SELF } from "../../emulators/onebot/onebot11.js";
import { closing, native, running } from "../running.js";

const GROUP = { id: "880011", kind: "group" };
const start = (options) => closing(OneBot11Emulator.start(options));
const texts = (peer) => expect.poll(() => peer.sent.map(({ text }) => text));

it("asks for a transport", () => {
  expect(() => onebot11({})).toThrow(/needs "url", "apiRoot" or "webhook"/);
});

it("has an emulator that NapCat's client can drive", async () => {
  const peer = await start({ token: "t0ken" });
  const client = new NCWebsocket({
    baseUrl: peer.loopback.wsUrl,
    accessToken: "t0ken",
    reconnection: { enable: false, attempts: 1, delay: 1 },
  });
  client.on("message.group", ({ group_id, message }) =>
    client.send_group_msg({
      group_id,
      message: [Structs.at(7), Structs.text(message[0].data.text)],
    }),
  );
  await client.connect();
  expect(await client.get_login_info()).toEqual({ user_id: SELF, nickname: "Teapot" });
  peer.say([native("text", { text: "hi" })]);
  await texts(peer).toEqual(["hi"]);
  await client.disconnect();
});

describe("forward WebSocket", () => {
  it("knows the bot when it has started, and passes on the greeting", async () => {
    const peer = await start();
    const { app, named } = await running(onebot11({ url: peer.loopback.wsUrl }));
    expect(app.bots).toMatchObject([{ id: String(SELF), name: "Teapot" }]);
    await expect.poll(() => named("lifecycle").length).toBe(1);
  });

  it.each([{ minimal: true }, { without: ["get_login_info"] }])(
    "works with %j",
    async (options) => {
      const peer = await start(options);
      const starting = running(onebot11({ url: peer.loopback.wsUrl }));
      await expect.poll(() => peer.connections).toBe(1);
      peer.say(`[CQ:at,qq=${SELF}] /echo &#91;CQ:at,qq=all&#93;`);
      await texts(peer).toEqual(["[CQ:at,qq=all]"]);
      expect(peer.sent[0].params).toEqual({
        group_id: 880_011,
        message: [native("text", { text: "[CQ:at,qq=all]" })],
      });
      expect((await starting).app.bots).toMatchObject([{ id: String(SELF) }]);
    },
  );

  it.each(["NapCat.Onebot", "Lagrange.OneBot"])(
    "is told by %s that the token is wrong",
    async (app) => {
      const peer = await start({ app, token: "right-one" });
      const adapter = onebot11({ url: peer.loopback.wsUrl, token: "wrong-one" });
      await expect(running(adapter)).rejects.toMatchObject({ code: "unauthorized" });
      expect(peer.loopback.requests).toHaveLength(1);
    },
  );

  it("goes on after garbage", async () => {
    const peer = await start();
    await running(onebot11({ url: peer.loopback.wsUrl }));
    for (const frame of ["{", "null", "[]", '{"echo":"999"}', '{"post_type":"message"}'])
      peer.push(frame);
    peer.say("/echo alive");
    await texts(peer).toEqual(["alive"]);
  });

  it("drops a socket whose heartbeats stop, and dials again", async () => {
    const peer = await start();
    const { named } = await running(onebot11({ url: peer.loopback.wsUrl }));
    peer.push({
      post_type: "meta_event",
      meta_event_type: "heartbeat",
      self_id: SELF,
      interval: 50,
    });
    await expect.poll(() => named("connect").length).toBe(2);
    expect(named("disconnect")).toHaveLength(1);
  });

  it("does not repeat a send whose answer was lost, and holds the next for the new socket", async () => {
    const peer = await start();
    const [bot] = (await running(onebot11({ url: peer.loopback.wsUrl }))).app.bots;
    peer.inject("cut-after");
    await expect(bot.send(GROUP, "one")).rejects.toMatchObject({ code: "outcome_unknown" });
    await bot.send(GROUP, "two");
    await texts(peer).toEqual(["one", "two"]);
  });

  it("does not handle a message again after a restart", async () => {
    const stateDir = mkdtempSync(join(tmpdir(), "onebot11-"));
    onTestFinished(() => rmSync(stateDir, { recursive: true }));
    const peer = await start();
    for (const word of ["first", "second"]) {
      const { app } = await running(onebot11({ url: peer.loopback.wsUrl }), { stateDir });
      peer.push(messageEvent("/echo once", 50));
      peer.say(`/echo ${word}`);
      await texts(peer).toContain(word);
      await app.stop();
    }
    await texts(peer).toEqual(["once", "first", "second"]);
  });

  it("answers a burst in order, while the emulator records nothing", async () => {
    const peer = await start({ record: false });
    const answers = [];
    peer.onSend = ({ text }) => answers.push(text);
    await running(onebot11({ url: peer.loopback.wsUrl }), { maxPending: 200 });
    const wanted = Array.from({ length: 300 }, (_, at) => `n${at}`);
    for (const word of wanted) peer.say(`/echo ${word}`);
    await expect.poll(() => answers).toEqual(wanted);
    expect([peer.sent, peer.calls, peer.loopback.requests]).toEqual([[], [], []]);
  });
});

describe("reverse WebSocket", () => {
  it("takes either scheme for the token, and refuses the rest", async () => {
    const peer = await start();
    const { address } = await running(onebot11({ webhook: { port: 0 }, token: "right-one" }));
    const dial = (authorization) =>
      peer.dial(address, "Universal", authorization && { authorization });
    const tried = [undefined, "Bearer wrong-one", "Bearer right-one", "Token right-one"];
    expect(await Promise.all(tried.map(dial))).toEqual([401, 403, 101, 101]);
  });

  it("calls over the API socket when events have their own", async () => {
    const [api, events] = [await start(), await start()];
    const { address, app } = await running(onebot11({ webhook: { port: 0 } }));
    await api.dial(address, "API");
    await events.dial(address, "Event");
    events.say("/echo split");
    await texts(api).toEqual(["split"]);
    expect([events.calls, app.bots.length]).toEqual([[], 1]);
  });
});

describe("HTTP", () => {
  const posted = async (webhook = {}) => {
    const peer = await start();
    const config = {
      apiRoot: peer.loopback.url,
      webhook: { port: 0, secret: "s3cret", ...webhook },
    };
    return { peer, ...(await running(onebot11(config))) };
  };

  it("handles only posts that are signed with the secret", async () => {
    const { peer, address } = await posted();
    const post = (id, secret) => peer.post(address, messageEvent(`/echo 茶${id}`, id), secret);
    expect([await post(1), await post(2, "other"), await post(3, "s3cret")]).toEqual([
      401, 403, 204,
    ]);
    expect(await peer.post(address, "{", "s3cret")).toBe(400);
    await texts(peer).toEqual(["茶3"]);
  });

  it("refuses a stale post when it has a maxAge", async () => {
    const { peer, address, log } = await posted({ maxAge: 600_000 });
    expect(await peer.post(address, messageEvent("a", 1, { time: 1 }), "s3cret")).toBe(403);
    expect(log.at(-1).message).toMatch(/behind this machine's clock/);
    expect(await peer.post(address, messageEvent("a", 2), "s3cret")).toBe(204);
  });

  it("waits out a 429, and does not repeat after a 502", async () => {
    const { peer, app } = await posted();
    peer.loopback.inject({ status: 429, headers: { "retry-after": "0.05" } });
    await app.bots[0].send(GROUP, "one");
    peer.loopback.inject({ status: 502 });
    await expect(app.bots[0].send(GROUP, "two")).rejects.toMatchObject({ code: "outcome_unknown" });
    await texts(peer).toEqual(["one"]);
  });
});
