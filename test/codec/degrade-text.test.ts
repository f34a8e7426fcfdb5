import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { defineCodec } from "../../src/codec/index.js";
import { Text, UniMessage } from "../../src/message/index.js";

/** What a platform with these capabilities shows of a message. */
function shown(message, capabilities = {}, options = {}) {
  const codec = defineCodec({
    platform: "plain",
    capabilities: {
      maxText: { size: 5000, unit: "utf16" },
      styles: [],
      mentions: [],
      media: {},
      ...capabilities,
    },
    render: ({ body }) => ({ action: "say", params: String(new UniMessage(body)) }),
  });
  return codec.export(message, options).parts[0].params;
}
const { markdown } = UniMessage;

describe("a style that carries meaning", () => {
  it.each([
    [markdown("~~¥80~~ ¥60"), "~~¥80~~ ¥60"],
    [Text(" old \n", "strikethrough"), " ~~old~~ \n"],
    [["It was ", Text("Ada", "spoiler")], "It was [spoiler: Ada]"],
    [Text("Ada", "spoiler", "strikethrough"), "[spoiler: ~~Ada~~]"],
    [markdown("> ~~[a](https://a.example)~~"), "> ~~a~~ (https://a.example)"],
  ])("is put in characters where it is lacking: %s", (message, expected) => {
    expect(shown(message)).toBe(expected);
  });

  it("gets no signs where it shows, or where losses are ignored", () => {
    expect(shown(markdown("~~a~~"), { styles: ["strikethrough"] })).toBe(
      "<strikethrough>a</strikethrough>",
    );
    expect(shown(markdown("~~a~~"), {}, { fallback: "ignore" })).toBe("a");
  });

  it("gets signs only around the code that cannot take it", () => {
    const capabilities = { styles: ["strikethrough", "code"], exclusiveStyles: ["code"] };
    expect(shown(markdown("~~use `x`~~"), capabilities)).toBe(
      "<strikethrough>use </strikethrough>~~<code>x</code>~~",
    );
  });
});

describe("an aligned table", () => {
  const table = markdown("Prices:\n\n|名字|n|\n|:-:|-:|\n|茶|100|\n||2|\n\n**End**");
  const records = "Prices:\n\n名字: 茶\nn: 100\n\nn: 2\n\n";

  it("becomes records where no font is fixed, also after it was stored", () => {
    expect(shown(table, { styles: ["bold"] })).toBe(`${records}<bold>End</bold>`);
    expect(shown(UniMessage.fromJSON(JSON.parse(JSON.stringify(table))))).toBe(`${records}End`);
  });

  it("stays aligned where inline code has a fixed font", () => {
    expect(shown(table, { styles: ["code"] })).toContain("-----+----");
  });

  it("stays inside its quote", () => {
    expect(shown(markdown("> |a|b|\n> |-|-|\n> |1|2|\n>\n> end"))).toBe("> a: 1\n> b: 2\n\n> end");
  });

  it.each([
    " id | name\n----+------\n  1 | Ada\n(1 row)",
    "a | b\n--+--\n1 | 2 | 3",
    "title\n-----\ntext",
  ])("is not seen in the code %j", (code) => {
    expect(shown(Text(code, "pre"))).toBe(code);
  });

  it("gives each cell back under its own heading", () => {
    const cell = fc.constantFrom("a", "名字", "x y", "1", "👍", "`p|q`", "-", "");
    const row = fc.tuple(cell, cell, cell).filter((cells) => cells.some(Boolean));
    const rule = fc.constantFrom("-", "-:", ":-:");
    const property = fc.property(
      fc.array(row, { minLength: 1 }),
      fc.tuple(rule, rule, rule),
      (rows, rules) => {
        const header = ["k", "二", "third"];
        const source = [header, rules, ...rows]
          .map((cells) => `| ${cells.join(" | ")} |`)
          .join("\n");
        const expected = rows.flatMap((cells) =>
          cells.flatMap((one, at) => (one ? `${header[at]}: ${one.replaceAll("`", "")}` : [])),
        );
        expect(shown(markdown(source)).match(/^.+: .+$/gm)).toEqual(expected);
      },
    );
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});
