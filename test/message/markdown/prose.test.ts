import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { UniMessage } from "../../../src/message/index.js";
import { LITERAL_BLOCKS, LITERAL_PHRASES } from "./prose.js";

const LANGUAGES = [
  {
    words: ["Please check", "we found", "and then"],
    marked: ["really", "Note:", '"this one"', "50%"],
    gap: " ",
    stops: [". ", ", ", "; "],
  },
  {
    words: ["请检查", "结果是", "另外还有"],
    marked: ["重要", "注意：", "“这个”", "（可选）"],
    gap: "",
    stops: ["。", "，", "；"],
  },
  {
    words: ["たとえば", "結果は", "そして"],
    marked: ["重要", "「これ」", "注意！"],
    gap: "",
    stops: ["。", "、"],
  },
  {
    words: ["예를 들어", "결과는", "그리고"],
    marked: ["중요", "값(value)", "30%"],
    gap: "",
    stops: [". ", ", "],
  },
];
const SIGNS = { bold: "**", italic: "*", strikethrough: "~~", code: "`" };

const plain = (text) => ({ source: text, text });

/** Words, then a phrase without markup or words with a style, then more words. */
function clause({ words, marked, gap, stops }) {
  const word = fc.constantFrom(...words);
  const literal = fc.constantFrom(...LITERAL_PHRASES).map((phrase) => plain(` ${phrase} `));
  const styled = fc
    .tuple(fc.constantFrom(...marked), fc.constantFrom(...Object.entries(SIGNS)))
    .map(([text, [style, sign]]) => ({ source: sign + text + sign, text, style }));
  return fc
    .tuple(word, fc.oneof(literal, styled), word, fc.constantFrom(...stops))
    .map(([first, middle, last, stop]) => {
      const around = middle.style ? gap : "";
      return [plain(first + around), middle, plain(around + last + stop)];
    });
}

const paragraph = fc
  .constantFrom(...LANGUAGES)
  .chain((language) => fc.array(clause(language), { minLength: 1, maxLength: 6 }))
  .map((clauses) => [...clauses.flat(), plain("OK")]);

describe("realistic prose", () => {
  it("gets the styles that were meant, and keeps every other character", () => {
    const block = fc.option(fc.constantFrom(...LITERAL_BLOCKS).map(plain));
    const property = fc.property(paragraph, block, paragraph, (first, middle, last) => {
      const gap = plain("\n\n");
      const pieces = [...first, gap, ...(middle ? [middle, gap] : []), ...last];
      const [{ text, styles = [] }] = UniMessage.markdown(
        pieces.map(({ source }) => source).join(""),
      ).segments;
      expect(text).toBe(pieces.map((piece) => piece.text).join(""));
      expect(styles.map(({ style, start, end }) => [style, text.slice(start, end)])).toEqual(
        pieces.filter(({ style }) => style).map((piece) => [piece.style, piece.text]),
      );
    });
    fc.assert(property, { seed: 7, numRuns: 1000 });
  });
});
