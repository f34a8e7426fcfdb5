import { At, Button, Reply } from "unimessage";
import { afterEach, describe, expect, it, vi } from "vitest";
import { gate, said, setup } from "./talk.js";

afterEach(() => vi.useRealTimers());

function asking(options?) {
  const made = setup(options);
  made.app.command("ask").handle(async ({ prompt }) => {
    const answer = await prompt(["Name?", Button("Skip", { data: "nobody" })]);
    return `Hi ${answer.extractPlainText()}`;
  });
  made.app.command("ping").handle(() => "pong");
  return made;
}

describe("prompts", () => {
  it("waits for one user in one chat and thread, and holds nobody up", async () => {
    const { chat, group, dispatcher } = asking();
    await group.say("/ask");
    expect(await said(group.as("2"), "/ping")).toEqual(["pong"]);
    expect(await said(chat, "Eve")).toEqual([]);
    expect(await said(group.in({ ...group.chat, thread: "7" }), "Eve")).toEqual([]);
    expect(await said(group, [At("user", "100"), " Ada"])).toEqual(["Hi Ada"]);
    expect([dispatcher.prompts.size, dispatcher.chatQueues.keys().length]).toEqual([0, 0]);
  });

  it("takes a press of its own button, by its own user", async () => {
    const { app, group } = asking();
    app.on("action").handle(() => "stray");
    await app.send(group.chat, ["old", Button("Old")]);
    await group.say("/ask");
    expect(String(await group.press("Old"))).toBe("stray");
    expect(String(await group.as("2").press("Skip"))).toBe("stray");
    expect(String(await group.press("Skip"))).toBe("Hi nobody");
  });

  it("takes an answer that comes while the question is being sent", async () => {
    const { open, opened } = gate();
    const slow = { id: "slow", sendWrapper: (message) => opened.then(() => message) };
    const { say } = asking({ extensions: [slow] });
    const answers = Promise.all([say("/ask"), say("Ada"), say("/ping")]);
    open();
    expect((await answers).slice(1)).toEqual([["Hi Ada"], ["pong"]]);
  });

  it("holds the chat again once answered, and replies to the answer", async () => {
    const { app, chat, say } = asking();
    const { open, opened } = gate();
    app.command("slow").handle(async ({ prompt, reply }) => {
      await prompt();
      await opened;
      await reply("done");
    });
    await say("/slow");
    const answers = Promise.all([chat.say("go"), say("/ping")]);
    await said(chat.as("2"), "/ping");
    expect(chat.sent).toEqual([]);
    open();
    const [[done], pong] = await answers;
    expect([done.at(Reply)?.id, pong]).toEqual(["2", ["pong"]]);
  });

  it("times out quietly and leaves nothing behind", async () => {
    vi.useFakeTimers();
    const { say, dispatcher } = asking({ promptTimeout: 500 });
    await say("/ask");
    await vi.advanceTimersByTimeAsync(500);
    expect([
      dispatcher.prompts.size,
      dispatcher.chatQueues.keys().length,
      vi.getTimerCount(),
    ]).toEqual([0, 0, 0]);
    expect(await say("/ping")).toEqual(["pong"]);
  });

  it("takes an answer that came in time but waited behind another user's handler", async () => {
    vi.useFakeTimers();
    const { app, group } = asking({ promptTimeout: 500 });
    const { open, opened } = gate();
    app.command("slow").handle(() => opened);
    await group.say("/ask");
    const answers = Promise.all([said(group.as("2"), "/slow"), said(group, "Ada")]);
    await vi.advanceTimersByTimeAsync(600);
    open();
    expect(await answers).toEqual([[], ["Hi Ada"]]);
  });

  it("lets a handler catch the timeout and ask again", async () => {
    vi.useFakeTimers();
    const { app, chat, say } = setup();
    app
      .command("x")
      .handle(({ prompt }) => prompt("1?", { timeout: 9 }).catch((error) => prompt(error.code)));
    await say("/x");
    await vi.advanceTimersByTimeAsync(9);
    expect(chat.sent.map(({ message }) => String(message))).toEqual(["1?", "timeout"]);
    expect(await say("late")).toEqual(["late"]);
    expect(vi.getTimerCount()).toBe(0);
  });

  it("answers two prompts of one handler in order", async () => {
    const { app, say } = setup();
    app.command("x").handle(({ prompt }) => Promise.all([prompt(), prompt()]));
    await say("/x");
    await say("a");
    expect(await say("b")).toEqual(["ab"]);
  });

  it("stops waiting when the question cannot be sent", async () => {
    const broken = { id: "broken", sendWrapper: () => Promise.reject(new Error("down")) };
    const { say, dispatcher } = asking({ extensions: [broken] });
    await expect(say("/ask")).rejects.toThrow("down");
    expect(dispatcher.prompts.size).toBe(0);
  });

  it("keeps answers with got, and asks again on reject", async () => {
    const { app, say } = setup();
    app
      .command("x")
      .got("age", "Age?")
      .handle(({ state, reject }) =>
        /^\d+$/.test(`${state.age}`) ? state.age : reject("Digits?"),
      );
    expect([await say("/x"), await say("old"), await say("9")]).toEqual([
      ["Age?"],
      ["Digits?"],
      ["9"],
    ]);
  });

  it("reruns a handler on the next message when it rejects with no question asked", async () => {
    const { app, say } = setup();
    app
      .on("message")
      .handle(({ text, reject }) => (text === "please" ? "ok" : reject("Say please")));
    expect([await say("x"), await say("please")]).toEqual([["Say please"], ["ok"]]);
  });
});
