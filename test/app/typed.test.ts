import { At, Image, Reply, simpleCommand, Text, userId } from "unimessage";
import { describe, expect, it } from "vitest";
import { said, setup } from "./talk.js";

describe("a command's name", () => {
  function bot(options) {
    const made = setup(options);
    const { app } = made;
    app.command("stats").handle(() => "stats");
    app.command("签到").handle(() => "签到");
    app.command("café").handle(() => "café");
    app.command("погода").handle(() => "погода");
    app.command("echo <words:text>").handle(({ args }) => args.words);
    app.command("d{sides:int}").handle(({ args }) => `d${args.sides}`);
    app
      .command({ name: "db", subcommands: [{ name: "dump" }] })
      .handle(({ result }) => `${result.find("dump")}`);
    app.on("message", simpleCommand("note")).handle(({ state }) => `note ${state.rest}`);
    return made;
  }

  it.each([
    ["/STATS", "stats"],
    ["／ｓｔａｔｓ", "stats"],
    ["\u2066/Stats\u2069。", "stats"],
    ["/\u200bsta\u00adts ", "stats"],
    ["/stats．", "stats"],
    ["/stats!", "stats"],
    ["/stats \u200b", "stats"],
    ["、签到", "签到"],
    ["／签到。", "签到"],
    ["/CAFE\u0301", "café"],
    ["/Погода", "погода"],
    ["／Echo Ｈi, Ann.", "Ｈi, Ann."],
    ["/D２０", "d20"],
    ["/DB.Dump", "true"],
    ["/Db Dump.", "true"],
    ["／Note Ｂuy tea.", "note Ｂuy tea."],
    ["\u200e/note", "note "],
  ])("is found in %j, also in a group", async (text, answer) => {
    expect(await said(bot().group, text)).toEqual([answer]);
  });

  it.each([
    "stats",
    "Stats are up.",
    "/statsy",
    "/stats.csv",
    "/stats, that is the one you want",
    "・stats",
    "see /stats",
    "/Stats@OtherBot",
    "／note@OtherBot",
  ])("is not found in %j, which gets no hint in a group", async (text) => {
    expect(await said(bot().group, text)).toEqual([]);
  });

  it.each(["/stats?", "/Stats...", "/签到，谢谢"])("gets a hint for %j", async (text) => {
    expect(await said(bot().group, text)).toEqual([expect.stringContaining('Did you mean "/')]);
  });

  it.each([
    [["!"], "！stats"],
    [["."], "。Stats"],
    [["#"], "＃stats"],
    [["hey "], "Hey\u00a0stats"],
    [[""], "Stats."],
  ])("is found behind the prefixes %j", async (commandStart, text) => {
    expect(await said(bot({ commandStart }).group, text)).toEqual(["stats"]);
  });

  it("answers a mistake without a prefix only when the bot is addressed", async () => {
    const { group, say } = bot({ commandStart: [""] });
    expect(await said(group, "Stats look fine")).toEqual([]);
    expect(await said(group, "Notes are here")).toEqual([]);
    expect(await say("Stats now")).toEqual([expect.stringContaining('Unexpected "now"')]);
  });

  it("keeps the styles of what follows, and the message itself", async () => {
    const { app, say } = setup();
    const seen = [];
    app.command("quote <...words>").handle(({ args, text }) => {
      seen.push(args.words.segments, text);
    });
    await say(["\u200b／Quote ", Text("this", "bold")]);
    expect(seen).toEqual([[Text("this", "bold")], "\u200b／Quote this"]);
  });

  it("is forgiven in a shortcut, with the bot's name, and by the help command", async () => {
    const { app, say, chat } = setup({ helpCommand: true });
    const shortcuts = [{ key: "w(\\d+)", args: ["{0}"] }];
    app.command("wait <n:int>", { shortcuts }).handle(({ args }) => `${args.n}`);
    expect(await say("W15")).toEqual(["15"]);
    expect(await say(`／Wait＠${chat.bot.id} 4.`)).toEqual(["4"]);
    expect((await say("/Help Wait."))[0]).toContain("/wait <n: int>");
  });
});

describe("an exact match", () => {
  it("runs alone, and an unclear name gets a hint", async () => {
    const { app, say } = setup();
    for (const name of ["Top", "top"]) app.command(name).handle(() => name);
    for (const text of ["/Top", "／Top", "/Top。"]) expect(await say(text)).toEqual(["Top"]);
    for (const text of ["/top", "／ｔｏｐ"]) expect(await say(text)).toEqual(["top"]);
    expect(await say("/TOP")).toEqual(['Unknown command "/TOP". Did you mean "/Top" or "/top"?']);
  });

  it.each([
    ["a compact command", (app) => app.command("T <x:str>", { compact: true })],
    ["a shortcut", (app) => app.command("other", { shortcuts: [{ key: "/Top" }] })],
    ["a simple command", (app) => app.on("message", simpleCommand("To"), { block: false })],
    ["an exact text", (app) => app.on("message", "/Top", { block: false })],
    ["a later priority", (app) => app.command("Top", { priority: 9 })],
  ])("of %s keeps a forgiven one from running", async (_name, add) => {
    const { app, say } = setup();
    app.command("top").handle(() => "forgiven");
    add(app).handle(() => "exact");
    expect(await say("/Top")).toEqual(["exact"]);
  });

  it("that the user may not run is not replaced by another, nor named in a hint", async () => {
    const { app, say } = setup();
    app.command("Top", { permission: userId("nobody") }).handle(() => "Top");
    app.command("top").handle(() => "top");
    expect(await say("/Top")).toEqual([]);
    expect(await say("/TOP")).toEqual(['Unknown command "/TOP". Did you mean "/top"?']);
  });

  it("is not needed between two names of one command", async () => {
    const { app, say } = setup();
    app.command("qr", { aliases: ["QR"] }).handle(() => "code");
    expect(await say("/Qr")).toEqual(["code"]);
  });
});

describe("a missing prefix", () => {
  function bot() {
    const made = setup();
    made.app.command("tip <sum:int>", { fuzzy: true }).handle(() => "ran");
    return made;
  }

  it.each(["tip", "Tip 20", "!tip 20", "・tip", "/ tip 20"])("gets a hint for %j", async (text) => {
    const { say, group, chat } = bot();
    const hint = [expect.stringContaining('Did you mean "/tip"?')];
    expect(await say(text)).toEqual(hint);
    expect(await said(group, [At("user", chat.bot.id), ` ${text}`])).toEqual(hint);
    expect(await said(group, text)).toEqual([]);
  });

  it("adds no shortcut while it is looked for", async () => {
    const { app, say } = setup();
    app.command("tip", { fuzzy: true, chatShortcuts: true });
    await say("tip --shortcut add t");
    expect(await say("/tip --shortcut")).toEqual(["There are no shortcuts."]);
  });

  it("gets none in a sentence, or where another handler answers", async () => {
    const { app, say } = bot();
    expect([await say("tip of the day"), await say("tips")]).toEqual([[], []]);
    app.on("message", { priority: 5 }).handle(() => "chat");
    expect(await say("tip 20")).toEqual(["chat"]);
  });
});

describe("what stands around a command", () => {
  const picture = Image({ url: "https://example.org/cat.png" });
  const quote = { ...Reply("m1"), user: "31" };
  const author = At("user", "31");

  function bot() {
    const made = setup();
    const { app } = made;
    app.command("pin").handle(() => "pinned");
    app.command("warn <who:At>").handle(({ args }) => `warned ${args.who.target}`);
    app.command("crop <pic:Image> <size:int>").handle(({ args }) => `crop ${args.size}`);
    app.command("scan [pic:Image]").handle(({ args }) => `scan ${args.pic?.type}`);
    app.command("cite [source:reply]").handle(({ args }) => `cite ${args.source?.id}`);
    app.on("message", simpleCommand("save")).handle(({ state }) => `${state.rest.has(Image)}`);
    return { ...made, me: At("user", made.chat.bot.id) };
  }

  it.each([
    ["a quote last", () => ["/pin", quote], "pinned"],
    ["the author's mention", () => [quote, author, " /pin"], "pinned"],
    ["that mention twice", () => [quote, author, " ", author, "\u2005/Pin"], "pinned"],
    ["that mention before the quote", () => [author, quote, ": /pin"], "pinned"],
    ["a quote with no author", () => [Reply("m1"), author, " /pin"], "pinned"],
    ["that mention and the bot's", (me) => [quote, author, " ", me, " /pin"], "pinned"],
    ["a mention as an argument", () => [quote, author, " /warn ", At("user", "7")], "warned 7"],
    ["the bot's mention last", (me) => ["/pin ", me], "pinned"],
    ["a picture that it does not take", () => [picture, "\n/pin"], "pinned"],
    ["a picture and the bot's mention", (me) => [picture, me, " /scan"], "scan image"],
    ["a picture for its first argument", () => [quote, picture, "/Crop 64"], "crop 64"],
    ["a picture, for a simple command", () => [picture, "/save"], "true"],
    ["a quote for its argument", () => ["/cite", quote], "cite m1"],
  ])("runs with %s", async (_name, message, answer) => {
    const { group, me } = bot();
    expect(await said(group, message(me))).toEqual([answer]);
  });

  it("is not for the bot behind someone else's mention", async () => {
    const { group } = bot();
    expect(await said(group, [author, " /pin"])).toEqual([]);
    expect(await said(group, [quote, At("user", "7"), " /pin"])).toEqual([]);
  });

  it("names the wrong word, and not the picture", async () => {
    expect((await bot().say([picture, "/pin it"]))[0]).toContain('Unexpected "it"');
    expect((await bot().say([picture, "/crop big"]))[0]).toContain('"big" does not fit <size');
  });
});

it("narrows the choices of a question to those that a partial word begins", async () => {
  const { app, say } = setup();
  app
    .command("tea <kind:'black'|'green'|'grey'>", { completion: true })
    .handle(({ args }) => args.kind);
  expect((await say("/tea Gr"))[0]).toContain("\n> green\n- grey\n");
  await say("。Tab");
  expect(await say("．enter")).toEqual(["grey"]);
});
