import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toMe } from "unimessage";
import { describe, expect, it, onTestFinished } from "vitest";
import { BOT, HS_TOKEN, ROOM, USER } from "../../emulators/matrix/matrix.js";
import { appOn, setUp } from "./running.js";
import { formatted, payloads } from "./samples.js";

const SLOW = { timeout: 10_000 };
const OTHER = "!other:example.org";
const FILE = `matrix-${encodeURIComponent(BOT)}.sync`;
const names = (events) => events.map(({ name }) => name);

function stateDir() {
  const folder = mkdtempSync(join(tmpdir(), "unimessage-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

describe("syncing", () => {
  it("skips history, and fills a gap in order across empty pages and a failed one", async () => {
    const { emulator, listen, heard, start, warnings } = await setUp();
    emulator.say("history");
    listen();
    await start();
    emulator.maxEvents = 3;
    emulator.server.inject("cut-before", "/messages");
    const burst = Array.from({ length: 10 }, (_, at) => `m${at}`);
    for (const text of burst) {
      emulator.say(text);
      for (let at = 0; text === "m2" && at < 7; at++)
        emulator.say("elsewhere", {}, { room_id: OTHER });
    }
    await expect.poll(() => heard, SLOW).toEqual(burst);
    expect(warnings.join()).not.toMatch(/lost/);
  });

  it("says so when a gap cannot be fetched, and goes on", async () => {
    const { emulator, listen, heard, start, warnings } = await setUp();
    listen();
    await start();
    emulator.maxEvents = 1;
    emulator.server.inject({ status: 403, json: { errcode: "M_FORBIDDEN" } }, "/messages");
    for (const text of ["a", "b"]) emulator.say(text);
    await expect.poll(() => heard).toEqual(["b"]);
    expect(warnings).toEqual([expect.stringMatching(/gap.*lost/)]);
  });

  it.each([100, 1])(
    "skips what a room said before the bot joined, with %i events a page",
    async (maxEvents) => {
      const { emulator, listen, heard, start } = await setUp();
      listen();
      await start();
      emulator.maxEvents = maxEvents;
      emulator.say("before", {}, { room_id: OTHER });
      emulator.member(OTHER, BOT, { membership: "join" });
      emulator.say("after", {}, { room_id: OTHER });
      emulator.member(OTHER, BOT, { membership: "join", displayname: "Renamed" });
      emulator.say("later", {}, { room_id: OTHER });
      await expect.poll(() => heard).toEqual(["after", "later"]);
    },
  );

  it("hears other rooms during a slow handler, and after a crash runs only what was unfinished", async () => {
    const options = { stateDir: stateDir() };
    const { emulator, app, start, heard } = await setUp({}, options);
    emulator.member(OTHER, BOT, { membership: "join" });
    app.on("message").handle(({ message }) => {
      heard.push(message.extractPlainText());
      return message.extractPlainText() === "stuck" ? new Promise(() => {}) : undefined;
    });
    await start();
    emulator.say("stuck");
    await expect.poll(() => heard).toEqual(["stuck"]);
    emulator.say("done", {}, { room_id: OTHER });
    await expect.poll(() => heard).toEqual(["stuck", "done"]);
    await app.stop({ timeout: 0 });
    emulator.say("while down");
    const next = appOn(emulator, {}, options);
    next.listen();
    await next.start();
    await expect.poll(() => next.heard).toEqual(["stuck", "while down"]);
    const file = join(
      options.stateDir,
      readdirSync(options.stateDir).find((name) => name.endsWith(".sync")),
    );
    await expect
      .poll(() => readFileSync(file, "utf8"))
      .toMatch(new RegExp(`\ns${emulator.log.length}$`));
  });

  it("starts afresh, and says so, if the stored token is refused", async () => {
    const options = { stateDir: stateDir() };
    writeFileSync(join(options.stateDir, FILE), "unimessage matrix sync 1\nnonsense");
    const { emulator, listen, heard, start, warnings } = await setUp({}, options);
    emulator.say("history");
    listen();
    await start();
    emulator.say("new");
    await expect.poll(() => heard).toEqual(["new"]);
    expect(warnings).toEqual([expect.stringMatching(/stored sync token/)]);
  });

  it("handles nothing twice after a restart without stateDir, though syncs are cached", async () => {
    const first = await setUp();
    first.listen();
    await first.start();
    first.emulator.say("answered");
    await expect.poll(() => first.heard).toEqual(["answered"]);
    await first.app.stop();
    const second = appOn(first.emulator);
    second.listen();
    await second.start();
    first.emulator.say("fresh");
    await expect.poll(() => second.heard).toEqual(["fresh"]);
  });

  it.each([
    ["in its header", "unimessage matr"],
    ["after its header", "unimessage matrix sync 1\n"],
    ["in its token", "unimessage matrix sync 1\ns2"],
  ])("starts without replaying history if the file is cut short %s", async (_, text) => {
    const options = { stateDir: stateDir() };
    writeFileSync(join(options.stateDir, FILE), text);
    const { emulator, listen, heard, start } = await setUp({}, options);
    emulator.tokenTail = "_7_0";
    emulator.say("history");
    listen();
    await start();
    emulator.say("new");
    await expect.poll(() => heard).toEqual(["new"]);
  });

  it("starts, and says so, if the file cannot be read", async () => {
    const options = { stateDir: stateDir() };
    mkdirSync(join(options.stateDir, FILE));
    const { emulator, listen, heard, start, warnings } = await setUp({}, options);
    listen();
    await start();
    emulator.say("new");
    await expect.poll(() => heard).toEqual(["new"]);
    expect(warnings[0]).toMatch(/token could not be read/);
  });

  it("goes on and warns once while the token cannot be stored, and stores it when it can", async () => {
    const options = { stateDir: stateDir() };
    // A folder in place of the draft makes each write fail, for root too.
    const obstacle = join(options.stateDir, `${FILE}.new`);
    mkdirSync(obstacle);
    const { emulator, listen, heard, start, warnings } = await setUp({}, options);
    listen();
    await start();
    for (const text of ["a", "b"]) {
      emulator.say(text);
      await expect.poll(() => heard).toContain(text);
    }
    expect(warnings).toEqual([expect.stringMatching(/token could not be stored/)]);
    rmSync(obstacle, { recursive: true });
    emulator.say("c");
    await expect
      .poll(() => readFileSync(join(options.stateDir, FILE), "utf8"))
      .toBe(`unimessage matrix sync 1\ns${emulator.log.length}`);
  });

  it("reports an outage and loses nothing in it, and stops when the token is revoked", async () => {
    const { emulator, app, listen, heard, start, events, calls } = await setUp();
    listen();
    await start();
    await expect.poll(() => calls("/sync").length).toBe(2);
    emulator.server.inject({ status: 502, body: "Bad Gateway" }, "/sync");
    emulator.say("a");
    await expect.poll(() => names(events)).toContain("disconnect");
    emulator.say("b");
    await expect.poll(() => heard, SLOW).toEqual(["a", "b"]);
    expect(names(events)).toEqual(["connect", "disconnect", "connect"]);
    emulator.server.inject({ status: 401, json: { errcode: "M_UNKNOWN_TOKEN" } }, "/sync");
    emulator.say("c");
    await expect.poll(() => app.bots).toEqual([]);
  });
});

describe("events", () => {
  it("runs a command after a pill and its colon, and knows the sender's name", async () => {
    const { emulator, app, start, texts } = await setUp({}, { commandStart: ["!"] });
    app.command("reset").handle(({ event }) => `done, ${event.user.name}`);
    await start();
    emulator.say("Bot: !reset", formatted(`<a href="https://matrix.to/#/${BOT}">Bot</a>: !reset`));
    await expect.poll(texts).toEqual(["done, Ada"]);
  });

  it("fills in what a reply quotes, and takes one to the bot as addressed", async () => {
    const { emulator, app, start } = await setUp();
    const { event_id } = emulator.add({
      type: "m.sticker",
      sender: BOT,
      content: payloads.sticker.content,
    });
    emulator.say("in between");
    const replies = [];
    app.on("message", toMe()).handle(({ event }) => void replies.push(event.message.at(0)));
    await start();
    emulator.say("huh", { "m.relates_to": { "m.in_reply_to": { event_id: "$gone" } } });
    emulator.say("nice", { "m.relates_to": { "m.in_reply_to": { event_id } } });
    await expect
      .poll(() => replies)
      .toMatchObject([{ id: event_id, user: BOT, message: { segments: [{ sticker: true }] } }]);
  });

  it("ignores a stranger's edit, tells a removed reaction, and keeps notices from message handlers", async () => {
    const { emulator, start, events, listen, heard } = await setUp();
    const { event_id } = emulator.say("old");
    listen();
    await start();
    const edit = {
      ...payloads.edited.content,
      "m.relates_to": { rel_type: "m.replace", event_id },
    };
    emulator.add({ content: edit, sender: "@eve:example.org" });
    emulator.add({ content: edit });
    const reaction = emulator.add({ type: "m.reaction", content: payloads.reacted.content });
    emulator.add({ type: "m.room.redaction", content: { redacts: reaction.event_id } });
    emulator.say("beep", { msgtype: "m.notice" });
    await expect
      .poll(() => names(events))
      .toEqual(["connect", "message_edited", "reaction_added", "reaction_removed", "bot_message"]);
    expect([events[1].user.id, events[3].messageId, heard]).toEqual([USER, "$older", []]);
  });

  it("warns once of an encrypted room, and tells of each message in it", async () => {
    const { emulator, start, events, warnings } = await setUp();
    await start();
    for (const _ of [1, 2])
      emulator.add({ type: "m.room.encrypted", content: payloads.encrypted.content });
    await expect
      .poll(() => names(events))
      .toEqual(["connect", "encrypted_message", "encrypted_message"]);
    expect(warnings).toEqual([
      expect.stringContaining(`${ROOM} is encrypted, which is not supported`),
    ]);
  });

  it("accepts only the listed servers' invitations, also from before the start, and knows a direct chat", async () => {
    const { emulator, app, start, events, calls } = await setUp({ autoJoin: ["example.org"] });
    emulator.member("!spam:evil.test", BOT, { membership: "invite" }, "@example.org:evil.test");
    emulator.member(OTHER, BOT, { membership: "invite", is_direct: true }, USER);
    const kinds = [];
    app.on("message").handle(({ event }) => void kinds.push(event.chat.kind));
    await start();
    emulator.say("hi", {}, { room_id: OTHER });
    await expect.poll(() => kinds).toEqual(["private"]);
    expect(events.filter(({ name }) => name === "group_invite").map(({ user }) => user.id)).toEqual(
      ["@example.org:evil.test", USER],
    );
    expect([calls("/join/").length, emulator.accountData.get("m.direct")]).toEqual([
      1,
      { [USER]: [OTHER] },
    ]);
  });
});

it("as an application service, refuses a wrong token and answers a ping", async () => {
  const { emulator, app, start, listen, heard, calls } = await setUp({
    webhook: { port: 0, secret: HS_TOKEN },
  });
  listen();
  await start();
  expect([
    await emulator.push([emulator.say("forged")], "wrong"),
    await emulator.push([emulator.say("real")]),
  ]).toEqual([403, 200]);
  const ping = await app.fetch(
    new Request("http://127.0.0.1/_matrix/app/v1/ping", {
      method: "POST",
      body: "{}",
      headers: { authorization: `Bearer ${HS_TOKEN}` },
    }),
  );
  expect([await ping.json(), heard, calls("/sync")]).toEqual([{}, ["real"], []]);
});

it("as an application service, does not acknowledge an event that the app did not take", async () => {
  let refusing = true;
  // As a gateway does whose store is down.
  const attach = (dispatcher) => {
    const handle = (bot, event) =>
      refusing && event.type === "message"
        ? Promise.reject(new Error("down"))
        : dispatcher.handle(bot, event);
    dispatcher.runtime.integrate({ handler: { handle } });
    return dispatcher.runtime;
  };
  const { emulator, start, listen, heard } = await setUp(
    { webhook: { port: 0, secret: HS_TOKEN } },
    { cluster: { role: "gateway", attach } },
  );
  listen();
  await start();
  const events = [emulator.say("kept")];
  expect(await emulator.push(events)).toBe(503);
  refusing = false;
  expect([await emulator.push(events), heard]).toEqual([200, ["kept"]]);
});
