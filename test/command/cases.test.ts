import { At, command, Image, UniMessage } from "unimessage";
import { describe, expect, it } from "vitest";
import { outsideCases } from "../outside-cases.js";

function check(definition, input, { matched = true, error, query = {}, absent = [] }) {
  const result = command(definition).parse(input);
  expect(result.error?.kind).toBe(error);
  expect(result.matched).toBe(error ? false : matched);
  for (const [path, wanted] of Object.entries(query)) {
    const value = result.query(path);
    if (wanted === true) expect(value, path).toBeTruthy();
    else if (value instanceof UniMessage)
      expect(value.segments).toEqual(new UniMessage(wanted).segments);
    else expect(value, path).toEqual(wanted);
  }
  for (const path of absent) expect(result.find(path), path).toBe(false);
}

const ada = At("user", "31");
const picture = Image({ url: "https://example.net/p.png" });
const fetcher = {
  name: "fetch",
  args: [
    { name: "from", type: "string" },
    { name: "to", type: "string", optional: true },
  ],
  options: [
    { names: ["-r", "--retries"], args: [{ name: "n", type: "int" }] },
    { names: ["-s", "--silent"] },
    { names: ["-H"], args: [{ name: "header", type: "string" }], action: "append", compact: true },
    { names: ["-d", "--debug"], action: "count" },
    { names: ["--depth"], args: [{ name: "levels", type: "int", default: 2 }] },
    { names: ["--skip"], args: [{ name: "ids", type: "int", multi: "+" }] },
  ],
};
const db = {
  name: "db",
  options: [{ names: ["--quiet"] }],
  subcommands: [
    { name: "dump", options: [{ names: ["--gzip"] }], subcommands: [{ name: "all" }] },
    { name: "load", aliases: ["ld"], args: [{ name: "file", type: "string" }] },
  ],
};
const resize = {
  name: "resize",
  args: [
    { name: "file", type: "string" },
    { name: "w", type: "int", keyword: true },
    { name: "title", type: "string", keyword: true, default: "none" },
    { name: "meta", type: "string", keyword: true, multi: "*" },
  ],
};
const post = {
  name: "post",
  args: [{ name: "body", type: "string" }],
  options: [
    { names: ["-u"], dest: "user", args: [{ name: "id", type: "int" }] },
    { names: ["--anon"], dest: "user", action: { store: { id: 0 } } },
  ],
};
const pair = "pair <a:str> <b:str>";

describe("parsing", () => {
  it.each([
    ["every Unicode space separates", pair, "pair\u00a0x\u2003\ty", { query: { a: "x", b: "y" } }],
    ["curly quotes pair up", pair, "pair “x y” ‘it’s z’", { query: { a: "x y", b: "it’s z" } }],
    ["quotes may be empty", pair, 'pair "" y', { query: { a: "", b: "y" } }],
    ["a lone backslash is literal", pair, "pair D:\\t it's", { query: { a: "D:\\t", b: "it's" } }],
    ["a word may span two texts", pair, ["pa", "ir x", "x y"], { query: { a: "xx", b: "y" } }],
    ["a negative number is a value", "move <n:number>", "move -3", { query: { n: -3 } }],
    ["an int must be exact", "move <n:int>", "move 9007199254740993", { error: "invalid" }],
    ["the head is case-sensitive", "move", "Move", { error: "head" }],
    [
      "a compact alias takes its argument",
      { name: "go", aliases: ["g"], compact: true, args: [{ name: "n", type: "int" }] },
      "g5",
      { query: { n: 5 } },
    ],
    ["a name captures", "roll{n:int}d{sides:int}", "roll2d8", { query: { n: 2, sides: 8 } }],
    ["a capture must fit", "roll{n:int}", "rollx", { error: "head" }],
    [
      "an optional leaves the only word",
      "f [a:str] <b:str>",
      "f x",
      { query: { b: "x" }, absent: ["a"] },
    ],
    [
      "a list leaves what later arguments need",
      "f <a:int+> <b:int> <c:str>",
      "f 1 2 3 x",
      { query: { a: [1, 2], b: 3, c: "x" } },
    ],
    [
      "a double dash ends a list",
      "f <a:str+> <b:str+>",
      "f x -- y z",
      { query: { a: ["x"], b: ["y", "z"] } },
    ],
    [
      "a bounded list stops",
      { name: "f", args: [{ name: "a", multi: 2 }] },
      "f x y z",
      { error: "unexpected" },
    ],
    [
      "a list takes mentions",
      "f <who:At+> [pic:Image]",
      ["f", ada, " ", ada, picture],
      { query: { who: [ada, ada], pic: picture } },
    ],
    ["a sentence keeps its marks", "f <t:text>", "f so -- why ?", { query: { t: "so -- why ?" } }],
    ["a question mark may open a rest", "f <...r>", "f ? why", { query: { r: ["? why"] } }],
    ["text keeps its spaces", "f <t:text> <n:int>", "f a   b 4", { query: { t: "a   b", n: 4 } }],
    ["a rest starts after an optional", "f [n:int] <...r>", "f 4", { query: { r: ["4"] } }],
    ["a rest keeps quotes and help", "f <...r>", 'f "a" --help ', { query: { r: ['"a" --help'] } }],
    ["a string default is converted", "f <n:int=7>", "f", { query: { n: 7 } }],
    ["a literal union takes its words", "f <m:'on'|'off'|int>", "f off", { query: { m: "off" } }],
    [
      "a map converts",
      { name: "f", args: [{ name: "a", type: { map: { lo: 1 } } }] },
      "f lo",
      { query: { a: 1 } },
    ],
    [
      "a map has no inherited keys",
      { name: "f", args: [{ name: "a", type: { map: { lo: 1 } } }] },
      "f constructor",
      { error: "invalid" },
    ],
    [
      "a RegExp must fit whole",
      { name: "f", args: [{ name: "a", type: /a|b/g }] },
      "f ab",
      { error: "invalid" },
    ],
    [
      "hex, ip and url",
      "f <h:hex> <i:ip> <u:url>",
      "f 0xff ::1 example.net/a",
      { query: { h: 255, i: "::1", u: "example.net/a" } },
    ],
    [
      "a date with a zone",
      "f <d:datetime>",
      "f 2031-04-05T06:07Z",
      { query: { d: new Date("2031-04-05T06:07Z") } },
    ],
    ["a day that does not exist", "f <d:datetime>", "f 2031-02-30", { error: "invalid" }],
    [
      "options stand between arguments",
      fetcher,
      "fetch a -s b",
      { query: { from: "a", to: "b", silent: true } },
    ],
    ["name=value", fetcher, "fetch a --retries=4", { query: { "retries.n": 4, n: 4 } }],
    [
      "a quoted name is a value",
      fetcher,
      'fetch "-s"',
      { query: { from: "-s" }, absent: ["silent"] },
    ],
    [
      "append and count",
      fetcher,
      'fetch a -Hx -H"y z" -dd -d',
      { query: { "H.header": ["x", "y z"], debug: 3 } },
    ],
    [
      "an absent option has its default",
      fetcher,
      "fetch a",
      { query: { "depth.levels": 2 }, absent: ["debug"] },
    ],
    [
      "an option's list ends at a mismatch",
      fetcher,
      "fetch --skip 1 2 a",
      { query: { ids: [1, 2], from: "a" } },
    ],
    ["a flag shares a key", post, "post --anon hello", { query: { "user.id": 0, body: "hello" } }],
    [
      "flags of two levels",
      db,
      "db dump --gzip --quiet",
      { query: { "dump.gzip": true, quiet: true } },
    ],
    [
      "a dot leads to a subcommand",
      db,
      "db.dump --gzip --quiet",
      { query: { "dump.gzip": true, quiet: true } },
    ],
    ["dots go to any depth", db, "db.dump.all", { query: { "subcommands.dump.all": true } }],
    ["a dotted name takes a space", "db.dump", "db dump", {}],
    ["siblings follow each other", db, "db dump ld x", { query: { dump: true, "load.file": "x" } }],
    ["a subcommand is entered once", db, "db dump --quiet dump", { error: "unexpected" }],
    [
      "keywords come in any order",
      resize,
      'resize p --title="a b" x=1 w=3',
      { query: { w: 3, title: "a b", meta: { x: "1" } } },
    ],
    ["a keyword is required", resize, "resize p", { error: "missing" }],
    ["a keyword is typed", resize, "resize p w=wide", { error: "invalid" }],
    [
      "separators of a command",
      { name: "f", separators: ";", args: [{ name: "a" }, { name: "b" }] },
      "f;x y; z",
      { query: { a: "x y", b: "z" } },
    ],
    [
      "separators of an argument",
      { name: "f", args: [{ name: "a", multi: "+", separators: "," }] },
      "f x y,z",
      { query: { a: ["x y", "z"] } },
    ],
    [
      "separators of an option",
      {
        name: "f",
        options: [{ names: ["-p"], separators: ":", args: [{ name: "x" }, { name: "y" }] }],
      },
      "f -p:1:2",
      { query: { x: "1", y: "2" } },
    ],
    [
      "keepCrlf keeps lines together",
      { name: "f", keepCrlf: true, args: [{ name: "a" }] },
      "f x\ny",
      { query: { a: "x\ny" } },
    ],
    [
      "a soft name is a value first",
      { name: "f", args: [{ name: "a" }], options: [{ names: ["all"], softKeyword: true }] },
      "f all all",
      { query: { a: "all", all: true } },
    ],
    [
      "leftovers go to $extra",
      { name: "f", strict: false },
      ["f x", ada],
      { query: { $extra: ["x", ada] } },
    ],
    [
      "an inherited name is absent",
      "f [constructor:int]",
      "f",
      { absent: ["constructor", "toString"] },
    ],
  ])("%s", (_name, definition, input, wanted) => check(definition, input, wanted));

  for (const one of outsideCases("command-cases.json")) {
    it(`holds the outside case ${one.id}`, () => check(one.command, one.input, one.expect));
  }

  it("takes __proto__ as an ordinary key", () => {
    const { meta } = command(resize).parse("resize p w=1 __proto__=a constructor=b").args;
    expect(Object.entries(meta)).toEqual([
      ["__proto__", "a"],
      ["constructor", "b"],
    ]);
  });
});
