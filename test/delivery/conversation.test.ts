import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { Button } from "../../src/index.js";
import { gate } from "../adapter/fake.js";
import { messageEvent } from "../emulators/onebot/onebot11.js";
import { appOn, firstMessage, NAMES, side } from "./world.js";

const numbers = (length) => Array.from({ length }, (_, index) => String(index));

function folder() {
  const path = mkdtempSync(join(tmpdir(), "unimessage-"));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return path;
}

const PRESS = {
  telegram: ({ emulator }) => emulator.press(emulator.sent[0], "coffee"),
  discord: ({ emulator, press }) => press(emulator.sent[0].id, "coffee"),
  onebot11: ({ emulator }, { id }) =>
    emulator.say([
      { type: "at", data: { qq: id } },
      { type: "text", data: { text: " 2" } },
    ]),
};
const ACKNOWLEDGED = {
  telegram: ({ emulator }) => emulator.unanswered.size === 0,
  discord: ({ emulator }) => emulator.callbacks.length === 1,
  onebot11: () => true,
};
/** Says a text, and gives a function that delivers the same message again, as a new event. */
const SAY_AND_REPEAT = {
  telegram({ emulator, say }, text) {
    const { message } = say(text);
    return () => emulator.updates.push({ message });
  },
  discord({ emulator, say }, text) {
    const message = say(text);
    return () => emulator.gateway.dispatch("MESSAGE_CREATE", message);
  },
  onebot11({ emulator }, text) {
    emulator.push(messageEvent(text, 900));
    return () => emulator.push(messageEvent(text, 900, { time: 21_600 + Date.now() / 1000 }));
  },
};

describe.each(NAMES)("on %s", (name) => {
  it("a press is acknowledged while its handler still runs, and can be answered", async () => {
    const one = await side(name);
    const { app } = appOn([one]);
    const { opened, open } = gate();
    app.on("action", "coffee").handle(async ({ data }) => {
      await opened;
      return `One ${data}`;
    });
    await app.start();
    await app.send(one.target, [
      "Pick",
      Button("Tea", { data: "tea" }),
      Button("Coffee", { data: "coffee" }),
    ]);
    PRESS[name](one, app.bots[0]);
    await expect.poll(() => ACKNOWLEDGED[name](one)).toBe(true);
    open();
    await expect.poll(() => one.texts().slice(1)).toEqual(["One coffee"]);
  });

  it("a target stored 13 hours ago works after a restart, and a repeat is still known", async () => {
    const one = await side(name);
    const stateDir = folder();
    const first = appOn([one], { stateDir }).app;
    const stored = firstMessage(first, ({ target }) => JSON.stringify(target));
    await first.start();
    const repeat = SAY_AND_REPEAT[name](one, "old");
    const target = JSON.parse(await stored);
    target.source.time -= 13 * 3_600_000;
    await first.stop();

    const { app } = appOn([one], { stateDir });
    app.on("message").handle(({ text }) => `re ${text}`);
    await app.start();
    await app.send(target, "from a timer");
    repeat();
    one.say("new");
    await expect.poll(() => one.texts()).toEqual(["from a timer", "re new"]);
  });

  it("a second message waits for a slow handler, and a throwing one stops nothing", async () => {
    const one = await side(name);
    const { app } = appOn([one]);
    const { opened, open } = gate();
    const begun = [];
    app.on("message").handle(async ({ text }) => {
      begun.push(text);
      if (text === "slow") await opened;
      if (text === "bad") throw new Error("A handler fails.");
      return `re ${text}`;
    });
    await app.start();
    for (const text of ["slow", "bad", "next"]) one.say(text);
    await expect.poll(() => begun).toEqual(["slow"]);
    open();
    await expect.poll(() => one.texts()).toEqual(["re slow", "re next"]);
  });

  it("a refusal of part two of three tells what was sent", async () => {
    const one = await side(name);
    const { app } = appOn([one]);
    await app.start();
    const second = () => one.texts().length === 1;
    if (name === "onebot11")
      one.emulator.faultFor = () => (second() ? { retcode: 100 } : undefined);
    else one.server.inject({ status: 400 }, ({ path }) => /message/i.test(path) && second());
    const text = "x".repeat(app.bots[0].capabilities.maxText.size * 2 + 5);
    const error = await app.send(one.target, text).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "refused", failedPart: 1 });
    expect([error.receipt.ids.length, one.texts().length]).toEqual([1, 1]);
  });
});

it.each(["discord", "onebot11"])(
  "a cut %s socket is reported, and a send during it arrives",
  async (name) => {
    const one = await side(name);
    const { app } = appOn([one]);
    const states = [];
    app.on("meta:connect").handle(() => void states.push("up"));
    app.on("meta:disconnect").handle(async () => {
      if (states.push("down") === 2) await app.send(one.target, "meanwhile");
    });
    await app.start();
    one.server.cutSockets();
    await expect.poll(() => [states, one.texts()]).toEqual([["up", "down", "up"], ["meanwhile"]]);
  },
);

it("Discord resumes when heartbeats go unanswered, and misses nothing", async () => {
  const one = await side("discord", { heartbeatInterval: 300 });
  const { app } = appOn([one]);
  const { gateway } = one.emulator;
  app.on("message").handle(({ text }) => `re ${text}`);
  app.on("meta:disconnect", { temp: true }).handle(() => void one.say("meanwhile"));
  await app.start();
  // A peer that has stopped reading sends neither acknowledgements nor a reply to the close.
  gateway.socket?.pause();
  await expect.poll(() => one.texts()).toEqual(["re meanwhile"]);
  expect([gateway.identifies, gateway.resumes > 0]).toEqual([1, true]);
});

it("Telegram delivers an update again if the process ended before it was handled", async () => {
  const one = await side("telegram");
  const stateDir = folder();
  const first = appOn([one], { stateDir }).app;
  const begun = gate();
  first.on("message").handle(() => {
    begun.open();
    return gate().opened;
  });
  await first.start();
  one.say("51");
  await begun.opened;
  await first.stop({ timeout: 0 });
  const { app } = appOn([one], { stateDir });
  app.on("message").handle(({ text }) => `re ${text}`);
  await app.start();
  await expect.poll(() => one.texts()).toEqual(["re 51"]);
});

it("200 chats and 25 messages to one group stay within Telegram's budgets, scaled up", async () => {
  // The group takes four times as long as the private chats, so it ends last on a busy machine too.
  const rates = { global: { count: 60, per: 500 }, group: { count: 10, per: 3000 } };
  const one = await side("telegram", { rateLimit: rates });
  const config = { rateLimit: { global: [rates.global], group: [rates.group] } };
  const { app } = appOn([one], { config });
  await app.start();
  await Promise.all([
    ...numbers(25).map((text) => app.send(one.target, text)),
    ...numbers(200).map((id) => app.send({ id: `1${id}`, kind: "private" }, "hi")),
  ]);
  expect(one.texts().filter((text) => text !== "hi")).toEqual(numbers(25));
  expect([one.texts().length, one.texts().at(-1), one.emulator.throttled]).toEqual([225, "24", 0]);
});
