import { describe, expect, it, onTestFinished } from "vitest";
import { onebot11 } from "../../../adapters/onebot11/index.js";
import { OneBot11Emulator } from "../../emulators/onebot/onebot11.js";
import { wireTo } from "./wire.js";
import { echo, sharedServer, world } from "./world.js";

const shared = sharedServer();
const WEBHOOK = { config: { webhook: { secret: "hook-secret" } } };

function post(app, id, text) {
  const chat = { id: 501, type: "private" };
  const message = { message_id: 9000 + id, date: 1, chat, from: { id: 501 }, text };
  const headers = { "x-telegram-bot-api-secret-token": "hook-secret" };
  const body = JSON.stringify({ update_id: id, message });
  return app.fetch(new Request("http://127.0.0.1/telegram", { method: "POST", headers, body }));
}

describe("several gateways", () => {
  it("have one poller, and the other takes over when it stops", async () => {
    const { emulator, gateway, worker, shows } = await world(shared.server);
    const first = await gateway();
    const second = await gateway();
    await worker(echo);
    expect(second.said("stands by")).toBe(true);
    emulator.say("one");
    await shows(["re one"]);
    expect(second.said("now the active one")).toBe(false);
    await first.app.stop();
    emulator.say("two");
    await shows(["re one", "re two"]);
    expect([first.said("Conflict"), second.said("Conflict")]).toEqual([false, false]);
  });

  it("open a socket only on the active one", async () => {
    const qq = await OneBot11Emulator.start();
    onTestFinished(() => qq.close());
    const { gateway, worker } = await world(shared.server);
    const adapters = [onebot11({ url: qq.loopback.wsUrl, proxy: false, rateLimit: false })];
    const first = await gateway({ adapters });
    const second = await gateway({ adapters });
    await worker(echo, { adapters });
    expect([qq.loopback.sockets.size, second.app.bots.length]).toEqual([1, 0]);
    await first.app.stop();
    await expect.poll(() => second.app.bots.length).toBe(1);
    qq.say("hi");
    await expect.poll(() => qq.sent.map(({ text }) => text)).toEqual(["re hi"]);
  });

  it("all serve webhooks, and one event that reaches two is handled once", async () => {
    const { gateway, worker, shows } = await world(shared.server);
    const apps = [(await gateway(WEBHOOK)).app, (await gateway(WEBHOOK)).app];
    const seen = [];
    await worker((app) => echo(app).handle(({ text }) => void seen.push(text)));
    const both = await Promise.all(apps.map((app) => post(app, 1, "both")));
    expect(both.map(({ status }) => status)).toEqual([200, 200]);
    await post(apps[1], 2, "second");
    await post(apps[0], 3, "first");
    await shows(["re both", "re second", "re first"]);
    await expect.poll(() => seen).toEqual(["both", "second", "first"]);
  });
});

describe("a process that is cut off from NATS", () => {
  it("answers a webhook only once the event is stored", async () => {
    const { gateway, worker, shows } = await world(shared.server);
    const wire = await wireTo(shared.server.port);
    const front = await gateway({ ...WEBHOOK, cluster: { servers: wire.servers } });
    await worker(echo);
    wire.cut();
    let status: number | undefined;
    void post(front.app, 1, "held").then((response) => {
      status = response.status;
    });
    await expect.poll(() => front.said("An event is not stored")).toBe(true);
    expect(status).toBeUndefined();
    wire.mend();
    await expect.poll(() => status).toBe(200);
    await shows(["re held"]);
  });

  it("confirms no update that it could not store, stops polling, and comes back as a standby", async () => {
    const { emulator, gateway, worker, shows, inspect } = await world(shared.server);
    const wire = await wireTo(shared.server.port);
    const first = await gateway({ cluster: { servers: wire.servers, lease: 3000 } });
    const { app } = await worker(echo);
    emulator.say("before");
    await shows(["re before"]);
    // A send that is cut off before its record is stored may be repeated.
    const { count } = await inspect();
    const state = async () => [emulator.updates.pending, await count("events")];
    await expect.poll(state).toEqual([0, 0]);
    wire.cut();
    // More than a poll holds, which a single process would confirm early.
    const texts = Array.from({ length: 130 }, (_, at) => String(at));
    for (const text of texts) emulator.say(text);
    await expect.poll(() => first.said("An event is not stored")).toBe(true);
    const second = await gateway();
    expect(emulator.updates.pending).toBe(130);
    await shows(["before", ...texts].map((text) => `re ${text}`));
    wire.mend();
    await expect.poll(() => first.said("has taken over")).toBe(true);
    await app.send({ id: "502", kind: "private" }, "sent once");
    expect([first.said("Conflict"), second.said("Conflict")]).toEqual([false, false]);
    await second.app.stop();
    emulator.say("again", { chat: 502 });
    await shows(["sent once", "re again"], 502);
  });

  it("reads an event from the stream in its turn when its delivery is lost", async () => {
    const { emulator, gateway, worker, shows, inspect } = await world(shared.server);
    await gateway();
    const wire = await wireTo(shared.server.port);
    await worker(echo, { cluster: { servers: wire.servers } });
    // The first loss shows in the next delivery, and the second only in a heartbeat.
    wire.doomed.add("lost early").add("lost last");
    const texts = ["one", "lost early", "three", "lost last"];
    for (const text of texts) emulator.say(text);
    await shows(texts.map((text) => `re ${text}`));
    expect(wire.doomed.size).toBe(0);
    const { count } = await inspect();
    await expect.poll(() => count("events")).toBe(0);
  });

  it("loses its chats as a worker, and gets a share again when it is back", async () => {
    const { emulator, gateway, worker, shows } = await world(shared.server);
    await gateway();
    const wire = await wireTo(shared.server.port);
    const first = await worker(echo, { cluster: { servers: wire.servers, lease: 2000 } });
    const second = await worker(echo);
    await expect.poll(() => [first.held(), second.held()]).toEqual([2, 2]);
    const chats = Array.from({ length: 24 }, (_, at) => 600 + at);
    wire.cut();
    for (const chat of chats) emulator.say("cut", { chat });
    for (const chat of chats) await shows(["re cut"], chat);
    expect(second.held()).toBe(4);
    wire.mend();
    await expect.poll(second.held).toBe(2);
    for (const chat of chats) emulator.say("back", { chat });
    for (const chat of chats) await shows(["re cut", "re back"], chat);
  });
});
