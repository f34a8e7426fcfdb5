import { deflateSync } from "node:zlib";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Sequence } from "../../../adapters/kook/sequence.js";
import { rig, running } from "./rig.js";

/** A challenge, encrypted with the OpenSSL command line under the key "shortKey". */
const ENCRYPTED =
  "MDEyMzQ1Njc4OWFiY2RlZlRzSHIzRFdOVjN0aGtNcjNsOXNvQXFTN3pLSTFUZTJBeUpBdHR4SDVvaGRvVVROTkVKNnlyWDhjRTltTnNxMzVZUlhoL0lBeVdvMTc3c0UzdWJnb20xMXJ4OGZ5akRRdXN6UHRKQXc4djJJY0pJTUhmaUQ2amlGQUlYbzNwMmNXMXNWZGM3UTRsOE5zSm5pQXJ6Q0NQdz09";
const SLOW = { timeout: 15_000 };
const upgrades = (server) => server.server.requests.filter(({ upgrade }) => upgrade);
const gateways = (server) => server.server.requests.filter(({ path }) => path.endsWith("/index"));

/** Lets a test jump ahead, while time also passes by itself. */
function fakeTimers() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

describe("gateway", () => {
  it.each([true, false])(
    "hands on events in order and once, with compress: %s",
    async (compress) => {
      const { server, texts, next } = await running({ compress });
      const [a, b, c] = ["a", "b", "c"].map((text) => server.number(server.message(text)));
      for (const frame of [c, a, { ...a, d: server.message("seen") }, b]) server.write(frame);
      await next(server.say("d"));
      expect(texts()).toEqual(["a", "b", "c", "d"]);
      expect(upgrades(server)[0].query.get("compress")).toBe(compress ? "1" : "0");
    },
  );

  it("asks for an event that went missing", async () => {
    const { server, texts, next } = await running();
    server.number(server.message("lost"));
    await next(server.say("later"));
    expect([texts(), server.heard]).toEqual([["lost", "later"], [{ s: 4, sn: 0 }]]);
  });

  it("goes on with a warning when the missing event never comes", async () => {
    fakeTimers();
    const { server, texts, log } = await running();
    server.pongs = false;
    server.number(server.message("lost"));
    await server.say("later");
    await expect.poll(() => server.heard, SLOW).toHaveLength(1);
    await vi.advanceTimersByTimeAsync(6000);
    await expect.poll(texts, SLOW).toEqual(["later"]);
    expect(log).toEqual([expect.stringContaining("event 1")]);
  });

  it("holds later events for under a second, and still takes the missing one once", async () => {
    fakeTimers();
    const { server, texts, log, next } = await running();
    server.pongs = false;
    const slow = server.number(server.message("slow"));
    const later = server.number(server.message("later"));
    server.write(later);
    await expect.poll(() => server.heard, SLOW).toHaveLength(1);
    await vi.advanceTimersByTimeAsync(700);
    expect(texts()).toEqual(["later"]);
    await next(server.say("passing"));
    for (const frame of [slow, later, slow]) server.write(frame);
    await next(server.say("last"));
    await vi.advanceTimersByTimeAsync(6000);
    expect([texts(), log]).toEqual([["later", "passing", "slow", "last"], []]);
  });

  it("gives up on one gap at a time, and takes an event again that was handed on in vain", () => {
    const sequence = new Sequence();
    const add = (sn) => sequence.add(sn, { sn }).map((frame) => frame.sn);
    expect([add(2), add(4), sequence.skip(), sequence.last]).toEqual([
      [],
      [],
      [{ sn: 2 }, { sn: 4 }],
      2,
    ]);
    sequence.rewind(4);
    expect([add(4), add(4), add(3), add(6), add(5)]).toEqual([[4], [], [3], [], [5, 6]]);
  });

  it("follows numbers that start anew", () => {
    const sequence = new Sequence();
    sequence.last = 65_535;
    expect([1, 1, 2].map((sn) => sequence.add(sn, { sn }))).toEqual([[{ sn: 1 }], [], [{ sn: 2 }]]);
  });

  it("resumes at the same address after a cut, and gets what it missed", async () => {
    const { server, texts, next } = await running();
    await next(server.say("before"));
    server.server.cutSockets();
    await next(server.say("missed"));
    expect(texts()).toEqual(["before", "missed"]);
    expect([upgrades(server)[1].query.get("sn"), gateways(server).length]).toEqual(["1", 1]);
  });

  it("starts over at a new address when the session has expired, and says so", async () => {
    const { server, app, log, next } = await running();
    await next(server.say("before"));
    server.expire();
    server.server.cutSockets();
    await expect.poll(() => [upgrades(server).length, app.bots.length], SLOW).toEqual([3, 1]);
    await next(server.say("numbered 1 again"));
    expect(gateways(server)).toHaveLength(2);
    expect(log).toContainEqual(expect.stringContaining("cannot be resumed"));
  });

  it("pings three times without a pong, and then resumes", async () => {
    fakeTimers();
    const { server, next } = await running();
    await next(server.say("a"));
    server.pongs = false;
    const tick = async () => {
      await vi.advanceTimersByTimeAsync(1000);
      return upgrades(server).length;
    };
    await expect.poll(tick, { ...SLOW, interval: 5 }).toBe(2);
    expect(server.heard).toEqual(Array(3).fill({ s: 2, sn: 1 }));
    expect(upgrades(server)[1].query.get("resume")).toBe("1");
  });

  it.each([40103, false])("connects again after the hello %s", async (hello) => {
    fakeTimers();
    const { server, app } = await rig();
    server.hello = hello;
    const started = app.start();
    await expect.poll(() => upgrades(server).length, SLOW).toBeGreaterThan(0);
    if (!hello) await vi.advanceTimersByTimeAsync(6000);
    await started;
    await expect.poll(() => app.bots.length, SLOW).toBe(1);
  });

  it("fails to start when the first hello refuses the token", async () => {
    const { server, app } = await rig();
    server.hello = 40101;
    await expect(app.start()).rejects.toMatchObject({ code: "unauthorized" });
  });
});

describe("webhook", () => {
  async function hooked(encryptKey?: string) {
    const made = await running({ webhook: { secret: "verify-0123", encryptKey } });
    const post = (body) =>
      made.app.fetch(new Request("http://127.0.0.1/kook", { method: "POST", body }));
    return { ...made, post };
  }

  it("answers an encrypted challenge, compressed or not", async () => {
    const { post } = await hooked("shortKey");
    const json = JSON.stringify({ encrypt: ENCRYPTED });
    for (const body of [json, deflateSync(json)]) {
      expect(await (await post(body)).json()).toEqual({ challenge: "芝麻" });
    }
  });

  it("refuses a wrong token, a wrong key, plain text and a body that inflates too far", async () => {
    const { server, post, heard, log } = await hooked("shortKey");
    const d = { ...server.message("hi"), verify_token: server.verifyToken };
    const bodies = [
      server.seal({ ...d, verify_token: "wrong" }, "shortKey"),
      server.seal(d, "otherKey"),
      server.seal(d),
      '{"encrypt":7}',
      "not JSON",
      deflateSync(JSON.stringify({ pad: " ".repeat(5_000_000) })),
    ];
    const answers = await Promise.all(bodies.map(post));
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401, 400, 400]);
    expect([heard, log]).toEqual([[], [expect.stringContaining("webhook.encryptKey")]]);
  });

  it("answers while a handler still runs, and keeps the Verify Token out of the event", async () => {
    const { server, app, post, heard } = await hooked();
    let release = () => {};
    app.on("message").handle(
      () =>
        new Promise<void>((resolve) => {
          release = resolve;
        }),
    );
    const answer = await post(
      server.seal({ ...server.message("hi"), verify_token: server.verifyToken }),
    );
    release();
    expect(answer.status).toBe(200);
    expect(heard[0].event.raw.d).not.toHaveProperty("verify_token");
  });
});
