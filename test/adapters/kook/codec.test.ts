import { describe, expect, it } from "vitest";
import { Cards, codec, GuildEmoji, Item } from "../../../adapters/kook/codec.js";
import { Button, Card, command, File, Image, Text, Voice } from "../../../src/index.js";
import { payloads } from "./samples.js";

const read = (content: string) => codec.import({ type: 9, content }).segments;
const written = (message) => codec.export(message).parts.map(({ params }) => params.content);
const segments = (name: string) => codec.parseEvent(payloads[name]).message.segments;
const raw = Uint8Array.of(1);

describe("KMarkdown", () => {
  it.each([
    ["***x***", [Text("x", "bold", "italic")]],
    ["(ins)a\nb(ins)", [Text("a\nb", "underline")]],
    ["`**x** (met)1(met)`", [Text("**x** (met)1(met)", "code")]],
    ["```js\n f()```", [Text(" f()", { style: "pre", language: "js" })]],
    ["> a\nb", [Text("a\nb", "quote")]],
    [
      "[a\\-b](https://e.example/a\\-b)",
      [Text("a-b", { style: "link", url: "https://e.example/a-b" })],
    ],
    ["[a](javascript:b)", [Text("[a](javascript:b)")]],
    [
      "\\(met\\)all\\(met\\) C:\\new 12:30:45 2 * 3 * 4",
      [Text("(met)all(met) C:\\new 12:30:45 2 * 3 * 4")],
    ],
  ])("reads %j", (content, expected) => {
    expect(read(content)).toEqual(expected);
  });

  it("reads a rich message with its quote, and writes it back", () => {
    const [reply, ...rest] = segments("rich");
    expect(reply).toMatchObject({ id: "aa-00", user: "1000000077" });
    expect(reply.message.segments).toEqual([Text("old", "strikethrough")]);
    expect(rest[0]).toMatchObject({ target: "2000000002", display: "helper" });
    expect(codec.export([reply, ...rest]).parts).toEqual([
      {
        action: "message/create",
        params: { type: 9, content: payloads.rich.d.content, quote: "aa-00" },
      },
    ]);
  });

  it("escapes text, and leaves an address whole", () => {
    expect(written([Text("v1.2", "bold"), " (rc-1) a_b! :smile: https://e.example/a-b"])).toEqual([
      "**v1.2** \\(rc-1\\) a_b! \\:smile: https://e.example/a-b",
    ]);
  });

  it("sends a short code back as it came", () => {
    expect(read("hi :smile:")[1]).toMatchObject({ type: "emoji", name: "smile" });
    expect(written(read("hi :smile:"))).toEqual(["hi :smile:"]);
  });

  it("closes the marks inside a link on each line", () => {
    const link = { style: "link", url: "https://e.example/" } as const;
    expect(written(Text("a\nb", link, "bold"))).toEqual([
      "[**a**](https://e.example/)\n[**b**](https://e.example/)",
    ]);
  });

  it("keeps an empty line from ending a quote", () => {
    expect(written([Text("a\n\nb", "quote"), "c"])).toEqual(["> a\n\u200b\nb\n\nc"]);
  });

  it.each(["*a ", "**a", "[a", "(ins)(spl)`", "\n> ```", "(emj)a", ":a"])(
    "reads a long run of %j",
    (piece) => {
      expect(read(piece.repeat(5000)).length).toBeGreaterThan(0);
    },
  );
});

describe("events", () => {
  it("reads the old text type by its lists of mentions", () => {
    const found = segments("legacy");
    expect(
      found.filter(({ type }) => type !== "text").map(({ type, target }) => target ?? type),
    ).toEqual(["42", "77", "9", "atAll"]);
    expect(found.at(-1)).toEqual(Text(" @x#1 *a*"));
  });

  it("reads users' files and pictures out of cards, and keeps other cards whole", () => {
    expect(segments("file")).toMatchObject([{ type: "file", name: "周报 (终).pdf", size: 90 }]);
    expect(segments("mixed")).toMatchObject([
      Text("before", "bold"),
      { type: "image" },
      Text("after"),
    ]);
    expect(Cards.is(segments("card")[0])).toBe(true);
    expect(written(segments("card")[0])).toEqual([payloads.card.d.content]);
  });

  it("gives the words and media of a framed card after it, also in a quote", () => {
    const picture = (name) => ({ type: "image", src: `https://img.example.com/${name}.png` });
    const modules = [
      { type: "header", text: "Raid" },
      { type: "section", text: { type: "kmarkdown", content: "**8pm**" }, accessory: picture("a") },
      { type: "section", text: { type: "paragraph", cols: 2, fields: ["Tank", "Healer"] } },
      { type: "action-group", elements: [{ type: "button", text: "Join", value: "j" }] },
      { type: "context", elements: [{ type: "plain-text", content: "*by* Lu" }, picture("b")] },
      { type: "audio", title: "horn.mp3", src: "https://img.example.com/c" },
    ];
    const card = { type: 10, content: JSON.stringify([{ type: "card", theme: "info", modules }]) };
    const quoting = { type: 9, content: "ok", extra: { quote: { id: "aa-09", ...card } } };
    for (const message of [codec.import(card), codec.import(quoting).at(0).message]) {
      expect(message.segments.map(({ text, url, type }) => text ?? url ?? type)).toEqual([
        "card",
        "Raid\n8pm",
        "https://img.example.com/a.png",
        "Tank\nHealer\n*by* Lu",
        "https://img.example.com/b.png",
        "https://img.example.com/c",
      ]);
    }
  });

  it.each([
    [
      "image",
      { user: { name: "小梅" }, chat: { id: "4000000000000070", guild: "5000000000000070" } },
    ],
    ["press", { type: "action", data: "yes", messageId: "aa-02", chat: { kind: "channel" } }],
    ["directPress", { type: "action", chat: { id: "1000000077", kind: "private" } }],
    ["edited", { name: "message_edited", message: { segments: [Text("new", "bold")] } }],
    ["reaction", { name: "reaction_added", messageId: "aa-05", chat: { kind: "private" } }],
    ["joined", { name: "member_joined", user: { id: "42" } }],
  ])("reads the %s event", (name, expected) => {
    expect(codec.parseEvent(payloads[name])).toMatchObject(expected);
  });

  it("has tokens that work as command arguments", () => {
    const use = command({
      name: "use",
      args: [
        { name: "emoji", type: GuildEmoji },
        { name: "item", type: Item },
      ],
    });
    const result = use.parse([...read("use (emj)yum(emj)[5/Ab]"), ...segments("item")]);
    expect(result.query("emoji").origin.native.name).toBe("yum");
    expect(result.query("item").origin.native.data.item_id).toBe(10001);
  });
});

describe("cards", () => {
  it("lays out text, media and buttons in their order", () => {
    const buttons = [1, 2, 3, 4, 5].map((n) => Button(`b${n}`, { data: `${n}` }));
    const [content] = written(["a", Image({ raw }), "b", File({ raw, name: "f" }), ...buttons]);
    expect(
      JSON.parse(content)[0]
        .modules.map(({ type }) => type)
        .join(" "),
    ).toBe("section container section file action-group action-group");
  });

  it.each([
    [Voice({ raw }), "audio"],
    [Image({ raw, mimeType: "image/webp" }), "file"],
  ])("sends what a card cannot show as the nearest module", (media, type) => {
    const { parts, losses } = codec.export(media);
    expect([JSON.parse(parts[0].params.content)[0].modules[0].type, losses.length]).toEqual([
      type,
      1,
    ]);
  });

  it.each(
    [
      { title: "Patch 2", description: "Notes", color: 255, fields: [{ name: "a", value: "b" }] },
      [{ type: "section", text: { type: "mrkdwn", text: "Notes" } }],
      { type: "AdaptiveCard", body: [] },
    ].map((card) => JSON.stringify(card)),
  )("degrades another platform's card: %s", (json) => {
    const { parts, losses } = codec.export(["Read this", Card("json", json)]);
    expect(parts.map(({ params }) => params.type)).toEqual([9]);
    expect(losses).toMatchObject([{ type: "card", kind: "degraded" }]);
  });

  it.each([
    [[], "1 to 50 modules"],
    [Array(51).fill({ type: "divider" }), "1 to 50 modules"],
    [[{ type: "header", text: "x".repeat(101) }], "100 characters"],
    [[{ type: "action-group", elements: Array(5).fill({ type: "button" }) }], "1 to 4"],
    [
      [{ type: "section", text: { type: "kmarkdown", content: "x".repeat(5001) } }],
      "5000 characters",
    ],
  ])("reports a card that KOOK would refuse (%#)", (modules, reason) => {
    const { losses } = codec.export(Card("json", JSON.stringify({ type: "card", modules })));
    expect(losses).toMatchObject([{ reason: expect.stringContaining(reason) }]);
  });
});
