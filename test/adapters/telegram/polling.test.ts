import fs from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { slowChats } from "../../../adapters/telegram/updates/slow-chats.js";
import type { TelegramEmulator } from "../../emulators/telegram/telegram.js";
import { appOn, emulator, gate, stateDir, texts } from "./rig.js";

const HEADER = "unimessage telegram backlog 1";
const backlogIn = (folder: string) => `${folder}/telegram-7000001.backlog`;

/** It echoes texts and counts an album's pictures. "stuck" waits at a gate, and "." gets no answer. */
async function bot(...setting: Parameters<typeof appOn>) {
  const rig = appOn(...setting);
  const { open, opened } = gate();
  const heard: string[] = [];
  rig.app.on("message").handle(async ({ message, text }) => {
    heard.push(text);
    if (text === "stuck") await opened;
    if (text === "") return `${message.length} pictures`;
    return text === "." ? undefined : text;
  });
  await rig.app.start();
  return { ...rig, open, heard };
}

function flood(server: TelegramEmulator, count: number, chat: number, text = ".") {
  for (let n = 0; n < count; n++) server.say(text, { chat });
}

function sayPart(server: TelegramEmulator, more = {}) {
  server.say({ media_group_id: "g7", photo: server.addFile("photo", Buffer.from("p")), ...more });
}

function offsets(server: TelegramEmulator) {
  const polls = server.server.requests.filter(({ path }) => path.endsWith("getUpdates"));
  return polls.map((poll) => poll.json().offset);
}

/** Makes the backlog's writes fail as on a full disk, until the function that it gives is called. */
function fillDisk() {
  const spies = (["writeFileSync", "appendFileSync"] as const).map((name) => {
    const real = fs[name];
    return vi.spyOn(fs, name).mockImplementation((path, data, options) => {
      if (!String(path).includes(".backlog")) return real(path, data, options);
      throw Object.assign(new Error("ENOSPC: no space left on device"), { code: "ENOSPC" });
    });
  });
  const free = () => {
    for (const spy of spies) spy.mockRestore();
  };
  onTestFinished(free);
  return free;
}

describe("the emulator", () => {
  test("cuts a poll that repeats its offset at once to one update, and holds it if there is none", async () => {
    const { updates } = await emulator();
    const poll = (offset: number) => updates.getUpdates({ offset }, new AbortController().signal);
    for (const n of [1, 2, 3]) updates.push({ n });
    expect([await poll(1), await poll(1), await poll(4)].map(({ length }) => length)).toEqual([
      3, 1, 0,
    ]);
    const held = poll(4);
    const late = updates.push({ n: 4 });
    expect(await held).toEqual([late]);
  });
});

describe("beside a stuck handler", () => {
  test("another chat is answered by the next poll, and nothing is acknowledged", async () => {
    const server = await emulator();
    const { heard, log } = await bot(server);
    server.say("stuck", { chat: 11 });
    await expect.poll(() => heard).toEqual(["stuck"]);
    for (const text of ["one", "two"]) {
      const before = server.updates.served.polls;
      server.say(text, { chat: 12 });
      await expect.poll(() => heard).toContain(text);
      expect(server.updates.served.polls - before).toBe(1);
    }
    await expect.poll(() => texts(server)).toEqual(["one", "two"]);
    expect([server.updates.pending, server.updates.served.cut, log]).toEqual([3, 0, []]);
  });

  test("a queue of many windows takes a poll each, one warning, and keeps its order", async () => {
    const server = await emulator();
    server.say("stuck", { chat: 11 });
    flood(server, 449, 11);
    server.say("last", { chat: 11 });
    server.say("other", { chat: 12 });
    const { open, heard, log } = await bot(server);
    await expect.poll(() => texts(server)).toEqual(["other"]);
    expect(offsets(server).slice(0, 5)).toEqual([undefined, 101, 201, 301, 401]);
    expect(log.filter((line) => line.includes("Set stateDir"))).toHaveLength(1);
    open();
    await expect.poll(() => texts(server)).toEqual(["other", "stuck", "last"]);
    await expect.poll(() => server.updates.pending).toBe(0);
    expect(heard).toHaveLength(452);
  });

  test("only the slow chat's updates go to disk", async () => {
    const server = await emulator();
    const folder = stateDir();
    const stuck = server.say("stuck", { chat: 11 });
    for (let chat = 100; chat < 250; chat++) server.say(".", { chat });
    const { log } = await bot(server, {}, { stateDir: folder });
    await expect.poll(() => server.updates.pending).toBe(0);
    expect([fs.readFileSync(backlogIn(folder), "utf8"), log]).toEqual([
      `${HEADER}\n${JSON.stringify(stuck)}`,
      [],
    ]);
  });
});

test("a group at its rate limit does not hold up a private chat", async () => {
  const server = await emulator({ rateLimit: true });
  flood(server, 140, -40, "busy");
  server.say("private", { chat: 12 });
  await bot(server, { rateLimit: undefined });
  await expect.poll(() => texts(server)).toContain("private");
  expect(texts(server).indexOf("private")).toBeLessThanOrEqual(2);
  expect([server.throttled, server.updates.served.cut]).toEqual([0, 0]);
});

test("a burst for handlers of 200 ms needs no backlog and no warning", async () => {
  const server = await emulator();
  for (let n = 0; n < 260; n++) server.say("hi", { chat: 100 + (n % 65) });
  const { app, log } = appOn(server);
  let handled = 0;
  app.on("message").handle(async () => {
    await delay(200);
    handled++;
  });
  await app.start();
  await expect.poll(() => server.updates.pending).toBe(0);
  expect([handled, log, server.updates.served.cut]).toEqual([260, [], 0]);
});

describe("the chats that hold up a full window", () => {
  const queues = (chats: number, each: number, since = 0) =>
    Array.from({ length: chats * each }, (_, n) => ({ chat: n % chats, since }));
  test.each([
    ["none while the updates are fresh", queues(1, 100, 2700), 300, 0],
    ["one that stands still", queues(1, 1), 400, 1],
    ["one that works through a long queue", queues(1, 30), 100, 1],
    ["none for a short queue that moves", queues(1, 2), 100, 0],
    ["none where many wait for the bot's own rate", queues(70, 1), 1000, 0],
    ["all where many stand still for long", queues(70, 1), 2000, 70],
  ])("are %s", (_, updates, still, count) => {
    expect(slowChats(updates, still, 3000).size).toBe(count);
  });
});

describe("an album", () => {
  test.each([false, true])(
    "of parts 150 ms apart is one message (stuck chat: %s)",
    async (stuck) => {
      const server = await emulator();
      const { log } = await bot(server);
      if (stuck) server.say("stuck", { chat: 11 });
      for (let n = 0; n < 6; n++) {
        sayPart(server);
        await delay(150);
      }
      await expect.poll(() => texts(server)).toEqual(["6 pictures"]);
      expect([log, server.updates.served.cut]).toEqual([[], 0]);
    },
  );

  test("stays whole while polls fail", async () => {
    const server = await emulator();
    sayPart(server);
    const json = { ok: false, error_code: 429, parameters: { retry_after: 1 } };
    server.server.inject({ status: 429, json }, ({ text }) => text.includes('"offset":1'));
    const { log } = await bot(server);
    await expect.poll(() => log).toHaveLength(1);
    sayPart(server);
    await expect.poll(() => texts(server)).toEqual(["2 pictures"]);
  });

  test("that later dates show to be whole does not hold up a full window", async () => {
    const server = await emulator();
    for (let n = 0; n < 2; n++) sayPart(server, { date: 1_790_000_000 });
    flood(server, 150, 12);
    const { log } = await bot(server);
    await expect.poll(() => server.updates.pending).toBe(0);
    expect([texts(server), log]).toEqual([["2 pictures"], []]);
  });

  test("that a stop interrupts comes whole at the next start", async () => {
    const server = await emulator();
    sayPart(server);
    const { app, log } = await bot(server);
    await expect.poll(() => server.updates.served.updates).toBeGreaterThan(0);
    await app.stop();
    sayPart(server);
    await app.start();
    await expect.poll(() => texts(server)).toEqual(["2 pictures"]);
    expect(log).toEqual([]);
  });
});

describe("a stop", () => {
  test.each([
    ["has arrived", false],
    ["is lost on its way", true],
  ])("acknowledges without a wait when the last poll %s", async (_, lost) => {
    const server = await emulator();
    if (lost) server.server.inject("hang", ({ text }) => text.includes('"offset":2'));
    server.say("hello");
    const { app, log } = await bot(server);
    await expect.poll(() => offsets(server)).toContain(2);
    await app.stop();
    expect([server.updates.pending, log]).toEqual([0, []]);
  });

  test("from a handler does not come again, though an earlier update is unfinished", async () => {
    const server = await emulator();
    const { app, open, heard } = await bot(server);
    const ended = gate();
    let runs = 0;
    app.command("quit", { priority: 0, block: true }).handle(async () => {
      if (++runs === 1) await app.stop({ timeout: 20 }).then(ended.open);
    });
    server.say("stuck", { chat: 11 });
    server.say("/quit", { chat: 12 });
    await ended.opened;
    expect(server.updates.pending).toBe(0);
    await app.start();
    open();
    await expect.poll(() => texts(server)).toEqual(["stuck"]);
    expect([runs, heard]).toEqual([1, ["stuck", "stuck"]]);
  });

  async function stopped(options = {}) {
    const server = await emulator();
    server.say("stuck", { chat: 11 });
    server.say("done", { chat: 12 });
    server.say("queued", { chat: 11 });
    const rig = await bot(server, {}, options);
    await expect.poll(() => texts(server)).toEqual(["done"]);
    await expect.poll(() => server.updates.served.polls).toBeGreaterThan(1);
    await rig.app.stop({ timeout: 0 });
    return { ...rig, server };
  }

  test("acknowledges up to the last handled update, and offers the earlier ones again", async () => {
    const { server, app, log, open, heard } = await stopped();
    expect(server.updates.pending).toBe(1);
    expect(log).toEqual([
      expect.stringMatching(/cut short .*\(1, in the chats 11\).*Set stateDir/),
    ]);
    await app.start();
    open();
    await expect.poll(() => texts(server)).toEqual(["done", "stuck", "queued"]);
    expect(heard.filter((text) => text === "done")).toHaveLength(1);
  });

  test("is quiet with a stateDir, where another process finds them", async () => {
    const options = { stateDir: stateDir() };
    const { server, log } = await stopped(options);
    expect([server.updates.pending, log]).toEqual([1, []]);
    (await bot(server, {}, options)).open();
    await expect.poll(() => texts(server)).toEqual(["done", "stuck", "queued"]);
  });

  test("on a full disk says what is only in memory, and offers it again", async () => {
    fillDisk();
    const { server, app, log, open } = await stopped({ stateDir: stateDir() });
    expect(log).toEqual([
      expect.stringContaining("could not be written"),
      expect.stringMatching(/cut short .*Check .*backlog/),
    ]);
    await app.start();
    open();
    await expect.poll(() => texts(server)).toEqual(["done", "stuck", "queued"]);
  });
});

describe("the backlog file", () => {
  test("on a full disk stalls nothing, and is written once there is room", async () => {
    const server = await emulator();
    const folder = stateDir();
    const free = fillDisk();
    server.say("stuck", { chat: 11 });
    flood(server, 199, 11);
    server.say("other", { chat: 12 });
    const { app, log } = await bot(server, {}, { stateDir: folder });
    await expect.poll(() => [texts(server), server.updates.pending]).toEqual([["other"], 0]);
    free();
    await app.stop({ timeout: 0 });
    expect(log.filter((line) => line.includes("backlog"))).toEqual([
      expect.stringContaining("could not be written"),
    ]);
    expect(fs.readFileSync(backlogIn(folder), "utf8").split("\n")).toHaveLength(201);
  });

  test.each([false, true])(
    "that is cut short gives its whole lines (full disk: %s)",
    async (full) => {
      const [server, earlier] = [await emulator(), await emulator()];
      const folder = stateDir();
      const lines = ["kept", "torn"].map((text) => JSON.stringify(earlier.say(text, { chat: 11 })));
      fs.writeFileSync(backlogIn(folder), [HEADER, ...lines].join("\n").slice(0, -9));
      if (full) fillDisk();
      const { log } = await bot(server, {}, { stateDir: folder });
      await expect.poll(() => texts(server)).toEqual(["kept"]);
      expect(log[0]).toMatch(/damaged lines \(1\)/);
    },
  );

  test("that cannot be read is left alone, and the bot starts", async () => {
    const server = await emulator();
    const folder = stateDir();
    fs.mkdirSync(backlogIn(folder));
    server.say("hello");
    const { log } = await bot(server, {}, { stateDir: folder });
    await expect.poll(() => texts(server)).toEqual(["hello"]);
    expect(log).toEqual([expect.stringContaining("cannot be read")]);
    expect(fs.statSync(backlogIn(folder)).isDirectory()).toBe(true);
  });
});
