import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { codec, Location } from "../../../adapters/feishu/codec.js";
import { At, Button, Card, command, Image, Reply, Text, Video, Voice } from "../../../src/index.js";
import { checkPart } from "../../emulators/feishu/feishu.js";
import { viewMarkdown } from "../../emulators/markdown-view.js";
import { event, mention, post, pressed, said, samples } from "./samples.js";

const segments = (payload) => codec.parseEvent(payload).message.segments;
const types = ({ parts }) => parts.map(({ params }) => params.msg_type);
const raw = Uint8Array.of(1, 2, 3);

describe("import", () => {
  it.each([
    ["@_user_1 @_user_10", ["ou_1", " ", "ou_10"]],
    ["@_user_12 apples", ["ou_1", "2 apples"]],
    ["@_user_7 ops@example.org", ["@_user_7 ops@example.org"]],
    ["x <b>y</b> @_all", ["x <b>y</b> ", "atAll"]],
  ])("resolves the placeholders in %s", (text, wanted) => {
    const mentions = [mention(1, "ou_1", "One"), mention(10, "ou_10", "Ten")];
    const read = segments(said("text", { text }, { mentions }));
    expect(read.map((one) => one.text ?? one.target ?? one.type)).toEqual(wanted);
  });

  it("reads every node of a post", () => {
    expect(segments(post)).toMatchObject([
      { text: "周报\n", styles: [{ style: "bold", end: 2 }] },
      { type: "at", target: "ou_lin", display: "小林" },
      {
        text: " ship notes",
        styles: [{ style: "bold" }, { style: "strikethrough" }, { start: 6 }],
      },
      { type: "emoji", id: "DONE" },
      { text: "\n" },
      { type: "image", id: "img_v3_chart" },
      { text: "\nx := 1\n", styles: [{ style: "pre", language: "go" }] },
      { type: "other" },
    ]);
  });

  it("reads a message as the API lists it", () => {
    const mentions = [{ key: "@_user_1", id: "ou_lin", name: "小林" }];
    const item = { msg_type: "text", body: { content: '{"text":"@_user_1"}' }, mentions };
    expect(codec.import(item).segments).toMatchObject([{ target: "ou_lin" }]);
  });

  it("takes a thread's root for the thread, and not for a quote", () => {
    const thread = { thread_id: "omt_1", root_id: "om_root", parent_id: "om_root" };
    const inside = codec.parseEvent(said("text", { text: "a" }, thread));
    expect([inside.chat.thread, inside.message.has(Reply)]).toEqual(["om_root", false]);
    const quoting = codec.parseEvent(said("text", { text: "a" }, { ...thread, thread_id: "" }));
    expect([quoting.chat.thread, quoting.message.has(Reply)]).toEqual([undefined, true]);
  });

  it("gives a native segment to a command", () => {
    const weather = command({ name: "weather", args: [{ name: "place", type: Location }] });
    const place = segments(said("location", { name: "外滩", latitude: "31.24" }));
    const result = weather.parse([Text("weather "), ...place]);
    expect(result.query("place").origin.native.content.latitude).toBe("31.24");
  });

  const ids = { open_id: "ou_lin" };
  it.each([
    [pressed({ value: { vote: 1 } }), { type: "action", data: '{"vote":1}' }],
    [pressed({ option: "b", value: { field: 1 } }), { data: "b", messageId: "om_sent1" }],
    [
      event("application.bot.menu_v6", { operator: { operator_id: ids }, event_key: "help" }),
      { type: "action", data: "help", chat: { id: "ou_lin", kind: "private" } },
    ],
    [
      event("im.chat.member.user.added_v1", {
        chat_id: "oc_team",
        operator_id: { open_id: "ou_ada" },
        users: [{ name: "小林", user_id: ids }],
      }),
      { name: "member_joined", user: { id: "ou_lin", name: "小林" }, chat: { id: "oc_team" } },
    ],
    [
      event("im.message.reaction.created_v1", { message_id: "om_1", user_id: ids }),
      { name: "reaction_added", messageId: "om_1", user: { id: "ou_lin" } },
    ],
    [
      event("im.message.reaction.deleted_v1", { reaction_type: { emoji_type: "DONE" } }),
      { name: "reaction_removed", message: { segments: [{ type: "emoji", id: "DONE" }] } },
    ],
    [event("contact.user.created_v3", {}), { type: "notice", name: "contact_user_created_v3" }],
    [
      {
        type: "event_callback",
        uuid: "u1",
        ts: "1790000000.5",
        event: { type: "p2p_chat_create" },
      },
      { name: "p2p_chat_create", id: "u1", time: 1_790_000_000_500 },
    ],
    [{ header: { event_type: "x", create_time: "1790000000123456" } }, { time: 1_790_000_000_123 }],
    [{ encrypt: "AAAA" }, { name: "unknown" }],
  ])("reads event %#", (payload, wanted) => {
    expect(codec.parseEvent(payload)).toMatchObject(wanted);
  });
});

describe("export", () => {
  it("sends text as a post's nodes, where a tag stays text", () => {
    const text = '<at user_id="all"></at>';
    const { parts, losses } = codec.export([`${text}\n\n`, Text("b", "bold"), At("user", "ou_1")]);
    expect(losses).toEqual([]);
    expect(parts[0].params.content.zh_cn.content).toEqual([
      [{ tag: "text", text }],
      [{ tag: "text", text: "" }],
      [
        { tag: "text", text: "b", style: ["bold"] },
        { tag: "at", user_id: "ou_1" },
      ],
    ]);
  });

  it("writes as Markdown only the lines with code or a quote", () => {
    const { parts, losses } = codec.export([
      "a_b\n",
      At("user", "ou_1"),
      " *run* ",
      Text("x`y", "code"),
      " https://e.example/a_b\n",
      Text("one\n# two", "quote"),
      "\nend",
    ]);
    const code = '<at user_id="ou_1"></at> &#42;run&#42; ``x`y`` https&#58;//e.example/a&#95;b';
    expect([losses, ...parts[0].params.content.zh_cn.content.flat()]).toEqual([
      [],
      { tag: "text", text: "a_b" },
      { tag: "md", text: code },
      { tag: "md", text: "> one\n> &#35; two" },
      { tag: "text", text: "end" },
    ]);
  });

  it.each([
    [Text("a", "underline", "code"), /underlined/],
    [Text('<at user_id="all"></at>', "code"), /mention/],
  ])("reports what Markdown cannot hold (%#)", (message, reason) => {
    expect(codec.export(message).losses).toMatchObject([{ reason: expect.stringMatching(reason) }]);
  });

  it("lets no mention form from two pieces of code", () => {
    const pieces = ["<a", 't user_id="all"></at>'].map((piece) => Text(piece, "code"));
    expect(JSON.stringify(codec.export(pieces).parts)).not.toContain("<at");
  });

  it("sends a received post back as it was", () => {
    const { message } = codec.parseEvent(post);
    const { parts, losses } = codec.export(message);
    const again = codec.import({
      msg_type: "post",
      content: JSON.stringify(parts[0].params.content),
    });
    expect([losses, again.extractPlainText()]).toEqual([[], message.extractPlainText()]);
    expect(again.segments.map(({ type }) => type)).toEqual(
      message.segments.map(({ type }) => type),
    );
  });

  it.each([
    [Voice({ raw, name: "a.opus" }), "audio", 0],
    [Voice({ raw, name: "a.mp3" }), "file", 1],
    [Voice({ raw: Buffer.from("OggS, but Vorbis"), name: "a.ogg" }), "file", 1],
    [Video({ raw, name: "a.mp4" }), "media", 0],
    [Video({ url: "https://example.com/a.webm" }), "file", 1],
    [Image({ raw, mimeType: "image/svg+xml" }), "file", 1],
    [Image({ url: "https://example.com/a", size: 11 * 1024 * 1024 }), "file", 1],
    [Image({ raw: new Uint8Array() }), "post", 1],
    [Card("json", "[]"), "post", 1],
  ])("picks the message type for case %#", (segment, type, lost) => {
    const result = codec.export(segment);
    expect([types(result), result.losses.length]).toEqual([[type], lost]);
  });

  it("reports the received card and place that a bot cannot send", () => {
    const lossy = samples
      .map((sample) => codec.parseEvent(sample))
      .filter(({ message }) => message && codec.export(message).losses.length > 0);
    expect(lossy.map(({ raw }) => raw.event.message.message_type)).toEqual([
      "interactive",
      "location",
    ]);
  });

  it("puts text that a card cannot show before its buttons", () => {
    expect(types(codec.export([Text("a", "bold"), Button("b")]))).toEqual(["interactive"]);
    for (const text of [Text("a", "underline"), Text("*".repeat(9000))]) {
      const result = codec.export([text, Button("b")]);
      expect([types(result), result.losses]).toEqual([["post", "interactive"], []]);
    }
  });

  it("spreads the largest buttons over cards that fit", () => {
    const buttons = Array.from({ length: 25 }, () => Button("字", { data: "\u0001".repeat(500) }));
    const { parts } = codec.export(buttons);
    expect(parts.map(checkPart)).toEqual(Array(5).fill(undefined));
  });

  it("keeps any text in a card or an md node as text, by micromark", () => {
    const signs = [..."*_~`[]()<>&#!|-+=.:\\1a字 \n", "<at id=all></at>", "&amp;", "    ", ":OK:"];
    const text = fc.array(fc.constantFrom(...signs), { maxLength: 12 }).map((all) => all.join(""));
    const style = fc.subarray(["bold", "italic", "strikethrough", "code", "quote"], {
      maxLength: 2,
    });
    const visible = (all) =>
      all
        .map((one) => one.text ?? "?")
        .join("")
        .replace(/[\s\u200b]/g, "");
    const holds = fc.property(fc.array(fc.tuple(text, style), { maxLength: 3 }), (pieces) => {
      const body = [...pieces.map(([words, styles]) => Text(words, ...styles)), Text("z")];
      const card = codec.export([...body, Button("b")]);
      fc.pre(card.losses.length === 0);
      const [{ content }] = card.parts[0].params.content.body.elements;
      expect(visible(viewMarkdown(content))).toBe(visible(body));
      if (!content.includes("`")) expect(content).not.toContain(":OK:");
      const nodes = codec.export(body).parts[0].params.content.zh_cn.content.flat();
      const shown = nodes.flatMap((one) => (one.tag === "md" ? viewMarkdown(one.text) : one));
      expect(visible(shown)).toBe(visible(body));
    });
    fc.assert(holds, { seed: 6, numRuns: 400 });
  });
});
