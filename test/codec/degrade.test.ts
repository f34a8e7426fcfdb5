import { describe, expect, it } from "vitest";
import { styledText } from "../../src/codec/index.js";
import {
  At,
  AtAll,
  Button,
  Card,
  defineSegment,
  Emoji,
  ExportError,
  File,
  Forward,
  Image,
  Other,
  Reply,
  Text,
  Voice,
} from "../../src/message/index.js";
import { from, lost, outline, smallCodec } from "./small-codec.js";

const plain = smallCodec();
const url = "https://example.com/a.png";
const link = { style: "link", url };
const bodyOf = ({ parts }) => parts[0].params.body;

describe("fallbacks", () => {
  it.each([
    [At("user", "1", "Ada"), "a@Ada b", "a[at]b"],
    [At("channel", "1", "news"), "a#news b", "a[at]b"],
    [AtAll({ here: true }), "a@here b", "a[atAll]b"],
    [Emoji("1", "wave"), "a[wave]b", "a[emoji]b"],
    [Image({ url }), `a[image]${url} b`, "a[image]b"],
    [File({ raw: Uint8Array.of(1), name: "q3.json" }), "a[file]q3.json b", "a[file]b"],
    [Reply("7", "earlier\nwords"), "a\n> earlier words\nb", "a[reply]b"],
    [Card("xml", "<a/>"), "a[xml]b", "a[card]b"],
    [Other("far", { type: "dice" }), "a[dice]b", "a[other]b"],
    [Button("Docs", { url }), `a\nDocs (${url})\nb`, "a[button]b"],
    [Button("Yes"), "ab\n1. Yes", "a[button]b"],
    [
      Forward([{ user: { name: "Ada" }, message: "hi" }, { id: "4" }]),
      "a\n[forward]\nAda: hi\n[message]\nb",
      "a[forward]b",
    ],
  ])("each treat an unsupported $type their way", (segment, auto, text) => {
    const message = ["a", segment, "b"];
    for (const [fallback, shown, kind] of [
      ["auto", auto, "degraded"],
      ["text", text, "degraded"],
      ["ignore", "ab", "dropped"],
    ]) {
      const result = plain.export(message, { fallback });
      expect([outline(result), lost(result)]).toEqual([[shown], [`1 ${segment.type} ${kind}`]]);
    }
    expect(() => plain.export(message, { fallback: "forbid" })).toThrow(ExportError);
  });

  it("forbid allows a split, and lists every loss", () => {
    expect(plain.export("x".repeat(150), { fallback: "forbid" }).parts).toHaveLength(2);
    const message = [Reply("1"), Text("a", "bold")];
    expect(() => plain.export(message, { fallback: "forbid" })).toThrow(
      expect.objectContaining({
        code: "loss",
        losses: [
          { index: 0, type: "reply", kind: "dropped", reason: "replies are not supported" },
          { index: 1, type: "text", kind: "degraded", reason: "the bold style is not supported" },
        ],
      }),
    );
  });

  it("must be one of the four", () => {
    expect(() => plain.export("a", { fallback: "drop" })).toThrow(/auto, text, ignore, forbid/);
  });

  it.each([
    ["", []],
    [" \n", ["0 text dropped"]],
  ])("send nothing for %j", (text, losses) => {
    const result = plain.export(text);
    expect([result.parts, lost(result)]).toEqual([[], losses]);
  });
});

describe("styles", () => {
  it.each([
    [Text("docs", link), `docs (${url})`, "docs"],
    [Text(url, link), url, url],
    [Text("a\nb", "quote"), "> a\n> b", "a\nb"],
  ])("that are lost are spelled out, unless ignored (%#)", (text, auto, ignored) => {
    expect(outline(plain.export(text))).toEqual([auto]);
    expect(outline(plain.export(text, { fallback: "ignore" }))).toEqual([ignored]);
  });

  it("are reported once for each reason and segment", () => {
    const spans = [0, 2, 4].map((start) => ({ style: "bold", start, end: start + 1 }));
    const result = plain.export([styledText("a b c", spans), Text("d", "bold", "italic")]);
    expect(result.losses.map(({ index }) => index)).toEqual([0, 1, 1]);
  });

  it("give way inside an exclusive one, also where it stands in for a code block", () => {
    const codec = smallCodec({ styles: ["bold", "code"], exclusiveStyles: ["code"] });
    const text = styledText("abcdef", [
      { style: "bold", start: 0, end: 6 },
      { style: "pre", start: 1, end: 5 },
      { style: "code", start: 2, end: 3 },
    ]);
    expect(bodyOf(codec.export(text))[0].styles).toEqual([
      { style: "bold", start: 0, end: 1 },
      { style: "code", start: 1, end: 5 },
      { style: "bold", start: 5, end: 6 },
    ]);
  });

  it("never end inside a surrogate pair", () => {
    const text = styledText("🎲🎲🎲", [{ style: "bold", start: 1, end: 3 }]);
    expect(bodyOf(smallCodec({ styles: ["bold"] }).export(text))[0].styles).toEqual([
      { style: "bold", start: 0, end: 4 },
    ]);
  });

  it("make no link of a scheme that the platform refuses", () => {
    const text = Text("go", { style: "link", url: "javascript:x" });
    const result = smallCodec({ styles: ["link"] }).export(text);
    expect([bodyOf(result), lost(result)]).toEqual([
      [Text("go (javascript:x)")],
      ["0 text degraded"],
    ]);
  });
});

describe("ids", () => {
  const rules = { refuse: ({ target }) => (target === "x" ? "not a number" : undefined) };
  const codec = smallCodec({ mentions: ["user"], reply: true }, rules);

  it.each([
    [At("user", "1", "Ada"), "<at:1>"],
    [from("small", At("user", "1", "Ada")), "<at:1>"],
    [from("far", At("user", "1", "Ada")), "@Ada"],
    [At("user", "x", "Ada"), "@Ada"],
    [[Reply("9007199254740993"), "hi"], "^9007199254740993 hi"],
    [[Reply("1"), Reply("2", "second"), "hi"], "^1 > second\nhi"],
    [[from("far", Reply("7", Image({ id: "s", sticker: true }))), "nice"], "> [sticker]\nnice"],
  ])("hold only where they are local and well formed (%#)", (message, shown) => {
    expect(outline(codec.export(message))).toEqual([shown]);
  });
});

describe("media", () => {
  const alone = { placement: "alone" };
  const codec = smallCodec({ media: { image: { ...alone, maxBytes: 2 }, file: alone } });
  const sent = (segment, options) => codec.export(segment, options).parts[0].params.blocks[0];

  it("goes as the nearest type, without the id of its own", () => {
    expect(sent(Voice({ id: "v", url }))).toEqual({ type: "file", url });
    expect(sent(Image({ raw: Uint8Array.of(1, 2, 3) })).type).toBe("file");
    expect(lost(codec.export(Voice({ url })))).toEqual(["0 voice degraded"]);
  });

  it("keeps a foreign public URL, and no foreign id", () => {
    expect(sent(from("far", Image({ id: "i", url })))).toEqual({ type: "image", url });
  });

  it.each([
    "http://10.0.0.1/a",
    "http://[::1]/a",
    "http://localhost./a",
    "http://nas.local/a",
    "https://example.com/a?accessToken=t",
    "file:///etc/hosts",
  ])("never shows the received address %s", (address) => {
    expect(outline(codec.export(from("far", Image({ url: address }))))).toEqual(["[image]"]);
  });

  it("is left to the bot that can download it", () => {
    const received = from("far", Image({ id: "i" }));
    expect(sent(received, { holder: () => "other" })).toEqual({
      type: "image",
      transfer: received,
    });
  });

  it("degrades if even that bot has nothing to fetch it by", () => {
    const received = from("far", { type: "image", name: "a.png" });
    expect(outline(codec.export(received, { holder: () => "other" }))).toEqual(["[image]a.png"]);
  });

  it("is read from a data URL", () => {
    expect(sent(Image({ url: "data:image/png;base64,AQI=" }))).toEqual({
      type: "image",
      raw: Uint8Array.of(1, 2),
      size: 2,
      mimeType: "image/png",
    });
  });
});

describe("a custom segment", () => {
  const Stars = defineSegment("stars", {
    render: (count, platform) => (platform === "small" && count > 2 ? `${count}/5` : undefined),
    degrade: (count) => Text("*".repeat(count), "bold"),
  });

  it.each([
    [Stars(4), "auto", "4/5", 0],
    [Stars(2), "auto", "**", 2],
    [Stars(2), "text", "[stars]", 1],
    [{ type: "custom", name: "moons", data: 1 }, "auto", "[moons]", 1],
  ])("renders or degrades (%#)", (segment, fallback, shown, losses) => {
    const result = plain.export(segment, { fallback });
    expect([outline(result), lost(result)]).toEqual([
      [shown],
      Array(losses).fill("0 custom degraded"),
    ]);
  });

  it("ends even if it stands in for itself", () => {
    const Loop = defineSegment("loop", { degrade: () => Loop(0) });
    expect(plain.export(Loop(0)).losses.at(-1).reason).toMatch(/nested more than 16 deep/);
  });
});

describe("a degrade rule", () => {
  const wave = Emoji("1", "wave");

  it.each([
    [{ emoji: ({ name }, platform) => `:${name}@${platform}:` }, "a:wave@small:", "degraded"],
    [{ emoji: () => undefined }, "a[wave]", "degraded"],
    [{ emoji: () => "" }, "a", "dropped"],
    [{ emoji: (emoji) => ["emoji ", emoji] }, "aemoji [wave]", "degraded"],
  ])("goes before the fallback, once (%#)", (degrade, shown, kind) => {
    const result = plain.export(["a", wave], { degrade });
    expect([outline(result), lost(result)]).toEqual([[shown], [`1 emoji ${kind}`]]);
  });

  it("is not asked about what the platform shows", () => {
    const result = smallCodec({ emoji: true }).export(wave, { degrade: { emoji: () => "no" } });
    expect(outline(result)).toEqual(["<emoji:wave>"]);
  });

  it("for text is asked when a style would be lost", () => {
    const degrade = { text: ({ text }) => "#".repeat(text.length) };
    const result = plain.export(["it was ", Text("Ada", "spoiler")], { degrade });
    expect([outline(result), lost(result)]).toEqual([["it was ###"], ["1 text degraded"]]);
  });
});

describe("a forward", () => {
  const codec = smallCodec({ size: 10, forward: { placement: "alone", by: ["id", "nodes"] } });
  const sent = (forward) => codec.export(forward).parts[0].params.blocks[0];
  const user = { id: "1", name: "Ada" };

  it("goes by id where the platform holds it", () => {
    expect(sent(Forward([{ message: "hi" }], "f"))).toEqual({
      type: "forward",
      id: "f",
      nodes: [],
    });
  });

  it("from elsewhere goes in full, without ids, and split", () => {
    const forward = from("far", Forward([{ id: "m", user, message: "first part two" }], "f"));
    expect(JSON.parse(JSON.stringify(sent(forward)))).toEqual({
      type: "forward",
      nodes: ["first ", "part two"].map((text) => ({
        user: { name: "Ada" },
        message: [Text(text)],
      })),
    });
  });

  it("has the losses of its content under its own index, once each", () => {
    const nodes = [1, 2].map(() => ({ user, message: Text("hi", "bold") }));
    expect(lost(codec.export(["a", Forward(nodes)]))).toEqual(["1 forward degraded"]);
  });
});
