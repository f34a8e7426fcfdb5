import { describe, expect, it } from "vitest";
import { oapiRootOf } from "../../../adapters/dingtalk/config.js";
import { Button } from "../../../src/index.js";
import { webhookRequest } from "../../emulators/dingtalk/dingtalk.js";
import { running, team } from "./rig.js";
import { addressed, direct, said } from "./samples.js";

describe("Stream mode", () => {
  it("acknowledges each kind of frame in its own way", async () => {
    const { server } = await running();
    const answers = [
      await server.say(said("text", "hi")),
      await server.push("EVENT", "*", {}, { eventType: "user_add_org" }),
      await server.push("SYSTEM", "ping", { opaque: "o-1" }),
    ];
    const wanted = [{ response: null }, { status: "SUCCESS" }, { opaque: "o-1" }];
    expect(answers).toEqual(wanted.map((data) => ({ code: 200, data })));
  });

  it("asks for an event again that comes while it stops", async () => {
    const { app, server } = await running();
    let release: (() => void) | undefined;
    app.on("message").handle(async () => {
      await new Promise<void>((resolve) => {
        release = resolve;
      });
    });
    server.say(said("text", "slow"));
    await expect.poll(() => release).toBeDefined();
    const stopped = app.stop();
    const answer = await server.push("EVENT", "*", {}, { eventType: "user_add_org" });
    release();
    await stopped;
    expect(answer.data).toEqual({ status: "LATER" });
  });

  it("opens a new connection before the old one ends, and keeps its reply webhooks", async () => {
    const { app, bot, server, hear } = await running();
    const target = await hear(said("text", "hi"));
    const states = [];
    app.on("meta").handle(({ event }) => void states.push(event.name));
    server.push("SYSTEM", "disconnect", { reason: "connection is expired" });
    await expect.poll(() => server.server.sockets.size).toBe(2);
    expect([await server.say(said("text", "still here")), states]).toMatchObject([
      { code: 200 },
      [],
    ]);
    const dials = server.server.requests.filter(({ upgrade }) => upgrade);
    expect(new Set(dials.map(({ query }) => query.get("ticket"))).size).toBe(2);
    await bot.send(target, "a");
    expect(server.sent[0].via).toBe("webhook");
  });

  it("handles a message once that comes again in a new frame", async () => {
    const { app, server } = await running();
    app.on("message").handle((ctx) => ctx.text);
    const message = said("text", "once");
    for (const one of [message, message, said("text", "next")]) await server.say(one);
    await expect.poll(() => server.texts).toEqual(["once", "next"]);
  });

  it("answers one chat while the handler of another is stuck", async () => {
    const { app, server } = await running();
    app.on("message").handle((ctx) => (ctx.text === "stuck" ? new Promise(() => {}) : ctx.text));
    server.say(said("text", "stuck"));
    server.say(said("text", "free", direct));
    await expect.poll(() => server.texts, { timeout: 1500 }).toEqual(["free"]);
  });

  it.each(["dingrobot01", "normal", undefined])(
    "runs a command after the mention that was cut, with the robot code %s",
    async (robotCode) => {
      const { app, server } = await running();
      app.command("ping").handle(() => "pong");
      await server.say(said("text", " /ping", { ...addressed, robotCode }));
      await expect.poll(() => server.texts).toEqual(["pong"]);
    },
  );

  it("takes the number of a button as its press", async () => {
    const { app, bot, server } = await running();
    app.on("action").handle(({ event }) => event.data);
    await bot.send(team, ["Sure?", Button("Yes"), Button("No", { data: "declined" })]);
    await server.say(said("text", " 2", addressed));
    await expect.poll(() => server.texts).toEqual(["Sure?\n1. Yes\n2. No", "declined"]);
  });
});

it("takes signed webhooks, and refuses what is forged, stale or malformed", async () => {
  const { app, server, log } = await running({ webhook: {} });
  app.on("message").handle(() => "answer");
  const post = (init) => app.fetch(new Request("http://127.0.0.1/dingtalk", init));
  const signed = (secret = server.appSecret, age = 0) =>
    webhookRequest(server.withSession(said("text", "hi")), secret, Date.now() - age);
  const cases = [
    [401, signed("another-secret")],
    [401, signed(undefined, 61 * 60_000)],
    [401, signed(undefined, -61 * 60_000)],
    [401, { ...signed(), headers: {} }],
    [400, { ...signed(), body: "[]" }],
    [405, { method: "GET" }],
  ];
  for (const [status, init] of cases) expect((await post(init)).status).toBe(status);
  expect(log.filter((line) => line.includes("clock"))).toHaveLength(2);
  expect(server.sent).toEqual([]);
  expect(await (await post(signed(undefined, 59 * 60_000))).json()).toEqual({ msgtype: "empty" });
  await expect.poll(() => server.sent).toMatchObject([{ via: "webhook" }]);
});

it("uses DingTalk's older host only together with its newer one", () => {
  expect(oapiRootOf({ apiRoot: "https://api.dingtalk.com" })).toBe("https://oapi.dingtalk.com");
  expect(oapiRootOf({ apiRoot: "http://127.0.0.1:1" })).toBe("http://127.0.0.1:1");
});
