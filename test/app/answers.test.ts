import { describe, expect, it, vi } from "vitest";
import { codec as listing } from "../../adapters/onebot11/codec.js";
import { codec as qq } from "../../adapters/qq/codec.js";
import { DISPATCHER } from "../../src/app/dispatch/dispatcher.js";
import { App, At, Button, Reply } from "../../src/index.js";
import { testChat } from "../../src/testing/index.js";

const quiet = { debug() {}, info() {}, warn() {}, error() {} };
const texts = async (answers) => (await answers).map((one) => one.extractPlainText());
const YES_NO = [Button("Yes", { data: "yes" }), Button("No", { data: "no" })];
const MENU = ["Menu", Button("Tea", { data: "tea" }), Button("Café Noir", { data: "noir" })];

function opened(options = {}, appOptions = {}) {
  const app = new App({ logger: quiet, ...appOptions });
  app
    .command("wipe <what:str>")
    .handle(async ({ prompt, args }) => `${args.what}: ${await prompt(["Wipe?", YES_NO])}`);
  app
    .command("burn <what:str>")
    .handle(async ({ confirm, args }) => `${args.what}: ${await confirm("Burn?")}`);
  app.command("count").handle(async ({ prompt }) => `count ${await prompt("How many?")}`);
  app.command("menu").handle(() => MENU);
  app.on("action").handle(({ user, data }) => `${user.id} pressed ${data}`);
  const ada = testChat(app, { user: "11", chat: "70", ...options });
  /** A press as a platform gives it, on one of the messages that the chat has had. */
  const press = async (sent, data, { user = ada.user, named = true } = {}) => {
    const before = ada.sent.length;
    const messageId = named ? sent.ids.at(-1) : undefined;
    const event = { type: "action", name: "button", platform: ada.bot.platform, id: "", time: 0 };
    await app[DISPATCHER].handle(ada.bot, { ...event, user, chat: ada.chat, data, messageId });
    return texts(ada.sent.slice(before).map(({ message }) => message));
  };
  return { app, ada, bob: ada.as("12"), press };
}

describe("a press answers a prompt", () => {
  it("only on that prompt's own message", async () => {
    const { ada, bob, press } = opened();
    await ada.say("/wipe old");
    await ada.press("No");
    await ada.say("/wipe new");
    await bob.say("/wipe his");
    const [old, , own, his] = ada.sent;
    expect(await press(old, "yes")).toEqual(["11 pressed yes"]);
    expect(await press(his, "yes")).toEqual(["11 pressed yes"]);
    expect(await press(own, "yes")).toEqual(["new: yes"]);
  });

  it("also where presses do not name their message, and other handlers get the plain data", async () => {
    const { ada, press } = opened({ codec: qq, chat: "A".repeat(32) });
    const dataOf = (sent) => sent.message.at(Button, 0).data;
    await ada.say("/wipe old");
    expect(await texts(ada.press("no"))).toEqual(["old: no"]);
    await ada.say("/wipe new");
    const [old, , own] = ada.sent;
    expect(await press(old, dataOf(old), { named: false })).toEqual(["11 pressed yes"]);
    expect(await press(old, "yes", { named: false })).toEqual(["11 pressed yes"]);
    expect(await press(own, dataOf(own), { named: false })).toEqual(["new: yes"]);
  });

  it("but not as a typed Yes that quotes an older question", async () => {
    const { ada } = opened({ codec: listing });
    await ada.say("/wipe old");
    await ada.say("2");
    await ada.say("/wipe new");
    for (const answer of ["Yes", "1"])
      expect(await ada.say([Reply(ada.sent[0].ids[0]), answer])).toEqual([]);
    expect(await texts(ada.say("No"))).toEqual(["new: no"]);
  });

  it("as a number of its own list, whatever lists came after it", async () => {
    const { ada, bob } = opened({ codec: listing });
    await ada.say("/wipe hers");
    await bob.say("/wipe his");
    expect(await texts(ada.say("2"))).toEqual(["hers: no"]);
    expect(await texts(bob.say("YES"))).toEqual(["his: yes"]);
    expect(await ada.say("1")).toEqual([]);
  });
});

describe("a numbered list", () => {
  it("comes after a waiting prompt, and can be answered afterwards", async () => {
    const { ada } = opened({ codec: listing });
    await ada.say("/menu");
    await ada.say("/count");
    expect(await texts(ada.say("2"))).toEqual(["count 2"]);
    expect(await texts(ada.say("2"))).toEqual(["11 pressed noir"]);
  });

  it.each(["2", "２", "2.", "(2)", "②", "٢", "२", "\u200e2", "café noir", "CAFÉ NOIR。"])(
    "takes %j from the user whom it answered, and from no other",
    async (answer) => {
      const { ada, bob } = opened({ codec: listing });
      await ada.say("/menu");
      expect(await bob.say(answer)).toEqual([]);
      expect(await bob.say([Reply(ada.sent[0].ids[0]), answer])).toEqual([]);
      expect(await texts(ada.say(answer))).toEqual(["11 pressed noir"]);
    },
  );

  it("stays with each of two users, and a quote picks an older one", async () => {
    const { app, ada, bob } = opened({ codec: listing });
    app
      .command("more")
      .handle((ctx) => ctx.bot.send(ctx.target, ["More", Button("Cake", { data: "cake" })]));
    await ada.say("/menu");
    await bob.say("/more");
    await ada.say("/more");
    expect(await ada.say([Reply("999"), "1"])).toEqual([]);
    expect(await ada.say([At("user", "12"), " 1"])).toEqual([]);
    expect(await texts(ada.say([Reply(ada.sent[0].ids[0]), "1"]))).toEqual(["11 pressed tea"]);
    expect(await texts(bob.say("1"))).toEqual(["12 pressed cake"]);
  });

  it.each([
    ["2", "2"],
    ["b", "5"],
    ["C.", "10"],
  ])("of numbers is lettered, and takes %j for %s", async (answer, data) => {
    const { app, ada } = opened({ codec: listing });
    app.command("tip").handle(() => ["Tip?", ["2", "5", "10"].map((label) => Button(label))]);
    await ada.say("/tip");
    expect(ada.sent[0].parts[0].params.message[0].data.text).toBe("Tip?\nA. 2\nB. 5\nC. 10");
    expect(await texts(ada.say(answer))).toEqual([`11 pressed ${data}`]);
  });

  it("that begins with a mention is that user's", async () => {
    const { app, ada, bob } = opened({ codec: listing });
    app.command("duel").handle(() => [At("user", "12"), " Accept?", YES_NO]);
    await ada.say("/duel");
    expect(await ada.say("1")).toEqual([]);
    expect(await texts(bob.say("1"))).toEqual(["12 pressed yes"]);
  });

  it("that nobody asked for needs a quote or a mention in a group, and neither in private", async () => {
    const { app, ada, bob } = opened({ codec: listing });
    const targets = [];
    app.command("subscribe").handle(({ target }) => void targets.push(target));
    await ada.say("/subscribe");
    const { ids } = await app.send(targets[0], MENU);
    expect([await ada.say("1"), await bob.say("1")]).toEqual([[], []]);
    expect(await texts(ada.say([Reply(ids[0]), "1"]))).toEqual(["11 pressed tea"]);
    expect(await texts(bob.say([At("user", "100"), " 2"]))).toEqual(["12 pressed noir"]);
    const alone = ada.in({ id: "11", kind: "private" });
    await app.send(alone.chat, MENU);
    expect(await texts(alone.say("1"))).toEqual(["11 pressed tea"]);
  });
});

describe("confirm", () => {
  const labels = ({ message }) => message.get(Button).segments.map(({ label }) => label);

  it.each([
    ["en", "Yes", true],
    ["en", "No", false],
    ["zh", "是", true],
  ])("in %s gives for %s %s, and takes its buttons away", async (locale, label, wanted) => {
    const { ada, bob } = opened({}, { locale });
    await ada.say("/burn it");
    await bob.press(label);
    expect(labels(ada.sent[0])).toHaveLength(2);
    expect((await texts(ada.press(label))).at(-1)).toBe(`it: ${wanted}`);
    expect([String(ada.sent[0].message), labels(ada.sent[0])]).toEqual(["Burn?", []]);
  });

  it.each([
    ["1", true],
    ["2", false],
    ["Yes.", true],
    ["ｙ", true],
    ["确定！", true],
    ["nope", false],
    ["算了", false],
  ])("takes the typed answer %j as %s", async (answer, wanted) => {
    const { ada } = opened({ codec: listing });
    await ada.say("/burn it");
    expect(await texts(ada.say(answer))).toEqual([`it: ${wanted}`]);
  });

  it("lets other messages pass, and gives a typed answer to the question that it is under", async () => {
    const { ada } = opened({ codec: listing });
    await ada.say("/burn first");
    expect(await ada.say("yes, but what does it do?")).toEqual([]);
    expect(await ada.say([Reply("999"), "yes"])).toEqual([]);
    await ada.say("/burn second");
    await ada.say("/burn third");
    expect(await texts(ada.say([Reply(ada.sent[1].ids[0]), "yes"]))).toEqual(["second: true"]);
    expect(await texts(ada.say("no"))).toEqual(["third: false"]);
    expect(await texts(ada.say("no"))).toEqual(["first: false"]);
  });

  it("ends the handler at its timeout, and takes its buttons away", async () => {
    const { ada } = opened({}, { promptTimeout: 5 });
    await ada.say("/burn it");
    await expect.poll(() => ada.sent.map(labels)).toEqual([[]]);
  });
});

describe("a prompt's options", () => {
  it("throw for a timeout that is no number, and a slip in a name is logged", async () => {
    const warn = vi.fn();
    const { app, ada } = opened({}, { logger: { ...quiet, warn } });
    app.command("a").handle(({ prompt }) => prompt("A?", { timeout: "soon" }));
    app.command("b").handle(({ prompt }) => prompt("B?", { passcommands: true, origin: "mine" }));
    await expect(ada.say("/a")).rejects.toThrow(/timeout must be a number/);
    await ada.say("/b");
    expect(warn.mock.calls).toEqual([
      [{}, expect.stringContaining('Did you mean "passCommands"?')],
    ]);
  });

  it("signal ends the wait quietly, and the next message is free", async () => {
    const { app, ada } = opened();
    const controller = new AbortController();
    const seen = vi.fn();
    app
      .command("name")
      .handle(({ prompt }) =>
        prompt("Name?", { signal: controller.signal, passCommands: true }).catch(seen),
      );
    app.command("cancel").handle(() => controller.abort("bored") ?? "Cancelled.");
    await ada.say("/name");
    expect(await texts(ada.say("/cancel"))).toEqual(["Cancelled."]);
    expect(await texts(ada.say("/menu"))).toEqual(["Menu"]);
    expect(seen.mock.calls).toMatchObject([[{ code: "stopped", cause: "bored" }]]);
    expect(await ada.say("/name")).toEqual([]);
    expect([seen.mock.calls.length, app[DISPATCHER].prompts.size]).toEqual([2, 0]);
  });

  it.each([
    [true, ["Menu"], ["name /usr/bin"]],
    [false, ["name /menu"], []],
  ])(
    "passCommands: %s decides whether a command is an answer",
    async (passCommands, first, second) => {
      const { app, ada } = opened();
      app
        .command("name")
        .handle(async ({ prompt }) => `name ${await prompt("Name?", { passCommands })}`);
      await ada.say("/name");
      expect(await texts(ada.say("/menu"))).toEqual(first);
      expect(await texts(ada.say("/usr/bin"))).toEqual(second);
    },
  );

  it("the question of a command that was passed is answered first", async () => {
    const { app, ada } = opened();
    app
      .command("name")
      .handle(async ({ prompt }) => `name ${await prompt("Name?", { passCommands: true })}`);
    await ada.say("/name");
    await ada.say("/count");
    expect([await texts(ada.say("3")), await texts(ada.say("Ada"))]).toEqual([
      ["count 3"],
      ["name Ada"],
    ]);
  });
});
