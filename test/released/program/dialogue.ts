import assert from "node:assert/strict";
import { it } from "node:test";
import { App, Button } from "unimessage";
import { testChat } from "unimessage/testing";
import { answers } from "./chat.js";

it("asks with prompt, got and gotPath", async () => {
  const app = new App();
  app.command("name").handle(async (ctx) => `Hi ${(await ctx.prompt("Who?")).extractPlainText()}`);
  app
    .command("pin")
    .got("digits", "Digits?")
    .handle((ctx) => {
      if (!/^\d+$/.test(ctx.state.digits.extractPlainText())) ctx.reject("Only digits.");
      ctx.finish("Saved.");
    });
  app
    .command("pour [cups:int]")
    .gotPath("cups", "How many?")
    .handle((ctx) => `${ctx.query("cups")} cups`);
  const chat = testChat(app);
  const dialogue = [
    ["/name", "Who?"],
    ["/pin", "Hi /pin"],
    ["/pin", "Digits?"],
    ["abc", "Only digits."],
    ["81", "Saved."],
    ["/pour", "How many?"],
    ["2", "2 cups"],
  ] as const;
  for (const [said, answer] of dialogue) assert.deepEqual(await answers(chat, said), [answer]);
  await app.stop();
});

it("handles a button, edits a message and reports an error", async () => {
  const app = new App();
  app.command("offer").handle(() => ["Tea?", Button("Sure", { data: "tea:yes" })]);
  app.on("action").handle(({ data }) => `pressed ${data}`);
  app.command("boil").handle(async ({ send }) => void (await (await send("cold")).edit("hot")));
  app.command("spill").handle(() => {
    throw new Error("wet");
  });
  app.onError((error, ctx) => ctx.send(error instanceof Error ? error.message : "unknown"));
  const chat = testChat(app);
  await chat.say("/offer");
  assert.deepEqual((await chat.press("Sure")).map(String), ["pressed tea:yes"]);
  await chat.say("/boil");
  assert.equal(chat.sent.at(-1)?.message.extractPlainText(), "hot");
  assert.deepEqual(await answers(chat, "/spill"), ["wet"]);
  await app.stop();
});
