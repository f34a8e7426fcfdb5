import { At, Button, keyword, Reply, rule, simpleCommand, Text, UniMessage } from "unimessage";
import { afterEach, describe, expect, it, vi } from "vitest";
import { gate, recorder, said, setup } from "./talk.js";

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe("addressing", () => {
  it.each([
    ["plain", "/say hi", ["hi"]],
    ["after a mention", [At("user", "100"), " /say hi"], ["hi"]],
    ["after a mention and its colon", [At("user", "100"), ": /say hi"], ["hi"]],
    ["after a colon that belongs to the word", [At("user", "100"), ":/say hi"], []],
    ["after a quote and a mention", [Reply("9"), At("user", "test_bot"), " /say hi"], ["hi"]],
    ["with the bot's name", ["/say@Test_Bot ", Text("hi", "bold")], ["<bold>hi</bold>"]],
    ["with another bot's name", "/say@other_bot hi", []],
    ["after another's mention", [At("user", "7"), " /say hi"], []],
    ["with an address as its argument", "/say a@test_bot", ["a@test_bot"]],
    ["without its prefix", "say hi", []],
  ])("reads a command %s", async (_name, message, expected) => {
    const { app, group } = setup();
    app.command("say <words:rest>").handle(({ args }) => args.words);
    expect(await said(group, message)).toEqual(expected);
  });

  it("keeps the whole message on the event", async () => {
    const { app, say } = setup();
    app
      .on("message")
      .handle(({ event, message }) => `${event.message.count(At)} ${message.count(At)}`);
    expect(await say([At("user", "100"), " ", At("user", "8"), " status"])).toEqual(["2 1"]);
  });

  it("ignores the bot's own messages unless asked", async () => {
    const { app, group } = setup();
    app.on("message").handle(() => "any");
    app.on("message", { responseSelf: true }).handle(() => "self");
    expect(await said(group.as("100"), "x")).toEqual(["self"]);
  });
});

describe("routing", () => {
  it("runs by priority, and a block stops later priorities but not peers", async () => {
    const { app, say } = setup();
    app.on("message", { priority: 3 }).handle(() => "late");
    app.on("message", keyword("stop"), { priority: 2 }).handle(() => "blocker");
    app.on("message", { priority: 2, block: false }).handle(() => "peer");
    app.command("go").handle(async () => "command");
    expect(await say("/go")).toEqual(["command", "peer", "late"]);
    expect(await say("stop")).toEqual(["blocker", "peer"]);
  });

  it("runs peers side by side, each with its own state", async () => {
    const { app, say } = setup();
    const { open, opened } = gate();
    const options = { defaultState: { n: 0 } };
    app.on("message", options).handle(({ state }) => opened.then(() => `a${++state.n}`));
    app.on("message", options).handle(({ state }) => {
      open();
      return `b${++state.n}`;
    });
    expect(await say("x")).toEqual(["b1", "a1"]);
  });

  it("keeps one chat in order, lets others pass, and holds nothing when idle", async () => {
    const { app, chat, say, dispatcher } = setup();
    const { open, opened } = gate();
    app.on("message").handle(({ text }) => (text === "slow" ? opened.then(() => text) : text));
    const answers = Promise.all([say("slow"), say("next")]);
    expect(await said(chat.as("2"), "other")).toEqual(["other"]);
    expect(chat.sent).toEqual([]);
    open();
    expect(await answers).toEqual([["slow"], ["next"]]);
    expect(dispatcher.chatQueues.keys().length).toBe(0);
  });

  it("takes the same number of steps for 10 commands as for 1,000", async () => {
    const steps = async (count: number) => {
      const { app, say } = setup();
      const tried = vi.fn(() => true);
      for (let n = 1000; n < 1000 + count; n++) {
        app.command(`c${n}`, { rule: rule(tried) }).handle(() => "c");
        app.on("message", rule(tried).and(simpleCommand(`s${n}`))).handle(() => "s");
      }
      const talk = async () => [await say("/c1005"), await say("/s1005"), await say("/none")];
      await talk();
      tried.mockClear();
      const looks = vi.spyOn(String.prototype, "charCodeAt");
      const answers = await talk();
      const looked = looks.mock.calls.length;
      looks.mockRestore();
      return { answers, tried: tried.mock.calls.length, looked };
    };
    const few = await steps(10);
    expect(few).toMatchObject({ answers: [["c"], ["s"], []], tried: 2 });
    expect(await steps(1000)).toEqual(few);
  });

  it("removes a matcher after one run, at a time, or when told", async () => {
    vi.useFakeTimers();
    const { app, say } = setup();
    app.command("x", { temp: true, handlers: [() => "temp"] });
    app.command("x", { expireTime: 1000, handlers: [() => "brief"] });
    const kept = app.command("x").handle(() => "kept");
    expect(await say("/x")).toEqual(["temp", "brief", "kept"]);
    expect(await say("/x")).toEqual(["brief", "kept"]);
    vi.advanceTimersByTime(1000);
    kept.remove();
    expect(await say("/x")).toEqual([]);
    expect(app.commands).toEqual([]);
  });

  it("runs a temporary matcher once when two chats race", async () => {
    const { app, chat, say } = setup();
    app
      .on(
        "message",
        rule(async () => true),
        { temp: true },
      )
      .handle(() => "won");
    expect((await Promise.all([say("a"), said(chat.as("2"), "b")])).flat()).toEqual(["won"]);
  });

  it("filters presses by data, and notices by name", async () => {
    const { app, chat } = setup();
    app.command("vote").handle(() => ["?", Button("No"), Button("Two", { data: "vote:2" })]);
    app.on("action", "No").handle(({ data }) => `exact ${data}`);
    app.on("action", /^vote:(\d)/).handle(({ state }) => `vote ${state.captures[0]}`);
    app.on("notice:member_joined").handle(({ user }) => `hi ${user?.id}`);
    await chat.say("/vote");
    expect(String(await chat.press("No"))).toBe("exact No");
    expect(String(await chat.press("Two"))).toBe("vote 2");
    expect(String(await chat.emit({ type: "notice", name: "member_joined" }))).toBe("hi 1");
    expect(await chat.emit({ type: "notice", name: "member_left" })).toEqual([]);
    expect(() => app.on("mesage")).toThrow('no event type "mesage"');
  });
});

describe("sending", () => {
  it.each([
    ["a string", () => "a", ["a"]],
    ["a segment", () => Text("a"), ["a"]],
    ["a list", () => ["a", Text("b")], ["ab"]],
    ["a message", async () => new UniMessage("a"), ["a"]],
    ["a template", () => UniMessage.template("{n} {$event.user.id}"), ["4 1"]],
    ["a receipt", ({ send }) => send("a"), ["a"]],
    ["receipts", ({ send }) => Promise.all([send("a"), send("b")]), ["a", "b"]],
    ["nothing", () => undefined, []],
  ])("sends once when a handler returns %s", async (_name, handler, expected) => {
    const { lines, logger } = recorder();
    const { app, say } = setup({ logger });
    app.command("x <n:int>").handle(handler);
    expect(await say("/x 4")).toEqual(expected);
    expect(lines).toEqual([]);
  });

  it("warns of a value that cannot be sent", async () => {
    const { lines, logger } = recorder();
    const { app, say } = setup({ logger });
    app.command("x").handle(() => 5);
    expect(await say("/x")).toEqual([]);
    expect(lines).toEqual([expect.stringContaining("type number")]);
  });

  it("quotes and mentions without changing the message, and mentions nobody in private", async () => {
    const { app, chat, group } = setup();
    const message = new UniMessage("hi");
    app.on("message").handle(({ reply }) => reply(message, { atSender: true }));
    expect((await group.say("x"))[0].segments).toEqual([
      Reply("1"),
      At("user", "1"),
      Text(" "),
      Text("hi"),
    ]);
    expect((await chat.say("x"))[0].segments).toEqual([Reply("3"), Text("hi")]);
    expect(message.length).toBe(1);
  });
});

describe("middleware and errors", () => {
  it("wraps handlers and answers to mistakes, outermost first", async () => {
    const { app, chat, say } = setup();
    app.use(async (ctx, next) => {
      if (ctx.user?.id === "bad") ctx.finish("banned");
      await ctx.send("in");
      await next();
      await ctx.send("out");
    });
    app.use((_ctx, next) => void next());
    app.command("x <n:int>").handle(async ({ finish }) => finish("done"));
    expect(await say("/x 1")).toEqual(["in", "done", "out"]);
    expect(await said(chat.as("bad"), "/x")).toEqual(["banned"]);
    expect(await say("other")).toEqual([]);
  });

  it("gives the hook what rules and handlers throw, and goes on", async () => {
    const { app, say } = setup();
    app.onError((error, { finish }) => finish(`sorry: ${error.message}`));
    app.on(
      "message",
      rule(() => Promise.reject(new Error("rule"))),
    );
    app.on("message", { priority: 2 }).handle(() => {
      throw new Error("handler");
    });
    expect(await say("x")).toEqual(["sorry: rule", "sorry: handler"]);
  });

  it("logs an unhandled error with secrets masked", async () => {
    const { lines, logger } = recorder();
    const { app, say, dispatcher } = setup({ logger });
    dispatcher.runtime.integration.takeError = undefined;
    dispatcher.runtime.secrets.keep("hunter22");
    app.onError((error) => Promise.reject(error));
    app.command("x").handle(() => Promise.reject(new Error("bad hunter22")));
    await say("/x");
    expect(lines).toEqual(['The command "x" failed: bad [secret]']);
  });
});
