import fc from "fast-check";
import { command } from "unimessage";
import { describe, expect, it } from "vitest";

/** The values of a match, or else the first line of the answer. */
function outcome(parser, text) {
  const result = parser.parse(text);
  if (!result.matched) return result.output?.text.split("\n")[0];
  return { ...result.allMatchedArgs, ...result.options };
}

describe("options", () => {
  const wipe = command({
    name: "wipe",
    args: [{ name: "dirs", type: "string", multi: "+" }],
    options: [
      { names: ["--no-act", "-n"] },
      { names: ["-v"], action: "count" },
      { names: ["--keep"], args: [{ name: "days", type: "int" }] },
      { names: ["-D"], args: [{ name: "key", type: "string" }], compact: true },
    ],
  });

  it.each([
    "—no-act",
    "–no-act",
    "——no-act",
    "-—no-act",
    "−−no−act",
    "‐‐no‑act",
    "－－ｎｏ－ａｃｔ",
    "ーーｎｏーａｃｔ",
    "-no-act",
    "--No-Act",
    "—NO-ACT",
    "--no-act.",
    "—no-act。",
    "\u200e--no-act",
    "--no-act\u200b",
    "--no\u00ad-act",
    "–n",
    "－n",
    "-N",
  ])("reads %j as the option", (typed) => {
    expect(outcome(wipe, `wipe tmp ${typed}`)).toEqual({ dirs: ["tmp"], "no-act": true });
  });

  it.each([
    "--no_act",
    "--noact",
    "--no act",
    "—no",
    "--no-act,",
    "— no-act",
    "—no-atc",
    "--no-act. x",
    "--no-act=1",
  ])("does not run with %j as a value", (typed) => {
    expect(outcome(wipe, `wipe tmp ${typed}`)).toMatch(/^Unexpected /);
  });

  it.each([
    ["—keep=7", { days: 7 }],
    ["--keep＝７", { days: 7 }],
    ["--KEEP 7。", { days: 7 }],
    ["–vvv", { v: 3 }],
    ["－DMode", { key: "Mode" }],
    ['"—no-act"', { dirs: ["tmp", "—no-act"] }],
    ["—other -4 —", { dirs: ["tmp", "—other", "-4", "—"] }],
    ["\u200b", { dirs: ["tmp"] }],
  ])("reads %j", (typed, wanted) => {
    expect(outcome(wipe, `wipe tmp ${typed}`)).toMatchObject(wanted);
  });

  it("tells apart options that differ in case, and asks where it cannot", () => {
    const names = ["-r", "-R", "--all", "--All"];
    const f = command({ name: "f", options: names.map((name) => ({ names: [name] })) });
    expect(["-r", "-R", "–R", "—All"].map((typed) => outcome(f, `f ${typed}`))).toEqual([
      { r: true },
      { R: true },
      { R: true },
      { All: true },
    ]);
    expect(outcome(f, "f --ALL")).toMatch(/^Unexpected "--ALL". Did you mean/);
  });

  it("ends an option's list at a long dash", () => {
    const mail = command({
      name: "mail",
      args: [{ name: "subject", optional: true }],
      options: [{ names: ["--to"], args: [{ name: "who", multi: "+" }] }],
    });
    expect(outcome(mail, "mail —to al bo — lunch")).toMatchObject({
      who: ["al", "bo"],
      subject: "lunch",
    });
  });

  it.each(["W=3", "w＝3", "—w=３", "ｗ＝３。"])("reads the keyword %j", (typed) => {
    const args = [
      { name: "tags", type: "string", multi: "*" },
      { name: "w", type: "int", keyword: true, default: 1 },
    ];
    expect(outcome(command({ name: "f", args }), `f a ${typed}`)).toEqual({ tags: ["a"], w: 3 });
  });

  it("fills what a given option leaves out from its default", () => {
    const args = ["w", "h"].map((name) => ({ name, type: "int", optional: true }));
    const f = command({ name: "f", options: [{ names: ["size"], args, default: { w: 4, h: 3 } }] });
    expect(["f", "f size", "f size 16"].map((text) => f.parse(text).options.size)).toEqual([
      { w: 4, h: 3 },
      { w: 4, h: 3 },
      { w: 16, h: 3 },
    ]);
  });
});

describe("subcommands and choices", () => {
  const todo = command({
    name: "todo",
    subcommands: [
      { name: "add", args: [{ name: "item", type: "string" }] },
      { name: "clear" },
      { name: "sort", args: [{ name: "by", type: { oneOf: ["date", "Name", "day"] } }] },
    ],
  });

  it.each([
    ["todo Add Milk.", { item: "Milk." }],
    ["todo ＡＤＤ Clear", { item: "Clear" }],
    ["todo sort DATE", { by: "date" }],
    ["todo sort name", { by: "Name" }],
    ["todo Sort ｄａｙ。", { by: "day" }],
    ["todo sort \u2068day\u2069 .", { by: "day" }],
    ["todo ADD", "Missing <item: str>."],
  ])("reads %j", (text, wanted) => {
    expect(outcome(todo, text)).toEqual(wanted);
  });

  it("prefers the exact reading", () => {
    const f = command("f [tone:'red'|'blue'] <what:text>");
    expect(outcome(f, "f Red roses")).toEqual({ what: "Red roses" });
    const unit = command("f <unit:'mb'|'Mb'>");
    expect([outcome(unit, "f Mb"), outcome(unit, "f Ｍｂ")]).toEqual([
      { unit: "Mb" },
      { unit: "Mb" },
    ]);
    expect(outcome(unit, "f MB")).toMatch(/does not fit/);
  });

  it("does not leave a choice over in a command that is not strict", () => {
    const f = command("f [tone:'red'|'blue']", { strict: false });
    expect(f.parse("f BLUE Sky").args).toEqual({ tone: "blue", $extra: ["Sky"] });
  });

  it("forgives an answer to a question too", () => {
    expect(todo.convert("sort.by", "Date.")).toBe("date");
  });

  it.each([
    ["todo sort da ?", ["date", "day"]],
    ["todo C —comp", ["clear"]],
    ["todo a ？", ["add <item: str>"]],
  ])("completes the partial word in %j", (text, wanted) => {
    const { output } = todo.parse(text);
    expect(output.kind).toBe("completion");
    expect(output.text.split("\n  ").slice(1)).toEqual(wanted);
  });
});

describe("numbers", () => {
  const f = command("f <n:float>");

  it.each([
    ["－１２．７５", -12.75],
    ["＋３", 3],
    ["–8", -8],
    ["ー８", -8],
    ["0。5", 0.5],
    ["٤٢", 42],
    ["۳٫۵", 3.5],
    ["१०८", 108],
    ["๙", 9],
    ["𝟡𝟘", 90],
    ["\u200f7\u200e", 7],
    ["7。", 7],
    ["7.5.", 7.5],
  ])("reads %j", (typed, n) => {
    expect(outcome(f, `f ${typed}`)).toEqual({ n });
  });

  it.each(["2²", "½", "①", "1,500", "1，5", "1、5", "--5", "7...", "\u202e12", "三"])(
    "refuses %j",
    (typed) => {
      expect(outcome(f, `f ${typed}`)).toMatch(/does not fit/);
    },
  );

  it("does not hand a number with a closing full stop to a later text", () => {
    expect(outcome(command("f <n:int=100> [why:text]"), "f 5。")).toEqual({ n: 5 });
  });

  it("reads a capture in the name, and other types", () => {
    expect(outcome(command("d{n:int}"), "d２０")).toEqual({ n: 20 });
    const g = command("g <on:bool> <ip:ip> <to:email> <link:url>");
    expect(
      outcome(g, "g Ｔｒｕｅ １０。０。０。１ al＠b.org \u2068https://b.org/Ａ\u2069。"),
    ).toEqual({
      on: true,
      ip: "10.0.0.1",
      to: "al@b.org",
      link: "https://b.org/Ａ",
    });
  });
});

describe("quotation marks", () => {
  const pair = command("f <a:str> <b:str>");

  it.each([
    "「a b」 「c d」",
    "「a b」「c d」",
    "『a b』　｢c d｣。",
    "«a b» « c d »",
    "»a b« ‹c d›",
    "＂a b＂ 〝c d〟",
    "“a b”“c d”。",
    '\u200e"a b"\u200e "c d".',
  ])("groups %j", (typed) => {
    expect(outcome(pair, `f ${typed}`)).toEqual({ a: "a b", b: "c d" });
  });

  it("keeps those that close nothing, and title marks", () => {
    expect(outcome(pair, "f 「雪」の宿 《三体》")).toEqual({ a: "「雪」の宿", b: "《三体》" });
  });
});

describe("free text", () => {
  const say = command({
    name: "say",
    args: [{ name: "words", type: "text" }],
    options: [{ names: ["-l", "--loud"] }],
  });

  it.each([
    "how does du -h round",
    "try tar --help",
    "-h shows sizes",
    "「こんにちは」",
    "「はい」「いいえ」 «oui ou non»",
    'she said "no way" and “left”.',
    "ＡＢＣ １２３。",
    "wait — what – really",
    "ls -L is not -loud",
    "👩\u200d💻 \u200b می\u200cروم",
    "W＝3 on 2031-01-02 10:30",
    "？",
  ])("keeps %j as it was typed", (words) => {
    expect(outcome(say, `say ${words}`)).toEqual({ words });
  });

  it.each([
    ['say "all of it"', { words: "all of it" }],
    ['say use "--loud" here', { words: "use --loud here" }],
    ["say hello —loud", { words: "hello", loud: true }],
    ["say —Loud hello", { words: "hello", loud: true }],
    ["say -h", "say <words: text>"],
    ["say —help", "say <words: text>"],
    ["say it was —loud and rude", 'Unexpected "—loud". Did you mean "--loud"?'],
  ])("reads %j", (text, wanted) => {
    expect(outcome(say, text)).toEqual(wanted);
  });

  it("keeps any sentence of words that are no option", () => {
    const letters = [..."aZ９Ａ。.「」«»＝、—！你\u200b"];
    const word = fc.string({ unit: fc.constantFrom(...letters), maxLength: 5 });
    const sentence = fc.array(
      word.map((one) => `${one}x`),
      { minLength: 1, maxLength: 6 },
    );
    fc.assert(
      fc.property(sentence, (words) => {
        expect(outcome(say, `say ${words.join(" ")}`)).toEqual({ words: words.join(" ") });
      }),
      { seed: 3301, numRuns: 300 },
    );
  });
});

describe("a date with its time", () => {
  const wake = command("wake <at:datetime> <why:text>");
  const local = (hour, minute) => new Date(2032, 6, 9, hour, minute);

  it.each([
    ["2032-07-09 18:45", local(18, 45)],
    ["2032/7/9　１８：４５", local(18, 45)],
    ["2032.7.9 6:45 PM", local(18, 45)],
    ["2032-07-09 18h45", local(18, 45)],
    ["2032-07-09, at 6pm", local(18, 0)],
    ["2032-07-09 12:05am", local(0, 5)],
    ["2032年7月9日 下午6点半", local(18, 30)],
    ["2032年7月9日18時45分", local(18, 45)],
    ["2032-07-09 18:45 UTC", new Date("2032-07-09T18:45Z")],
    ["2032-07-09 18:45:10 +08:00", new Date("2032-07-09T10:45:10Z")],
    ["2032-07-09", local(0, 0)],
  ])("reads %j as one value", (typed, at) => {
    expect(outcome(wake, `wake ${typed} 3 eggs`)).toEqual({ at, why: "3 eggs" });
  });

  it.each(["25:10", "18:45吃饭", "6.45pm", "18:45 EST", "晚上12点", "下午三点", "18:45-19:00x"])(
    "refuses the time %j, and does not run at midnight",
    (time) => {
      expect(outcome(wake, `wake 2032-07-09 ${time} eggs`)).toMatch(/does not fit <at/);
    },
  );

  it("does so after a text, in an option and in a keyword", () => {
    const at = { name: "at", type: "datetime" };
    const last = command("f <why:text> <at:datetime>");
    const option = command({ name: "f", options: [{ names: ["--on"], args: [at] }] });
    const keyword = command({ name: "f", args: [{ ...at, keyword: true }] });
    expect(outcome(last, "f feed cat 2032-07-09 8:05.")).toEqual({
      why: "feed cat",
      at: local(8, 5),
    });
    expect(outcome(option, "f --on 2032-07-09 8:05").at).toEqual(local(8, 5));
    expect(outcome(keyword, "f at=2032-07-09 8:05").at).toEqual(local(8, 5));
    expect(outcome(wake, "wake 2032-07-09 8:05")).toBe("Missing <why: text>.");
  });

  it("leaves the time to an argument that is made for it", () => {
    const args = [
      { name: "day", type: "datetime" },
      { name: "slot", type: /\d\d:\d\d/ },
    ];
    expect(outcome(command({ name: "f", args }), "f 2032-07-09 08:05")).toEqual({
      day: local(0, 0),
      slot: "08:05",
    });
  });
});
