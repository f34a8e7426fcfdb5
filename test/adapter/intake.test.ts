import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { App, At, Button, Text } from "../../src/index.js";
import { bundleProgram } from "../bundle-program.js";
import { Loopback } from "../emulators/loopback.js";
import { failure, gate, group, said, started, stopAll } from "./fake.js";

afterEach(async () => {
  vi.useRealTimers();
  await stopAll();
});

function folder() {
  const path = mkdtempSync(join(tmpdir(), "unimessage-"));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return path;
}
const ids = ({ events }) => events.map(({ messageId }) => messageId);

async function dialled(fake) {
  const server = await Loopback.start({ socket: () => {} });
  onTestFinished(() => server.close());
  await fake.host.dial({
    address: () => ({ url: server.wsUrl }),
    open(_socket, session) {
      session.ready();
      return { message: (data) => fake.bot.receive(data) };
    },
  });
  const [peer] = server.sockets;
  return { push: (payload) => peer.send(JSON.stringify(payload)) };
}

describe("a repeat", () => {
  it("is dropped, also under a new event id, but not for another chat", async () => {
    const fake = await started();
    const again = { ...said(1), id: "new" };
    const direct = { ...said(1), chat: { id: "g", kind: "private" } };
    for (const one of [said(1), said(1), again, direct]) await fake.bot.receive(one);
    expect(fake.events.map(({ chat }) => chat.kind)).toEqual(["group", "private"]);
  });

  it("is not acknowledged before its original has been handled", async () => {
    const { opened, open } = gate();
    const fake = await started({}, { handle: () => opened });
    const acknowledged = vi.fn();
    const both = [said(1), said(1)].map((one) => fake.bot.receive(one).then(acknowledged));
    await fake.bot.call("tick");
    expect(acknowledged).not.toHaveBeenCalled();
    open();
    await Promise.all(both);
    expect(ids(fake)).toEqual(["1"]);
  });

  it("is known for one window at least and two at most", async () => {
    const fake = await started({}, { duplicateWindow: 10 });
    for (let id = 0; id < 25; id++) await fake.bot.receive(said(id));
    for (const id of [15, 24, 4]) await fake.bot.receive(said(id));
    expect(ids(fake).slice(25)).toEqual(["4"]);
  });

  it.each(["50", "a\nb", "x".repeat(5000)])("is known after a restart (case %#)", async (id) => {
    const stateDir = folder();
    const first = await started({}, { stateDir, duplicateWindow: 2 });
    for (const one of [1, id, 2]) await first.bot.receive(said(one));
    await first.runtime.stop(1000);
    const second = await started({}, { stateDir, duplicateWindow: 2 });
    for (const one of [id, 2, 3]) await second.bot.receive({ ...said(one), id: "new" });
    expect(ids(second)).toEqual(["3"]);
  });

  it("runs after a restart if a stop cut its handler short, and not if the stop waited", async () => {
    const stateDir = folder();
    const gates = { 1: gate(), 2: gate() };
    const first = await started({}, { stateDir, handle: (event) => gates[event.messageId].opened });
    const [drained, cut] = [1, 2].map((id) => first.bot.receive(said(id)));
    const stopped = first.runtime.stop(20);
    gates[1].open();
    await Promise.all([stopped, drained]);
    gates[2].open();
    await expect(cut).rejects.toMatchObject({ code: "stopped" });
    const second = await started({}, { stateDir });
    for (const id of [1, 2]) await second.bot.receive(said(id));
    expect(ids(second)).toEqual(["2"]);
  });
});

describe("buttons as a numbered list", () => {
  const menu = ["Pick", Button("Tea", { data: "t" }), Button("Coffee", { data: "c" })];
  const answering = (id, text, where = {}) =>
    said(id, text, { ...where, segments: [At("user", "me"), Text(text)] });

  it.each([
    ["2", "c"],
    ["１。", "t"],
    ["Tea", "t"],
    ["3", undefined],
    ["0", undefined],
    ["2 please", undefined],
  ])("take the answer %j as the press %j", async (answer, data) => {
    const fake = await started();
    await fake.bot.send(group, menu);
    await fake.bot.receive(answering(1, answer));
    expect(fake.texts()).toEqual(["Pick\n1. Tea\n2. Coffee"]);
    expect([fake.events[0].type, fake.events[0].data]).toEqual([data ? "action" : "message", data]);
  });

  it("count once per user, in their own chat, for ten minutes", async () => {
    vi.useFakeTimers();
    const fake = await started();
    await fake.bot.send(group, menu);
    const from = [{ chat: "other" }, {}, {}, { user: "v" }];
    for (const [id, where] of from.entries()) await fake.bot.receive(answering(id, "1", where));
    vi.advanceTimersByTime(600_000);
    await fake.bot.receive(answering(9, "1", { user: "w" }));
    expect(fake.events.map(({ type }) => type[0]).join("")).toBe("mamam");
  });
});

describe("handlers that fall behind", () => {
  it("hold up polling and get webhooks a 503, until they catch up", async () => {
    const { opened, open } = gate();
    const fake = await started({}, { maxPending: 3, handle: () => opened });
    await fake.host.listen({}, { authenticated: true, request: () => ({ status: 200 }) });
    const post = async () =>
      (
        await fake.runtime.connections.fetch(
          new Request("http://bot.test/fake", { method: "POST" }),
        )
      ).status;
    let polls = 0;
    fake.host.poll(async () => {
      if (++polls > 5) await gate().opened;
      void fake.bot.receive(said(polls));
    });
    await expect.poll(post).toBe(503);
    expect(polls).toBe(3);
    open();
    await expect.poll(() => polls).toBe(6);
    expect(await post()).toBe(200);
  });

  it("pause a socket, and lose none of its events", async () => {
    const { opened, open } = gate();
    const fake = await started({}, { maxPending: 20, handle: () => opened });
    const { push } = await dialled(fake);
    for (let id = 0; id < 300; id++) push(said(id, "x".repeat(10_000)));
    await expect.poll(() => fake.events.length).toBeGreaterThanOrEqual(20);
    expect(fake.events.length).toBeLessThan(100);
    open();
    await expect.poll(() => fake.events.length).toBe(300);
  });
});

describe("a stop", () => {
  it("refuses a socket's new events with one warning while it drains", async () => {
    const { opened, open } = gate();
    const fake = await started({}, { handle: () => opened });
    const { push } = await dialled(fake);
    push(said(1));
    await expect.poll(() => ids(fake)).toEqual(["1"]);
    const stopped = fake.runtime.stop(30_000);
    for (const id of [2, 3]) push(said(id));
    const told = () => fake.logs.filter(({ text }) => text.includes("not taken"));
    await expect.poll(() => told().map(({ level }) => level)).toEqual(["warn", "debug"]);
    open();
    await stopped;
    expect([ids(fake), fake.logs.filter(({ level }) => level === "error")]).toEqual([["1"], []]);
  });

  it("ends polling for good when the token is refused, and says so", async () => {
    const fake = await started();
    const step = vi.fn(() => Promise.reject(failure("unauthorized")));
    fake.host.poll(step);
    await expect.poll(() => fake.runtime.registry.bots).toEqual([]);
    expect(step).toHaveBeenCalledOnce();
    expect(fake.logs.at(-1)).toMatchObject({ level: "error", text: /has stopped/ });
    expect(() => fake.runtime.registry.botFor(group)).toThrow("No bot is connected");
  });

  it("says why there is no bot to send with", async () => {
    const fake = await started();
    fake.host.poll(() => Promise.reject(failure("unauthorized")));
    await expect.poll(() => fake.runtime.registry.bots).toEqual([]);
    expect(() => fake.runtime.registry.botFor(group)).toThrow(
      /has started, but the bot has not connected/,
    );
    expect(() => fake.runtime.registry.botFor({ ...group, platform: "pager" })).toThrow(
      /no pager adapter/,
    );
    await fake.runtime.stop(0);
    expect(() => fake.runtime.registry.botFor(group)).toThrow(/has stopped/);
    await expect(new App().send(group, "early")).rejects.toThrow(/after app\.start\(\)/);
  });

  it("leaves no handle open, whatever was under way", async () => {
    const server = await Loopback.start({ socket: () => {} });
    onTestFinished(() => server.close());
    server.inject("hang", undefined, 10);
    const script = await bundleProgram(new URL("stopping-process.ts", import.meta.url));
    const run = promisify(execFile);
    const { stdout } = await run(process.execPath, [script, server.url], { timeout: 50_000 });
    expect(JSON.parse(stdout)).toEqual(Array(6).fill("stopped"));
  });
});
