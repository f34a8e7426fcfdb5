import h from "@satorijs/element";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { codec } from "../../../adapters/satori/codec.js";
import { parseElements, writeNode } from "../../../adapters/satori/elements.js";
import { At, Text } from "../../../src/index.js";
import { textOf } from "../../emulators/satori/satori.js";

const PIECES = [..."<>&\"' \n\t/=a字", "🎲", "&lt;", "&#39;", "<!--", "-->", "<b>", "</b>", "\r\n"];
const words = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((all) => all.join(""));
const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    words,
    fc.record({
      type: fc.constantFrom("b", "at", "kook:card", "x-y"),
      attrs: fc.dictionary(fc.constantFrom("id", "src"), fc.oneof(words, fc.boolean())),
      children: fc.array(tie("node"), { maxLength: 3 }),
    }),
  ),
}));

const toReference = (one) =>
  typeof one === "string" ? h.text(one) : h(one.type, one.attrs, ...one.children.map(toReference));
const fromReference = ({ type, attrs, children }) =>
  type === "text" ? attrs.content : { type, attrs, children: children.map(fromReference) };

describe("against @satorijs/element", () => {
  it.each([
    ["its writer", (tree) => tree.map(toReference).join("")],
    ["our writer", (tree) => tree.map(writeNode).join("")],
  ])("reads the same tree from %s", (_, write) => {
    const agrees = (tree) => {
      expect(parseElements(write(tree))).toEqual(h.parse(write(tree)).map(fromReference));
    };
    fc.assert(fc.property(fc.array(node, { maxLength: 4 }), agrees), { seed: 3, numRuns: 400 });
  });

  it("exports every character so that it arrives, line breaks included", () => {
    const arrives = (before, bold, after) => {
      const { parts } = codec.export([
        Text(before),
        At("user", "1"),
        Text(bold, "bold"),
        Text(after),
      ]);
      expect(textOf(parts[0].params.content)).toBe(before + bold + after);
    };
    fc.assert(fc.property(words, words, words, arrives), { seed: 5, numRuns: 400 });
  });
});

describe("by the standard", () => {
  it.each([
    ["if a<b then c", ["if a<b then c"]],
    ["1 < 2 > 0 </b> <!-- x", ["1 < 2 > 0 </b> <!-- x"]],
    ["<p>\n  <foo> bar\n  <!-- c -->\n</p>", [{ type: "p", children: ["<foo> bar"] }]],
    ["<b><i>x</b>y</i>", [{ type: "b", children: ["<i>x"] }, "y</i>"]],
    ["&#x1F3B2;&#127922; &amp;lt; &#9999999; &nbsp;", ["🎲🎲 &lt; &#9999999; &nbsp;"]],
    [`<x a='"' b="1>2" c no-d/>`, [{ attrs: { a: '"', b: "1>2", c: true, d: false } }]],
  ])("reads %j", (source, tree) => {
    expect(parseElements(source)).toMatchObject(tree);
  });

  it("survives deep nesting, and keeps the words", () => {
    const content = `${"<b>".repeat(20_000)}deep${"</b>".repeat(20_000)}`;
    expect(codec.import(content).extractPlainText()).toContain("<b>deep</b>");
  });
});
