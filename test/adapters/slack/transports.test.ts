import { Button } from "unimessage";
import { slack } from "unimessage/slack";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { BOT, CHANNEL, CLOSED, SECRET, signed, TOKEN, USER } from "../../emulators/slack/slack.js";
import { BY_WEBHOOK, channel, setUp } from "./running.js";
import { rich, said, section, text } from "./samples.js";

const SLOW = { timeout: 10_000 };

describe.each([
  ["Socket Mode", {}],
  ["the Events API", BY_WEBHOOK],
])("%s", (_, config) => {
  it("handles a mention once, though it comes as two events", async () => {
    const { emulator, app, start, texts } = await setUp(config);
    app.command("reset").handle(() => "done");
    app.command("end").handle(() => "ended");
    await start();
    const mention = {
      ts: "9.1",
      blocks: [rich(section({ type: "user", user_id: BOT }, text(" /reset")))],
    };
    await emulator.say("", mention);
    await emulator.say("", { ...mention, type: "app_mention", channel_type: undefined });
    await emulator.say("/end");
    await expect.poll(texts).toEqual(["done", "ended"]);
    await expect.poll(() => emulator.unacknowledged.size).toBe(0);
  });

  it("answers a button press, and takes a link's for a notice", async () => {
    const { emulator, app, start, texts } = await setUp(config);
    const notices = [];
    app.on("action").handle(({ event }) => `got ${event.data}`);
    app.on("notice").handle(({ event }) => void notices.push(event.name));
    await (await start()).send(channel, [
      "Sure?",
      Button("Yes", { data: "是" }),
      Button("Docs", { url: "https://example.com" }),
    ]);
    await emulator.press("Docs");
    await emulator.press("Yes");
    await expect.poll(texts).toEqual(["Sure?", "got 是"]);
    expect(notices).toEqual(["block_actions"]);
  });

  it("runs a slash command, and answers by its response URL where the bot is no member", async () => {
    const { emulator, app, start, texts } = await setUp(config);
    const targets = [];
    app.command("add <a:int> <b:int>").handle(({ args, target }) => {
      targets.push(target);
      return `${args.a + args.b}`;
    });
    await start();
    await emulator.command("/add", "2 -3");
    await emulator.command("/add", "2 3", CLOSED);
    await expect.poll(texts).toEqual(["-1"]);
    await expect
      .poll(() => emulator.responses)
      .toMatchObject([{ text: "5", response_type: "in_channel" }]);
    expect(JSON.stringify(targets)).not.toContain("/respond/");
  });

  it("acknowledges while a slow handler still runs, and queues the next message", async () => {
    const { emulator, app, start, texts } = await setUp(config);
    let release = () => {};
    const held = new Promise((resolve) => (release = resolve));
    app.on("message").handle(({ message }) => held.then(() => message));
    await start();
    await emulator.say("one");
    await expect.poll(() => emulator.unacknowledged.size, SLOW).toBe(0);
    const second = emulator.say("two");
    release();
    await second;
    await expect.poll(texts).toEqual(["one", "two"]);
  });
});

describe("Socket Mode", () => {
  it("moves to a new connection when asked, with no disconnect event", async () => {
    const { emulator, app, start, texts, calls } = await setUp();
    const told = [];
    app.on("meta").handle(({ event }) => void told.push(event.name));
    app.on("message").handle(({ message }) => message);
    await start();
    emulator.frame({ type: "disconnect", reason: "refresh_requested" });
    await expect.poll(() => calls("/link").length, SLOW).toBe(2);
    await emulator.say("still here");
    await expect.poll(texts).toEqual(["still here"]);
    expect(told).toEqual(["connect"]);
  });

  it("takes and acknowledges a command on the old socket while the new one is opening", async () => {
    const { emulator, app, start, texts, calls } = await setUp();
    app.command("status").handle(() => "green");
    await start();
    emulator.server.inject({ status: 403 }, ({ upgrade }) => upgrade);
    emulator.frame({ type: "disconnect", reason: "warning" });
    await expect.poll(() => calls("/link").length, SLOW).toBeGreaterThan(1);
    await emulator.command("/status");
    await expect.poll(() => emulator.server.sockets.size, SLOW).toBe(2);
    await expect.poll(() => [texts(), emulator.unacknowledged.size]).toEqual([["green"], 0]);
  });

  it("drops a connection whose pings go unanswered, says so, and dials again", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
    const { app, start } = await setUp({}, [], false);
    onTestFinished(() => void vi.useRealTimers());
    const told = [];
    app.on("meta").handle(({ event }) => void told.push(event.name));
    await start();
    await vi.advanceTimersByTimeAsync(30_001);
    await expect.poll(() => told, SLOW).toEqual(["connect", "disconnect", "connect"]);
  });

  it("stops when Socket Mode is turned off", async () => {
    const { emulator, app, start, logs } = await setUp();
    await start();
    emulator.frame({ type: "disconnect", reason: "link_disabled" });
    await expect.poll(() => app.bots).toEqual([]);
    expect(logs.join()).toMatch(/Socket Mode is turned off/);
  });

  it.each(["xapp-wrong", TOKEN])("refuses to start with the app token %s", async (appToken) => {
    const { start } = await setUp({ appToken });
    await expect(start()).rejects.toMatchObject({
      code: "unauthorized",
      message: expect.stringContaining("appToken"),
    });
  });
});

describe("the Events API", () => {
  const post = (app, body, headers) =>
    app.fetch(new Request("http://127.0.0.1/slack", { method: "POST", body, headers }));

  it("echoes the challenge, and refuses forged, stale and unsigned requests", async () => {
    const { app, start } = await setUp(BY_WEBHOOK);
    const heard = [];
    app.on("message").handle(({ event }) => void heard.push(event));
    await start();
    const challenge = '{"type":"url_verification","challenge":"abc"}';
    expect(await (await post(app, challenge, signed(challenge))).json()).toEqual({
      challenge: "abc",
    });
    const body = JSON.stringify(said({ text: "hi", channel: CHANNEL, user: USER }));
    for (const headers of [
      signed(body, "other"),
      signed(`${body} `),
      signed(body, SECRET, Math.floor(Date.now() / 1000) - 400),
      {},
    ]) {
      expect((await post(app, body, headers)).status).toBe(401);
    }
    expect((await post(app, "{no", signed("{no"))).status).toBe(400);
    expect((await post(app, "ssl_check=1&token=x", {})).status).toBe(200);
    expect(heard).toEqual([]);
  });

  it("logs a signed request that is refused for its time, and no forged one", async () => {
    const { app, start, logs } = await setUp(BY_WEBHOOK);
    await start();
    const then = Math.floor(Date.now() / 1000) + 900;
    await post(app, "{}", signed("{}", "other", then));
    expect(logs.join()).not.toContain("clock");
    expect((await post(app, "{}", signed("{}", SECRET, then))).status).toBe(401);
    expect(logs.join()).toContain("ahead of this machine's clock");
  });

  it("accepts the test vector that Slack publishes", async () => {
    const { app, start } = await setUp({
      appToken: undefined,
      webhook: { secret: "8f742231b10e8888abcd99yyyzzz85a5" },
    });
    const heard = [];
    app.on("message").handle(({ message }) => void heard.push(message.extractPlainText()));
    await start();
    vi.useFakeTimers({ toFake: ["Date"], now: 1_531_420_618_000 });
    onTestFinished(() => void vi.useRealTimers());
    const body =
      "token=xyzz0WbapA4vBCDEFasx0q6G&team_id=T1DC2JH3J&team_domain=testteamnow&channel_id=G8PSS9T3V&channel_name=foobar&user_id=U2CERLKJA&user_name=roadrunner&command=%2Fwebhook-collect&text=&response_url=https%3A%2F%2Fhooks.slack.com%2Fcommands%2FT1DC2JH3J%2F397700885554%2F96rGlfmibIGlgcZRskXaIFfN&trigger_id=398738663015.47445629121.803a0bc887a14d10d2c447fce8b6703c";
    const signature = "v0=a2114d57b48eac39b9ad189dd8316235a7b4a8d21a10bd27519666489c69b503";
    const response = await post(app, body, { ...signed(body), "x-slack-signature": signature });
    expect([response.status, await response.text(), heard]).toEqual([
      200,
      "",
      ["/webhook-collect"],
    ]);
  });
});

it("says what a config lacks", () => {
  expect(() => slack({ token: TOKEN })).toThrow(/"appToken" for Socket Mode, or "webhook"/);
  expect(() => slack({ token: TOKEN, webhook: { port: 0 } })).toThrow(
    /"webhook.secret" is missing/,
  );
});
