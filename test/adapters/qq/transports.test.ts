import { describe, expect, it } from "vitest";
import { qq } from "../../../adapters/qq/index.js";
import { webhookHandler } from "../../../adapters/qq/webhook.js";
import { qqguild } from "../../../adapters/qqguild/index.js";
import { handleFetch } from "../../../src/driver/server/webhook.js";
import { App } from "../../../src/index.js";
import { freePort } from "../../emulators/loopback.js";
import { signed } from "../../emulators/qq/qq-events.js";
import { keptLog } from "../logs.js";
import { appOn, emulator, running } from "./rig.js";
import { payloads } from "./samples.js";

const post = (body: string, headers = {}) =>
  new Request("http://127.0.0.1/qq", { method: "POST", body, headers });
const handshakes = (server) => server.gateway.heard.map(({ op }) => op).filter((op) => op !== 1);
const SLOW = { timeout: 15_000 };

describe("webhook", () => {
  it("answers the validation in QQ's documentation with its signature", async () => {
    const handler = webhookHandler("DG5g3B4j9X2KOErG", 1, keptLog().logger, async () => {});
    const d = { plain_token: "Arq0D5A61EgUu4OxUvOp", event_ts: "1725442341" };
    const answer = await handleFetch(post(JSON.stringify({ d, op: 13 })), handler);
    expect(await answer.json()).toEqual({
      plain_token: d.plain_token,
      signature:
        "87befc99c42c651b3aac0278e71ada338433ae26fcb24307bdc5ad38c1adc2d01bcfcadc0842edac85e85205028a1132afe09280305f13aa6909ffc2d652c706",
    });
  });

  it("logs a rightly signed request that is too old", async () => {
    const { log, logger } = keptLog();
    const handler = webhookHandler("the-Secret", 60_000, logger, async () => {});
    const body = '{"op":0,"t":"FRIEND_ADD"}';
    const time = Math.floor(Date.now() / 1000) - 600;
    for (const key of ["another-Secret", "the-Secret"]) {
      expect((await handleFetch(post(body, signed(key, body, time)), handler)).status).toBe(401);
    }
    expect(log).toEqual([expect.stringContaining("clock")]);
  });

  it("accepts the signed event in QQ's documentation", async () => {
    const handler = webhookHandler(
      "naOC0ocQE3shWLAfffVLB1rhYPG7",
      Number.MAX_VALUE,
      keptLog().logger,
      async () => {},
    );
    const request = post(JSON.stringify({ op: 0, d: {}, t: "GATEWAY_EVENT_NAME" }, null, 2), {
      "x-signature-timestamp": "1725442341",
      "x-signature-ed25519":
        "865ad13a61752ca65e26bde6676459cd36cf1be609375b37bd62af366e1dc25a8dc789ba7f14e017ada3d554c671a911bfdf075ba54835b23391d509579ed002",
    });
    expect(await (await handleFetch(request, handler)).json()).toEqual({ op: 12 });
  });

  it("lets in only what is signed and fresh, and signs no event for a caller", async () => {
    const { server, app, heard } = await running({ webhook: {} });
    const body = JSON.stringify(payloads.addressed);
    const asking = (d) => post(JSON.stringify({ op: 13, d }));
    const requests = [
      post(body),
      post(body, signed("another secret", body)),
      post(body.replace("roll", "kick"), signed(server.appSecret, body)),
      post(body, signed(server.appSecret, body, Math.floor(Date.now() / 1000) - 600)),
      asking({ event_ts: "1", plain_token: body }),
      asking({ event_ts: `1${body}`, plain_token: " " }),
      post("[]", signed(server.appSecret, "[]")),
    ];
    const answers = await Promise.all(requests.map((request) => app.fetch(request)));
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401, 400, 400, 400]);
    expect(heard).toEqual([]);
    await app.fetch(post(body, signed(server.appSecret, body)));
    await expect.poll(() => heard.length).toBe(1);
  });
});

describe("gateway", () => {
  it("resumes after 4009, and gets what it missed", async () => {
    const { server, next } = await running();
    server.gateway.close(4009);
    expect((await next(server.say("missed"))).message.extractPlainText()).toBe("missed");
    expect(handshakes(server)).toEqual([2, 6]);
  });

  it.each([4004, 4006, 4907])("identifies anew after %i, with a token that works", async (code) => {
    const { server, app } = await running();
    server.revoke();
    server.gateway.close(code);
    await expect.poll(() => [handshakes(server), app.bots.length], SLOW).toEqual([[2, 2], 1]);
  });

  it("drops a socket whose heartbeats go unanswered", async () => {
    const server = await emulator();
    Object.assign(server.gateway, { interval: 100, acks: false });
    await appOn(server).app.start();
    await expect.poll(() => handshakes(server), SLOW).toContain(6);
  });

  it("names the fix for an intent that was not granted", async () => {
    const { app } = appOn(await emulator(), { intents: 1 << 9 });
    await expect(app.start()).rejects.toMatchObject({
      code: "config",
      hint: expect.stringContaining("intents"),
    });
  });
});

describe("qq beside qqguild", () => {
  it.each(["gateway", "webhook"])("shares one token and one %s", async (transport) => {
    const webhook = transport === "webhook" ? { port: await freePort() } : undefined;
    const { server, log, next } = await running({ webhook }, [qqguild, qq]);
    server.webhook = webhook && `http://127.0.0.1:${webhook.port}/qq`;
    for (const kind of ["GROUP_AT_MESSAGE_CREATE", "AT_MESSAGE_CREATE"]) {
      const ctx = await next(server.say("hi", {}, kind));
      await ctx.send(ctx.bot.platform);
    }
    expect(server.texts).toEqual(["qq", "qqguild"]);
    expect(server.server.requests.filter(({ path }) => path.startsWith("/app"))).toHaveLength(1);
    expect(server.server.sockets.size).toBe(webhook ? 0 : 1);
    expect(log).toEqual([]);
  });

  it("stops both when the bot is banned", async () => {
    const { server, app, log } = await running({}, [qq, qqguild]);
    server.gateway.close(4915);
    await expect
      .poll(() => log, SLOW)
      .toMatchObject([/banned/, /ended for good/].map((one) => expect.stringMatching(one)));
    expect(app.bots).toEqual([]);
  });

  it("stops quietly, and starts again", async () => {
    const { app, log } = await running({}, [qq, qqguild]);
    await app.stop();
    await app.start();
    expect([app.bots.length, log]).toEqual([2, []]);
  });

  it("refuses configs that describe two connections", async () => {
    const { config } = await emulator();
    const app = new App({ adapters: [qq(config), qqguild({ ...config, webhook: {} })] });
    await expect(app.start()).rejects.toThrow('differ in the config key "webhook"');
  });
});
