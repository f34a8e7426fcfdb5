import { describe, expect, it } from "vitest";
import { Attachment, codec, Face, plainCodec } from "../../../adapters/qq/codec.js";
import { At, Audio, Button, Card, command, Image, Other, Text, Voice } from "../../../src/index.js";
import { ALICE } from "../../emulators/qq/qq.js";
import { payloads } from "./samples.js";

const params = (message, by = codec) => by.export(message).parts.map((part) => part.params);
const raw = Uint8Array.of(1);

describe("events", () => {
  it("reads mentions, faces and images", () => {
    const event = codec.parseEvent(payloads.rich);
    expect(event.toMe).toBeUndefined();
    expect(event.message.segments).toMatchObject([
      { type: "atAll" },
      { text: " 看 " },
      { type: "at", display: "Dana" },
      { type: "emoji", id: "76", name: "赞" },
      { type: "image", url: "https://cdn.example.com/p?id=1", width: 4, mimeType: "image/jpeg" },
    ]);
  });

  it("knows that a group's message was addressed to the bot, though QQ strips the mention", () => {
    expect(codec.parseEvent(payloads.addressed)).toMatchObject({
      toMe: true,
      time: Date.UTC(2026, 2, 3, 21, 6, 7),
      user: { name: "阿明" },
      chat: { kind: "group" },
    });
  });

  it("reads a quote by its index, with its content", () => {
    const [reply] = codec.parseEvent(payloads.quote).message.segments;
    expect([reply.id, reply.message.extractPlainText()]).toEqual(["REFIDX_old==", "吃面?"]);
  });

  it("keeps as text a mention that the user only typed", () => {
    const content = `<@all> <@bob> <@${ALICE}> &lt;`;
    expect(codec.import({ content, mentions: [] }).segments).toEqual([Text(content)]);
  });

  it("takes no local path for an attachment's address", () => {
    const attachments = ["file:///tmp/a.png", "/tmp/a.png"].map((url) => ({ url }));
    expect(codec.import({ attachments }).segments.map(({ type }) => type)).toEqual([
      "other",
      "other",
    ]);
  });

  it.each([
    ["press", { type: "action", name: "button", data: "yes", chat: { kind: "group" } }],
    [
      "friend",
      { type: "notice", name: "friend_add", time: 1772571967000, chat: { kind: "private" } },
    ],
    ["joined", { type: "notice", name: "member_joined", user: { id: /^D00D/ } }],
  ])("reads the %s event", (name, { user, ...expected }) => {
    const event = codec.parseEvent(payloads[name]);
    expect(event).toMatchObject(expected);
    expect(event.user.id).toMatch(user?.id ?? /^C0FFEE/);
  });

  it.each([
    ["GROUP_ADD_ROBOT", "bot_added"],
    ["GROUP_DEL_ROBOT", "bot_removed"],
  ])("names %s as other platforms do", (t, name) => {
    const event = codec.parseEvent({ op: 0, id: `${t}:1`, t, d: { group_openid: "BEEF" } });
    expect(event).toMatchObject({ type: "notice", name, chat: { id: "BEEF", kind: "group" } });
  });

  it("has tokens that work as command arguments", () => {
    const args = [
      { name: "face", type: Face },
      { name: "file", type: Attachment },
    ];
    const message = codec.import({
      ...payloads.rich.d,
      content: 'rate <faceType=1,faceId="5",ext="">',
    });
    const result = command({ name: "rate", args }).parse(message);
    expect(result.query("face").origin.native.faceId).toBe("5");
    expect(result.query("file").origin.native.size).toBe(90);
  });
});

describe("export", () => {
  it("sends plain text unescaped, and defuses tags", () => {
    expect(params("a_b *c* <d> &amp; <qqbot-at-everyone />")).toEqual([
      { msg_type: 0, content: "a_b *c* <d> &amp; <\u200bqqbot-at-everyone />" },
    ]);
  });

  it("uses Markdown for styles and mentions", () => {
    expect(params([At("user", ALICE), Text("v1.2", "bold"), " (rc-1) a_b *"])).toEqual([
      {
        msg_type: 2,
        markdown: { content: `<qqbot-at-user id="${ALICE}" />**v1.2** (rc-1) a_b \\*` },
      },
    ]);
  });

  it("keeps the indent of inline code from opening a code block", () => {
    expect(params(Text("    c", "code"))[0].markdown.content).toBe("`     c `");
  });

  it("puts a keyboard under Markdown, after the image", () => {
    const buttons = [
      Button("Yes", { data: "y" }),
      Button("Docs", { url: "https://example.com", row: 1 }),
    ];
    const [image, text] = params([Image({ raw }), "Sure?", ...buttons]);
    expect(image).toMatchObject({ msg_type: 7, content: " " });
    expect(text.markdown.content).toBe("Sure?");
    expect(text.keyboard.content.rows.map(({ buttons }) => buttons[0].action)).toMatchObject([
      { type: 1, data: "y" },
      { type: 0, data: "https://example.com" },
    ]);
  });

  it("keeps an image and Markdown in their order", () => {
    const types = (message) => params(message).map(({ msg_type }) => msg_type);
    expect(types([Image({ raw }), Text("b", "bold")])).toEqual([7, 2]);
    expect(types([Text("b", "bold"), Image({ raw }), "caption"])).toEqual([2, 7]);
  });

  it("puts buttons after plain text that its escapes would make too long", () => {
    const text = "*".repeat(3000);
    expect(params([text, Button("Yes", { data: "y" })])).toMatchObject([
      { msg_type: 0, content: text },
      { msg_type: 2, keyboard: { content: { rows: [{}] } } },
    ]);
  });

  it("degrades styles, mentions and buttons without Markdown, and says so", () => {
    const message = [At("user", ALICE, "Al"), Text(" hi", "bold"), Button("Yes", { data: "y" })];
    expect(params(message, plainCodec)).toEqual([{ msg_type: 0, content: "@Al hi\n1. Yes" }]);
    expect(plainCodec.export(message).losses).toHaveLength(3);
  });

  it.each([
    [Voice({ raw, mimeType: "audio/flac" }), "file"],
    [Audio({ raw, name: "a.mp3" }), "voice"],
    [Image({ raw, name: "a.tiff" }), "file"],
  ])("sends media in a format that QQ lacks as the nearest type", (media, type) => {
    const { parts, losses } = codec.export(media);
    expect([parts[0].uploads[0].media.type, losses.length]).toEqual([type, 1]);
  });

  it("sends arks and templates, but no native segment that mentions", () => {
    const ark = { template_id: 23, kv: [] };
    const template = { markdown: { custom_template_id: "1_2", params: [] }, keyboard: { id: "7" } };
    expect(
      params([Card("json", JSON.stringify(ark)), Other("qq", { type: "markdown", ...template })]),
    ).toEqual([
      { msg_type: 3, ark },
      { msg_type: 2, ...template },
    ]);
    const loud = Other("qq", { type: "markdown", markdown: { content: "<qqbot-at-everyone />" } });
    expect(params(loud)).toEqual([{ msg_type: 0, content: "[markdown]" }]);
  });
});
