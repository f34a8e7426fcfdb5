import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { codec, Speech } from "../../../adapters/dingtalk/codec.js";
import {
  At,
  AtAll,
  Button,
  command,
  Image,
  Other,
  Text,
  Video,
  Voice,
} from "../../../src/index.js";
import { checkPart } from "../../emulators/dingtalk/dingtalk.js";
import { viewMarkdown } from "../../emulators/markdown-view.js";
import { frame, GROUP, samples } from "./samples.js";

const events = samples.map((sample) => codec.parseEvent(sample));
const params = (message) => codec.export(message).parts.map((part) => part.params);
const raw = Uint8Array.of(1, 2, 3);

describe("import", () => {
  it("puts the robot's mention first and the others last", () => {
    expect(events[0]).toMatchObject({ toMe: true, chat: { id: GROUP, kind: "group" } });
    expect(events[0].message.segments).toMatchObject([
      { target: "dingrobot01" },
      { text: " ask <b>now</b> 🎲 " },
      { target: "0420002" },
    ]);
  });

  it("knows a direct chat by its user", () => {
    expect(events[1].chat).toEqual({ id: "0420001", kind: "private" });
  });

  it("reads a quote with its author and content", () => {
    const [reply] = events[2].message.segments;
    expect(reply).toMatchObject({ id: "msgOld==", user: "dingrobot01" });
    expect(reply.message.extractPlainText()).toBe("周五?");
  });

  it("reads every other kind of message", () => {
    expect(events.slice(3, 10).map(({ message }) => message.at(0))).toMatchObject([
      { type: "image", id: "code+2=" },
      { type: "voice", duration: 2.5 },
      { type: "video", duration: 5 },
      { type: "file", name: "预算.xlsx" },
      { type: "forward", nodes: [{ user: { name: "小林" } }] },
      { type: "card" },
      { type: "other" },
    ]);
  });

  it("gives recognised speech to a command", () => {
    const note = command({ name: "note", args: [{ name: "memo", type: Speech }] });
    const result = note.parse([Text("note "), ...events[4].message]);
    expect(result.query("memo").origin.native.content.recognition).toBe("你好");
  });

  it.each([
    [samples.at(-1), { name: "user_add_org", id: "e1", user: { id: "0420003" } }],
    [
      frame(
        "EVENT",
        { eventType: "chat_add_member" },
        { openConversationId: GROUP, userId: ["7"] },
      ),
      { name: "member_joined", chat: { id: GROUP }, user: { id: "7" } },
    ],
    [
      frame("CALLBACK", { topic: "/v1.0/card/instances/callback" }, { userId: "7" }),
      { name: "card_callback", user: { id: "7" } },
    ],
    [frame("SYSTEM", { topic: "ping" }, {}), { type: "meta", name: "heartbeat" }],
    [frame("CALLBACK", { topic: "/v1.0/graph/api/invoke" }, {}), { name: "unknown" }],
  ])("reads frame %#", (payload, wanted) => {
    expect(codec.parseEvent(payload)).toMatchObject(wanted);
  });
});

describe("export", () => {
  it("sends plain text as it is, and styled text as Markdown", () => {
    expect(params("a_b *c* @all")).toEqual([
      { msgKey: "sampleText", msgParam: { content: "a_b *c* @all" } },
    ]);
    expect(params([Text("v1.2", "bold"), " a_b!\n<font>"])[0].msgParam).toEqual({
      title: "v1.2 a_b! <font>",
      text: "**v1.2** a\\_b\\!  \n&lt;font\\>",
    });
  });

  it("lists its mentions, and keeps text from joining or imitating one", () => {
    const [part] = params([At("user", "12"), "3 @12", At("user", "$:LWCP_v1:$a+b="), AtAll()]);
    expect(part.msgParam.content).toBe("@12 3 @\u200b12@$:LWCP_v1:$a+b= @所有人");
    expect(part.at).toEqual({
      atUserIds: ["12"],
      atDingtalkIds: ["$:LWCP_v1:$a+b="],
      isAtAll: true,
    });
  });

  it("makes cards of links, and a list of other buttons", () => {
    const links = [..."abcdef"].map((label) => Button(label, { url: "https://example.com" }));
    const keys = (message) => params(message).map(({ msgKey }) => msgKey);
    expect(keys(["pick", ...links])).toEqual(["sampleActionCard5", "sampleActionCard"]);
    expect(keys([At("user", "12"), links[0]])).toEqual(["sampleText", "sampleActionCard"]);
    expect(codec.export(Button("Yes")).choices).toMatchObject([{ data: "Yes" }]);
  });

  it("lets no text on a card mention anyone", () => {
    const [card] = params(["ask @manager7", Button("a", { url: "https://example.com" })]);
    expect(card.msgParam.text).toBe("ask @\u200bmanager7");
  });

  it.each(["@lADOdvRY", "@#lAzPDgCw", "$iAEKAqNwbm"])("takes the media id %s", (id) => {
    expect(params(Image({ id }))[0].msgParam).toEqual({ photoURL: id });
  });

  it("moves text out of a card that it would overfill", () => {
    const url = `https://example.com/${"u".repeat(950)}`;
    const { parts } = codec.export(["字".repeat(4600), Button("a", { url }), Button("b", { url })]);
    expect(parts.map(checkPart)).toEqual([undefined, undefined]);
  });

  it.each([
    [Voice({ raw, name: "a.amr" }), "sampleFile", /duration/],
    [Voice({ raw, name: "a.mp3", duration: 1 }), "sampleFile", /Ogg or AMR/],
    [Video({ raw, duration: 1 }), "sampleFile", /thumbnail/],
    [Other("dingtalk", { type: "link", content: { title: "a" } }), "sampleText", /whole link/],
  ])("degrades case %#, and says why", (segment, msgKey, reason) => {
    const { parts, losses } = codec.export(segment);
    expect([parts[0].params.msgKey, losses[0].reason]).toEqual([
      msgKey,
      expect.stringMatching(reason),
    ]);
  });

  it("keeps any text in Markdown as text, by micromark", () => {
    const signs = [..."*_~`[]()<>&#!|-+=.:;\\1a字 \n", "&amp;", "&#35;", "    "];
    const words = fc.array(fc.constantFrom(...signs), { maxLength: 12 }).map((all) => all.join(""));
    const styles = fc.subarray(["bold", "italic", "quote"]);
    const shown = (all) => all.map(({ text = "?" }) => text.replace(/[\s\u200b]/g, "")).join("");
    const property = fc.property(fc.array(fc.tuple(words, styles), { maxLength: 3 }), (pieces) => {
      const body = [...pieces.map(([text, some]) => Text(text, ...some)), Text("z", "bold")];
      expect(shown(viewMarkdown(params(body)[0].msgParam.text))).toBe(shown(body));
    });
    fc.assert(property, { seed: 6, numRuns: 400 });
  });
});
