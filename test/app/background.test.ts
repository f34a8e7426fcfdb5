import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { DISPATCHER } from "../../src/app/dispatch/dispatcher.js";
import { App } from "../../src/index.js";
import { testChat } from "../../src/testing/index.js";
import { gate } from "../adapter/fake.js";
import { running } from "./running.js";

const texts = (messages) => messages.map((one) => one.extractPlainText());

test("frees the chat, and a stop waits for what it returns to be sent", async () => {
  const work = gate();
  const { app, say, fake } = await running((one) => {
    one.command("bake").handle((ctx) => ctx.background(() => work.opened.then(() => "Baked.")));
    one.command("ping").handle(() => "pong");
  });
  await say("/bake");
  await say("/ping");
  const stopped = app.stop();
  setTimeout(work.open, 20);
  await stopped;
  expect(fake.texts()).toEqual(["pong", "Baked."]);
});

test("has its signal aborted at a stop's deadline", async () => {
  let signal: AbortSignal;
  const task = (given) => new Promise(() => (signal = given));
  const { app, say } = await running((one) =>
    one.command("bake").handle((ctx) => ctx.background(task)),
  );
  await say("/bake");
  const stopped = app.stop({ timeout: 20 });
  expect(signal.aborted).toBe(false);
  await stopped;
  expect(signal.aborted).toBe(true);
});

test("gives what it throws to the error hook, and to a test chat where there is none", async () => {
  const app = new App();
  const burn = () => sleep(5).then(() => Promise.reject(new Error("Burnt.")));
  app.command("bake").handle(({ background }) => background(burn));
  await expect(testChat(app).say("/bake")).rejects.toThrow("Burnt.");
  app.onError((error, ctx) => ctx.send(error.message));
  expect(texts(await testChat(app).say("/bake"))).toEqual(["Burnt."]);
});

test("is waited for by a test chat, up to each prompt", async () => {
  const app = new App();
  app.command("bake").handle(({ background, prompt }) =>
    background(async () => {
      await sleep(5);
      const what = await prompt("What?");
      await sleep(5);
      return `Baked ${what}.`;
    }),
  );
  const chat = testChat(app);
  expect(texts(await chat.say("/bake"))).toEqual(["What?"]);
  expect(texts(await chat.say("bread"))).toEqual(["Baked bread."]);
});

test("can be ended from the same test chat, and each call gets its own answers", async () => {
  const app = new App();
  const work = gate();
  app.command("bake").handle((ctx) => ctx.background(() => work.opened));
  app.command("halt").handle(() => work.open("Halted.") ?? "Halting.");
  const chat = testChat(app);
  const answers = await Promise.all([chat.say("/bake"), chat.say("/halt")]);
  expect(answers.map(texts)).toEqual([["Halted."], ["Halting."]]);
});

test("refuses a promise in place of a function", async () => {
  const app = new App();
  app.command("bake").handle((ctx) => ctx.background(sleep(1)));
  await expect(testChat(app).say("/bake")).rejects.toThrow(/must be a function/);
});

test("gives way to an extension's member of the same name", async () => {
  const app = new App({ extensions: [{ id: "theme", provide: () => ({ background: "navy" }) }] });
  app.command("theme").handle(({ background }) => background);
  expect(texts(await testChat(app).say("/theme"))).toEqual(["navy"]);
});

test("slows no source, so that any number of its prompts can be answered", async () => {
  const define = (app) =>
    app.command("name").handle((ctx) => ctx.background(() => ctx.prompt("Name?")));
  const { app, say, fake } = await running(define, { maxPending: 2, maxPendingPerChat: 2 });
  const users = ["a", "b", "c", "d", "e"];
  for (const user of users) await say("/name", { user });
  expect(app[DISPATCHER].runtime.pendingWork.congested).toBe(false);
  for (const user of users) await say(user, { user });
  await expect.poll(() => fake.texts().slice(5)).toEqual(users);
});

test("does not free the chat for its handler when it prompts", async () => {
  const app = new App();
  app.command("bake").handle(async ({ background, prompt }) => {
    background(() => prompt("What?"));
    await sleep(20);
    return "Oven on.";
  });
  expect(texts(await testChat(app).say("/bake"))).toEqual(["What?", "Oven on."]);
});

test("throws past ten thousand at once", async () => {
  const app = new App();
  app.command("bake").handle(({ background }) => {
    for (let count = 0; count <= 10_000; count++) background(async () => undefined);
  });
  await expect(testChat(app).say("/bake")).rejects.toMatchObject({ code: "limit" });
});
