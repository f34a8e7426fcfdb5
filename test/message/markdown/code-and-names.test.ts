import { describe, expect, it } from "vitest";
import { Text, UniMessage } from "../../../src/message/index.js";

const { markdown } = UniMessage;
const F = "```";

describe("the lines of a fence", () => {
  const block = (source) => {
    const [{ text, styles }] = markdown(source).segments;
    return [text.slice(styles[0].start, styles[0].end), styles[0].language];
  };

  it.each([
    "DELETE FROM logs",
    "早上好，各位",
    "run(7)",
    '{"k": 2,',
    "export A=1",
    "db:",
    "a\\.b c",
  ])("keeps %j on the opening line as code", (line) => {
    expect(block(`${F}${line}\nmore\n${F}`)).toEqual([`${line}\nmore`, undefined]);
  });

  it.each([
    ['ts title="b.ts"', "ts"],
    ["{python}", "{python}"],
    ["c#", "c#"],
    ["go {2,4-6}", "go"],
    ["rust,ignore", "rust,ignore"],
  ])("takes %j as a label", (info, language) => {
    expect(block(`${F}${info}\nx\n${F}`)).toEqual(["x", language]);
  });

  it("parts a language from the code after it", () => {
    expect(block(`${F}js go(1)\ngo(2)\n${F}`)).toEqual(["go(1)\ngo(2)", "js"]);
  });

  it("closes at the end of a line of code", () => {
    expect(String(markdown(`${F}go(1)\ngo(2)${F}\nthen **rest**`))).toBe(
      "<pre>go(1)\ngo(2)</pre>\n\nthen <bold>rest</bold>",
    );
    const text = `${F}\ngo()${F}\n<think>hm</think>\nDone`;
    expect(markdown(text, { hideThinking: true }).extractPlainText()).toBe("go()\n\nDone");
  });

  it.each([`/// ${F}\n/// f()\n/// ${F}\nfn f()`, `start with ${F}\nx`])(
    "stays open in %j",
    (code) => {
      expect(block(`${F}\n${code}\n${F}`)[0]).toBe(code);
    },
  );
});

it.each([
  "db:\n  host: a\n  pool:\n    size: 4\n  tags:\n    - x\n    - y",
  "def g(n):\n    if n:\n        return 3\n\n    # else\n    return 4",
  'Traceback (most recent call last):\n  File "m.py", line 9\n    go()\nKeyError: 2',
  "if (a) {\n\tb();\n}",
  "获奖 赵*强 孙*丽 欧*娜",
  "陈*东和刘*芳",
  "陈**和刘**到了",
  "(*_*) hm (*_*)",
  "*_* wow *_*",
  "sed 's/\\-/+/g'",
  "grep '\\[x'",
  "dir\\\\sub",
  "1. Ann\n1. Ben\n1. Cy\n4. Di",
])("keeps every character of %j", (source) => {
  expect(markdown(source).segments).toEqual([Text(source)]);
});

it.each([
  ["**€3**or**€8**", "<bold>€3</bold>or<bold>€8</bold>"],
  ["**$3**or**$8**", "<bold>$3</bold>or<bold>$8</bold>"],
  ["Buy:\n  - tea\n  - jam", "Buy:\n\n• tea\n• jam"],
])("reads the markup of %j", (source, wanted) => {
  expect(String(markdown(source))).toBe(wanted);
});

it("tells an exclamation before a link from an image", () => {
  const link = markdown("成功了![详情](https://b.example/run/4)");
  expect(link.extractPlainText()).toBe("成功了!详情");
  expect(link.segments[0].styles).toMatchObject([{ url: "https://b.example/run/4" }]);
  expect(markdown("结果![猫](https://b.example/4.png)").segments[1].type).toBe("image");
});

describe("options", () => {
  it.each(["<think >a</think >", '<reasoning effort="low" n=2>a</reasoning>'])(
    "hides %j",
    (block) => {
      expect(String(markdown(`${block}Yes`, { hideThinking: true }))).toBe("Yes");
    },
  );

  it("hides reasoning between backticks that stand for apostrophes", () => {
    const text = "I`m <think>hm</think> sure it`s so";
    expect(String(markdown(text, { hideThinking: true }))).toBe("I`m sure it`s so");
  });

  it("refuses an unknown option, but not the index that map passes", () => {
    expect(() => markdown("a", { hide_thinking: true })).toThrow('no option "hide_thinking"');
    expect(["a", "b"].map(markdown).map(String)).toEqual(["a", "b"]);
  });
});
