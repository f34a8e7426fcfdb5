import fc from "fast-check";
import { At, command } from "unimessage";
import { expect, it, vi } from "vitest";

const settings = { seed: 8117, numRuns: 400 };
const boom = () => {
  throw new Error("boom");
};
const schema = (validate) => ({ "~standard": { version: 1, vendor: "test", validate } });
const types = [
  "int",
  "string",
  "at",
  "any",
  "url",
  "datetime",
  "ip",
  /a+/,
  { convert: boom },
  schema(boom),
  schema(async () => boom()),
];
const arg = fc.record(
  {
    type: fc.constantFrom(...types),
    optional: fc.boolean(),
    multi: fc.constantFrom("+", "*", 2),
    keyword: fc.boolean(),
    separators: fc.constantFrom(",", " ;"),
  },
  { requiredKeys: ["type"] },
);
const args = fc.array(arg, { maxLength: 5 }).map((list) =>
  list.map((one, at) => ({
    ...one,
    name: `a${at}`,
    keyword: one.keyword && (!one.multi || at === 0),
  })),
);
const words = [
  "1",
  "a",
  " ",
  " ",
  " ",
  '"',
  "“",
  "\\'",
  "--",
  "-o",
  "-vv",
  "=",
  ",",
  ".",
  "sub",
  "a0=",
  "a1=",
  "__proto__",
  "constructor",
  "-h",
  "?",
  "--shortcut add ",
  "$(x)",
  "{%0}",
  "\n",
  "\ud83d",
  "—",
  "＝",
  "「",
  "」",
  "。",
  "\u200b",
  "SUB",
  "2031-01-02 ",
  "9:30",
];
const pieces = fc.array(
  fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(...words) },
    fc.string({ unit: "binary" }),
    fc.constant(At("user", "1")),
  ),
  { maxLength: 20 },
);

it("throws on no input, and routes all that it answers", () => {
  const head = fc.constantFrom("/f ", "/f", "k ", "kx", "");
  fc.assert(
    fc.property(
      args,
      args,
      args,
      fc.boolean(),
      head,
      pieces,
      pieces,
      (main, ofOption, ofSub, flag, start, input, answer) => {
        const f = command({
          name: "f",
          prefixes: ["/"],
          args: main,
          options: [
            { names: ["-o"], args: ofOption, compact: flag },
            { names: ["-v"], action: "count" },
          ],
          subcommands: [{ name: "sub", args: ofSub }],
          shortcuts: [{ key: "k(x)?", args: ["{%1}", "{*,}", flag ? "{0}" : ""], wrapper: boom }],
          strict: flag,
          fuzzy: flag,
          contextValues: flag,
          chatShortcuts: flag,
        });
        const result = f.parse([start, input]);
        for (const one of [
          result,
          result.gap?.fill(answer) ?? result,
          f.fromValues({ a0: input, a1: answer[0] }),
        ]) {
          expect(one.matched).toBe(!one.error && !one.output);
          expect(one.allMatchedArgs).toBeTypeOf("object");
        }
        const text = [start, ...input].filter((piece) => typeof piece === "string").join("");
        const isRouted = [...f.route.heads, ...f.route.starts].some((one) =>
          text.trimStart().startsWith(one),
        );
        expect(isRouted || result.head === undefined).toBe(true);
      },
    ),
    settings,
  );
});

it("binds as a greedy backtracking search does", () => {
  const kinds = { int: "1", string: "[1a]", bool: "t" };
  const spec = fc.tuple(fc.constantFrom("int", "string"), fc.constantFrom("", "?", "+", "*"));
  fc.assert(
    fc.property(
      fc.array(spec, { maxLength: 5 }),
      fc.array(fc.constantFrom("1", "a"), { maxLength: 7 }),
      (specs, tokens) => {
        const list = specs.map(([type, mark], at) => ({
          name: `a${at}`,
          type,
          optional: mark === "?",
          multi: mark === "+" || mark === "*" ? mark : undefined,
        }));
        const result = command({ name: "f", args: list }).parse(`f ${tokens.join(" ")}`);
        const oracle = new RegExp(
          `^${specs.map(([type, mark]) => `(${kinds[type]}${mark})`).join("")}$`,
        );
        const bound = result.matched
          ? list.map(({ name }) => [result.args[name] ?? []].flat().join(""))
          : undefined;
        expect(bound).toEqual(oracle.exec(tokens.join(""))?.slice(1));
      },
    ),
    { ...settings, numRuns: 1500 },
  );
});

it("converts a token at most once for each argument", () => {
  const shapes = fc.array(fc.constantFrom({ optional: true }, { multi: "*" }, { multi: "+" }), {
    minLength: 1,
    maxLength: 30,
  });
  fc.assert(
    fc.property(shapes, fc.integer({ min: 1, max: 300 }), (list, length) => {
      let calls = 0;
      const type = { convert: () => ++calls };
      const all = [
        ...list.map((shape, at) => ({ name: `a${at}`, type, ...shape })),
        { name: "last", type: "at" },
      ];
      expect(command({ name: "f", args: all }).parse(`f${" x".repeat(length)}`).matched).toBe(
        false,
      );
      expect(calls).toBeGreaterThan(0);
      expect(calls).toBeLessThanOrEqual(list.length * length);
    }),
    { ...settings, numRuns: 100 },
  );
});

it("looks at each character a bounded number of times, also with unclosed quotes", () => {
  const f = command({
    name: "f",
    args: [
      { name: "a", multi: "*" },
      { name: "b", multi: "*" },
      { name: "k", keyword: true, multi: "*" },
    ],
    options: [
      { names: ["-v"], action: "count" },
      { names: ["-o"], args: [{ name: "x", separators: "," }] },
    ],
  });
  const steps = (input) => {
    const spies = ["charCodeAt", "charAt"].map((name) => vi.spyOn(String.prototype, name));
    f.parse(input);
    const count = spies[0].mock.calls.length + spies[1].mock.calls.length;
    for (const spy of spies) spy.mockRestore();
    return count;
  };
  const unit = fc.array(
    fc.constantFrom(
      '"a ',
      "'a ",
      "“a ",
      "\\'a ",
      "-vvx ",
      'k="a ',
      "-o a,",
      "a ",
      "「a ",
      "\u200b ",
      "—x ",
    ),
    { minLength: 1, maxLength: 4 },
  );
  fc.assert(
    fc.property(unit, (parts) => {
      const [short, long] = [20, 80].map((times) => steps(`f ${parts.join("").repeat(times)}`));
      expect(long).toBeLessThanOrEqual(short * 4.5);
    }),
    { ...settings, numRuns: 20 },
  );
});
