import { At, command, funcommand, Image, userId } from "unimessage";
import { describe, expect, it, vi } from "vitest";
import { said, setup } from "./talk.js";

const tool = {
  name: "tool",
  options: [{ names: ["--mode"], args: [{ name: "name", type: "string" }] }],
  subcommands: [
    {
      name: "add",
      args: [{ name: "n", type: "int", optional: true }],
      options: [{ names: ["--size"], args: [{ name: "px", type: "int", default: 1 }] }],
    },
  ],
} as const;

describe("options", () => {
  it.each([
    [{}, "/n x", [expect.stringMatching(/^"x" does not fit.*\nUsage: \/n /)]],
    [{}, "/n --help", [expect.stringContaining("/n <v: int>")]],
    [{ autoSendOutput: false }, "/n x", []],
    [{ skipForUnmatch: false }, "/n x", ["invalid"]],
    [{ skipForUnmatch: false }, "/nope", []],
    [{ skipForUnmatch: false, autoSendOutput: false }, "/n --help", ["help"]],
    [{ skipForUnmatch: false, autoSendOutput: true }, "/n", [expect.stringContaining("Missing")]],
    [{ outputConverter: (kind) => `[${kind}]` }, "/n", ["[error]"]],
    [{ aliases: ["m"] }, "/m 1", ["1"]],
    [{ prefixes: ["!"] }, "/n 1", []],
    [{ prefixes: ["!"], useCmdStart: true }, "/n 1", ["1"]],
    [{ useCmdSep: true }, "/n.1", ["1"]],
    [{ useOrigin: true }, [At("user", "100"), " /n 1"], []],
    [{ useOrigin: true }, "/n 1", ["1"]],
    [{ permission: userId("2") }, "/n", []],
    [{ permission: async ({ user }) => user.id === "1" }, "/n 1", ["1"]],
    [{ afterRule: ({ args }) => args.v > 5 }, "/n 1", []],
    [{ afterRule: ({ args }) => args.v > 5 }, "/n 6", ["6"]],
  ])("with %j answers %j", async (options, message, expected) => {
    const { app, say } = setup();
    app
      .command("n <v:int>", options)
      .handle(({ result }) => `${result.args.v ?? result.error?.kind ?? result.output?.kind}`);
    expect(await say(message)).toEqual(expected);
  });

  it("refuses a mistyped option, which could leave a command unguarded", () => {
    const { app } = setup();
    const options = { permision: userId("2") };
    expect(() => app.command("x", options)).toThrow('"permision"');
    expect(() => app.command(command("x"), options)).toThrow('"permision"');
    expect(() => app.on("message", options)).toThrow('"permision"');
  });

  it("answers mistakes in the app's language", async () => {
    const { app, say } = setup({ locale: "zh" });
    app.command("n <v:int>");
    expect(await say("/n")).toEqual([expect.stringContaining("缺少参数")]);
  });

  it("suggests a near name only if no command has that name", async () => {
    const { app, say } = setup();
    app.command("status", { fuzzy: true });
    app.command("statue").handle(() => "marble");
    expect(await say("/statue")).toEqual(["marble"]);
    expect(await say("/statuss")).toEqual([expect.stringContaining('Did you mean "/status"?')]);
  });

  it("lists the commands that the user may run", async () => {
    const { app, say } = setup({ helpCommand: true });
    app.command("add <a:int> #Adds");
    app.command("secret", { hidden: true });
    app.command("ban", { permission: userId("2") });
    const [list] = await say("/help");
    expect(list.split("\n").slice(2)).toEqual(["/add <a: int> - Adds"]);
    expect(await say("/help add")).toEqual(await say("/add --help"));
    expect(await say("/help ban")).toEqual(['Unknown command "ban".']);
  });

  it("runs a function command, and bound callbacks once", async () => {
    const { app, say } = setup();
    const twice = vi.fn(({ args }) => args.n * 2);
    app.command(funcommand((a, ctx) => `${a} ${ctx.user.id}`, ["int"], { name: "f" }));
    const show = async ({ exec }) => `${(await exec()).twice}`;
    app.command(command("d <n:int>").bind("twice", twice)).handle(show).handle(show);
    expect([await say("/f 3"), await say("/d 4")]).toEqual([["3 1"], ["8", "8"]]);
    expect(twice).toHaveBeenCalledOnce();
  });
});

describe("paths", () => {
  it.each([
    ["/tool", ["main", "a or none", "add or main"]],
    ["/tool --mode a", ["a", "a or none"]],
    ["/tool --mode b", []],
    ["/tool add", ["a or none", "add or main", "bare add"]],
    ["/tool add 2 --size 3", ["a or none", "add or main", "n=2"]],
  ])("assigns and dispatches %s", async (message, expected) => {
    const { app, say } = setup();
    app
      .command(tool)
      .assign("$main", () => "main")
      .assign("mode.name", "a", () => "a")
      .assign("mode.name", "a", true, () => "a or none")
      .assign("add", undefined, true, () => "add or main")
      .dispatch("add")
      .assign("$main", () => "bare add")
      .assign("~n", ({ query }) => `n=${query("~n")}`);
    expect(await say(message)).toEqual(expected);
  });

  it("skips later handlers and branches after finish", async () => {
    const { app, say } = setup();
    const matcher = app.command(tool).handle(({ finish }) => finish("end"));
    matcher
      .handle(() => "later")
      .dispatch("add")
      .handle(() => "branch");
    expect(await say("/tool add")).toEqual(["end"]);
  });

  it("refuses an unknown path when it is defined", () => {
    const matcher = setup().app.command(tool);
    expect(() => matcher.assign("nope", () => "")).toThrow('no path "nope"');
    expect(() => matcher.dispatch("add").gotPath("~size")).toThrow('no argument "add.size"');
  });

  it("matches and queries, with middleware and fallbacks", async () => {
    const { app, say } = setup();
    app
      .command(tool)
      .handle(async ({ match, query }) =>
        JSON.stringify([
          match("mode"),
          await match("n", async (n) => n + 1),
          query("mode.name", "-"),
        ]),
      );
    expect(await say("/tool add 0")).toEqual([
      '[{"available":false},{"available":true,"result":1},"-"]',
    ]);
  });

  it("asks until the last segment fits and the middleware agrees", async () => {
    const { app, say } = setup();
    app
      .command("pic [img:Image]")
      .gotPath("img", "Image?", (image) =>
        image.id === "bad" ? undefined : { ...image, name: "n" },
      )
      .handle(({ getPathArg, query }) => `${getPathArg("img")?.id} ${query("img")?.name}`);
    await say("/pic");
    expect(await say("words")).toEqual(["Image?"]);
    expect(await say(Image({ id: "bad" }))).toEqual(["Image?"]);
    expect(await say(["here", Image({ id: "5" })])).toEqual(["5 n"]);
  });
});

describe("completion", () => {
  const order = (completion) => {
    const made = setup();
    const args = [
      { name: "size", type: { oneOf: ["s", "m", "l"] } },
      { name: "count", type: "int" },
    ];
    made.app
      .command({ name: "order", args }, { completion })
      .handle((ctx) => JSON.stringify(ctx.args));
    return made;
  };

  it("moves through candidates, wrapping, and fills each gap", async () => {
    const { say, group } = order(true);
    expect(await say("/order")).toEqual([expect.stringContaining("> s\n- m\n- l\n.tab moves on")]);
    expect(await said(group, ".exit")).toEqual([]);
    expect(await say(".tab")).toEqual([expect.stringContaining("> m")]);
    expect(await say(".tab -2")).toEqual([expect.stringContaining("> l")]);
    expect(await say(".enter")).toEqual([expect.stringContaining("<count: int>")]);
    expect(await say("many")).toEqual([expect.stringContaining('"many" does not fit')]);
    expect(await say("2")).toEqual(['{"size":"l","count":2}']);
  });

  it("gives up on its own word, which may be hidden", async () => {
    const { say, dispatcher } = order({ exit: "quit", hides: ["exit"], disables: ["tab"] });
    expect(await say("/order")).toEqual([expect.stringMatching(/\n\.enter accepts$/)]);
    expect(await say("quit")).toEqual(["Cancelled."]);
    expect(dispatcher.prompts.size).toBe(0);
  });

  it("only asks when lite", async () => {
    expect(await order({ lite: true }).say("/order")).toEqual([
      expect.stringMatching(/- s\n- m\n- l$/),
    ]);
  });
});
