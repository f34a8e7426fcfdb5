import { describe, expect, it } from "vitest";
import { feishu } from "../../../adapters/feishu/index.js";
import { decrypt } from "../../../adapters/feishu/webhook.js";
import { webhookRequest } from "../../emulators/feishu/feishu-events.js";
import { running } from "./rig.js";
import { mention, said, TOKEN } from "./samples.js";

describe("long connection", () => {
  it("joins pieces that come out of order and cut characters", async () => {
    const { app, server } = await running();
    app.on("message").handle((ctx) => ctx.message);
    const text = "长连接🎲".repeat(200);
    expect(await server.push(said("text", { text }), 7)).toBe(200);
    await expect.poll(() => server.texts).toEqual([text]);
  });

  it("runs a command after a mention, once for two event ids", async () => {
    const { app, server } = await running();
    app.command("ping").handle(() => "pong");
    const more = { message_id: "om_same", mentions: [mention(1, server.botId, "Helper")] };
    const deliver = () => server.push(said("text", { text: "@_user_1 /ping" }, more));
    expect([await deliver(), await deliver()]).toEqual([200, 200]);
    await expect.poll(() => server.texts).toEqual(["pong"]);
  });

  it("answers while a slow handler still runs, and asks for a redelivery while it stops", async () => {
    const { app, server } = await running();
    let release = () => {};
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    app.on("message").handle(() => held);
    expect(await server.push(said("text", { text: "slow" }))).toBe(200);
    const stopped = app.stop();
    expect(await server.push(said("text", { text: "late" }))).toBe(500);
    release();
    await stopped;
  });

  it("takes the interval from a pong, and dials anew when pongs stop", async () => {
    const { server, log } = await running({}, ({ sockets }) => {
      sockets.pingInterval = 0.1;
    });
    await expect.poll(() => server.sockets.pings).toBeGreaterThan(2);
    server.sockets.pongs = false;
    const dials = () => server.server.requests.filter(({ upgrade }) => upgrade).length;
    const before = dials();
    await expect.poll(dials).toBeGreaterThan(before);
    expect(log.join()).toMatch(/Connecting again/);
  });

  it("tries a busy endpoint again, and gives up on refused credentials", async () => {
    const answer =
      (code) =>
      ({ server }) =>
        server.inject({ json: { code, msg: "no" } }, "endpoint");
    expect((await running({}, answer(1000040343))).app.bots).toHaveLength(1);
    await expect(running({}, answer(514))).rejects.toMatchObject({ code: "unauthorized" });
  });
});

describe("webhook", () => {
  const secret = "encrypt-Key-0123456789";
  const challenge = { type: "url_verification", challenge: "c-1", token: TOKEN };
  const hello = () => said("text", { text: "你好" });

  async function hooked(webhook) {
    const { app, server } = await running({ webhook });
    const heard = [];
    app.on("message").handle((ctx) => void heard.push(ctx.message.extractPlainText()));
    const post = (init) => app.fetch(new Request("http://127.0.0.1/feishu", init));
    return { post, heard, server };
  }

  it("decrypts the vector in Feishu's documentation", () => {
    expect(decrypt("P37w+VZImNgPEO1RBhJ6RtKl7n6zymIbEG1pReEzghk=", "test key")).toBe("hello world");
  });

  it.each([{ secret }, { verificationToken: TOKEN }, { secret, verificationToken: TOKEN }])(
    "answers the challenge and takes events with %j",
    async (webhook) => {
      const { post, heard, server } = await hooked(webhook);
      const answer = await post(webhookRequest(challenge, webhook.secret));
      expect(await answer.json()).toEqual({ challenge: "c-1" });
      expect((await post(webhookRequest(hello(), webhook.secret))).status).toBe(200);
      await expect.poll(() => heard).toEqual(["你好"]);
      expect(server.server.sockets.size).toBe(0);
    },
  );

  it("refuses what is forged, stale or malformed", async () => {
    const { post, heard } = await hooked({ secret, verificationToken: TOKEN });
    const good = webhookRequest(hello(), secret);
    const stranger = hello();
    stranger.header.token = "another-token";
    const hoursAgo = (hours) => `${Math.floor(Date.now() / 1000) - hours * 3600}`;
    const cases = [
      [401, webhookRequest(hello())],
      [401, webhookRequest(challenge)],
      [401, webhookRequest(challenge, "another-key")],
      [401, webhookRequest(hello(), "another-key")],
      [401, webhookRequest(stranger, secret)],
      [401, webhookRequest(hello(), secret, hoursAgo(9))],
      [401, { ...good, headers: {} }],
      [401, { ...good, body: webhookRequest(hello(), secret).body }],
      [400, { ...good, body: "{" }],
      [405, { method: "GET" }],
    ];
    const answers = await Promise.all(cases.map(([, init]) => post(init)));
    expect(answers.map(({ status }) => status)).toEqual(cases.map(([status]) => status));
    expect(heard).toEqual([]);
    expect((await post(webhookRequest(hello(), secret, hoursAgo(7)))).status).toBe(200);
  });

  it("logs a rightly signed request that is too old", async () => {
    const { app, log } = await running({ webhook: { secret } });
    const old = `${Math.floor(Date.now() / 1000) - 10 * 3600}`;
    for (const key of ["another-key", secret]) {
      await app.fetch(new Request("http://127.0.0.1/feishu", webhookRequest(hello(), key, old)));
    }
    expect(log.filter((line) => line.includes("clock"))).toHaveLength(1);
  });

  it("names the key that an encrypted body needs", async () => {
    const { post } = await hooked({ verificationToken: TOKEN });
    expect(await (await post(webhookRequest(hello(), secret))).text()).toMatch(/webhook\.secret/);
  });
});

it("names what is wrong with a config", () => {
  expect(() => feishu({ appId: "cli_1" })).toThrow(/"appSecret" must be a string/);
});
