import assert from "node:assert/strict";
import { it } from "node:test";
import {
  App,
  At,
  Command,
  chatKind,
  command,
  funcommand,
  keyword,
  markup,
  regex,
  rule,
  toMe,
} from "unimessage";
import { testChat } from "unimessage/testing";
import { answers } from "./chat.js";

it("parses a command into typed values", () => {
  const brew = command("brew <cups:int> [kind:str]", { prefixes: ["!"] });
  const result = brew.parse("!brew 3 oolong");
  assert.ok(result.matched);
  const cups: number = result.args.cups;
  const kind: string | undefined = result.args.kind;
  assert.deepEqual([cups, kind], [3, "oolong"]);
  assert.equal(brew.parse("!brew many").error?.kind, "invalid");
});

it("runs commands from a string, a definition, a builder and a function", async () => {
  const app = new App();
  app
    .command("poke <who:At>", { aliases: ["nudge"] })
    .handle(({ args }) => `poked ${args.who.target}`);
  app
    .command({
      name: "shelf",
      subcommands: [{ name: "put", args: [{ name: "item", type: "string" }] }, { name: "clear" }],
    })
    .assign("put", (ctx) => `put ${ctx.query("put.item", "nothing")}`)
    .assign("clear", () => "cleared");
  app
    .command(Command("steep <tea:str>").option("time", "-t <minutes:int>").build())
    .handle(({ args, options }) => `${args.tea} ${options.time?.minutes ?? 4}`);
  app.command(funcommand((a, b) => `${a * b}`, ["int", "int"], { name: "times" }));
  const chat = testChat(app);
  assert.deepEqual(await answers(chat, ["/nudge ", At("user", "44")]), ["poked 44"]);
  assert.deepEqual(await answers(chat, "/shelf put jar"), ["put jar"]);
  assert.deepEqual(await answers(chat, "/shelf clear"), ["cleared"]);
  assert.deepEqual(await answers(chat, "/steep sencha -t 2"), ["sencha 2"]);
  assert.deepEqual(await answers(chat, "/times 6 7"), ["42"]);
  await app.stop();
});

it("matches rules, and gives their state to the handler", async () => {
  const app = new App();
  const shouted = rule(({ text }) => text.endsWith("!!") && { length: text.length });
  app.on("message", shouted.and(chatKind("group"))).handle(({ state }) => `loud ${state.length}`);
  app.on("message", markup("<a:int> minus <b:int>")).handle(({ state }) => `${state.a - state.b}`);
  app.on("message", regex(/^order \d+$/).or(keyword("menu"))).handle(() => "kitchen");
  app.on("message", toMe().and(keyword("hello"))).handle((ctx) => `hello ${ctx.user.id}`);
  app.on("notice").handle(({ event }) => event.name);
  const chat = testChat(app, { user: "mo", chat: { id: "1", kind: "private" } });
  const group = chat.in({ id: "2", kind: "group" });
  assert.deepEqual(await answers(group, "hot!!"), ["loud 5"]);
  assert.deepEqual(await answers(chat, "hot!!"), []);
  assert.deepEqual(await answers(chat, "9 minus 4"), ["5"]);
  assert.deepEqual(await answers(chat, "order 12"), ["kitchen"]);
  assert.deepEqual(await answers(chat, "hello"), ["hello mo"]);
  assert.deepEqual(await answers(group, "hello"), []);
  assert.deepEqual((await group.emit({ type: "notice", name: "member_joined" })).map(String), [
    "member_joined",
  ]);
  await app.stop();
});
