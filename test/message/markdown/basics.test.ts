import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Image, Text, UniMessage } from "../../../src/message/index.js";
import { mayReadLocalFile } from "../../../src/message/local-file.js";
import { displayWidth } from "../../../src/message/markdown/table.js";

const { markdown } = UniMessage;

describe("Markdown", () => {
  it.each([
    ["", ""],
    ["# Title\ntext", "<bold>Title</bold>\n\ntext"],
    [
      "**a *b*** ~~c~~ `&amp;`",
      "<bold>a <italic>b</italic></bold> <strikethrough>c</strikethrough> <code>&amp;</code>",
    ],
    ["a\r\nb  \nc\\\nd", "a\nb\nc\nd"],
    ["- a\n  - b\n    c\n- d", "• a\n  • b\n    c\n• d"],
    ["9. a\n\n   b\n1. c", "9. a\n   b\n10. c"],
    ["- [x] a\n- [ ] b", "☑ a\n☐ b"],
    ["1. [x] a\n\n2. b", "1. ☑ a\n2. b"],
    ["- a\n  ```\n  x\n   y\n  ```\n- b", "• a\n<pre>x\n y</pre>\n• b"],
    ["> a\n> > b\n> > c", "<quote>a\n\n> b\n> c</quote>"],
    ["a\n\n---", "a\n\n──────────"],
    [
      "&lt;&amp;lt;&#38;lt;&#x1F3B2;&eacute;&yuml;&omega;&mdash;&nope; \\&amp;\\*",
      "<&lt;&lt;🎲éÿω—&nope; &amp;*",
    ],
    ["x <b>y</b> List<T>\n\n<div>\n*a*\n</div>\n", "x <b>y</b> List<T>\n\n<div>\n*a*\n</div>"],
    [
      "[a](tg://user?id=1) [b](javascript:x) ops@example.org",
      "a (tg://user?id=1) b (javascript:x) ops@example.org",
    ],
    ["![a](/etc/hosts) ![](file:///a.png)", "a (/etc/hosts) file:///a.png"],
    ["**half [way](http", "**half [way](http"],
    ["```js\nopen", "<pre>open</pre>"],
  ])("reads %j", (source, expected) => {
    expect(String(markdown(source))).toBe(expected);
  });

  it("keeps addresses and languages", () => {
    const link = Text("a", { style: "link", url: "https://example.com/?a&b" });
    expect(markdown("[a](https://example.com/?a&amp;b)").segments).toEqual([link]);
    expect(markdown("[a][1]\n\n[1]: https://example.com/?a&b").segments).toEqual([link]);
    expect(markdown("```ts title\nx\n```").segments).toEqual([
      Text("x", { style: "pre", language: "ts" }),
    ]);
  });

  it("makes distrusted images, each followed by its alt text", () => {
    const message = markdown(
      "**a ![cat](https://example.com/c.png)**![](data:image/png;base64,AQI=)",
    );
    expect(message.segments).toEqual([
      Text("a ", "bold"),
      Image({ url: "https://example.com/c.png" }),
      Text("cat", "bold"),
      Image({ raw: Uint8Array.of(1, 2), mimeType: "image/png" }),
    ]);
    expect(message.get(Image).map(mayReadLocalFile)).toEqual([false, false]);
  });

  it("aligns a table by display width", () => {
    const table = markdown("| 名字 | n |\n|--|--:|\n| **👩‍🔧** | 100 |\n| a | 2 |");
    expect(table.segments).toEqual([
      Text("名字 |   n\n-----+----\n👩‍🔧   | 100\na    |   2", "pre"),
    ]);
    expect(String(markdown("|a|\n|-|\n|[b](https://c.example)|"))).toContain(
      "b (https://c.example)",
    );
  });

  it.each([
    ["e\u0301", 1],
    ["🇯🇵", 2],
    ["1️⃣", 2],
    ["❤️", 2],
    ["👍🏽", 2],
    ["ｱ한", 3],
    ["©1", 2],
  ])("counts %s as %i columns", (text, width) => {
    expect(displayWidth(text)).toBe(width);
  });

  it.each([
    "> ",
    "- ",
    "[",
    "*",
    "_a_ _",
    "> - a\n",
    "> a\nb\n",
    "![[a](",
    "=\n",
    "$a ",
    "\\[\n",
    "<!--\n",
    "<think>",
  ])("keeps the end of a long run of %j", (unit) => {
    expect(markdown(`${unit.repeat(3000)}end`).extractPlainText()).toMatch(/end$/);
  });

  it("keeps every style of a paragraph that is too dense to parse at once", () => {
    expect(markdown("**a b** c\n".repeat(500)).at(Text).styles).toHaveLength(500);
  });

  it("gives a valid message with all its words for any mix of markup", () => {
    const unit = fc.constantFrom(
      "*",
      "**",
      "_",
      "~~",
      "`",
      "\n",
      "\n\n",
      "> ",
      "- ",
      "1. ",
      "# ",
      "[",
      "]",
      "![",
      "](https://a.example)",
      "<",
      ">",
      "&",
      "\\",
      "  ",
      "\t",
      "字",
      "字",
      "\ud83c",
    );
    const property = fc.property(fc.string({ unit, maxLength: 30, size: "max" }), (source) => {
      // What follows a fence is its language, not text.
      fc.pre(!/~~~|```/.test(source));
      const message = markdown(source);
      expect(UniMessage.fromJSON(message.toJSON()).equals(message)).toBe(true);
      expect(message.extractPlainText().split("字").length).toBe(source.split("字").length);
    });
    fc.assert(property, { seed: 2, numRuns: 1500 });
  });
});
