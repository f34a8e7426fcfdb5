import { describe, expect, it } from "vitest";
import { codec, Dice, Face, Location } from "../../../adapters/onebot11/codec.js";
import {
  At,
  Audio,
  command,
  Emoji,
  File,
  Forward,
  Image,
  Other,
  Reply,
  Text,
  UniMessage,
} from "../../../src/index.js";
import { checkPart, messageEvent, SELF } from "../../emulators/onebot/onebot11.js";
import { native } from "../running.js";
import { samples } from "./samples.js";

const bare = (message) => message.segments.map(({ origin: _, ...segment }) => segment);
const written = (message) => codec.export(message).parts.map(({ params }) => params.message);
const text = (value) => native("text", { text: value });
const URL = "https://example.org/a";

describe("import", () => {
  it.each([
    [
      native("at", { qq: 77, name: "@Bo" }),
      { type: "at", kind: "user", target: "77", display: "Bo" },
    ],
    [native("at", { qq: "0" }), { type: "atAll" }],
    [native("face", { id: 0 }), { type: "emoji", id: "0" }],
    [native("image", { file: URL, subType: 1 }), { type: "image", url: URL, sticker: true }],
    [native("mface", { url: URL, emoji_id: "e" }), { type: "image", url: URL, sticker: true }],
    [native("record", { file: "a.amr", url: "/srv/a.amr" }), { type: "voice", id: "a.amr" }],
    [native("video", { file: "file:///srv/a.mp4", url: URL }), { type: "video", url: URL }],
    [native("image", { file: "../notes.txt", path: "/srv/notes.txt" }), { type: "other" }],
    [
      native("file", { file: "a.txt", file_id: "f", file_size: "9" }),
      { type: "file", id: "f", name: "a.txt", size: 9 },
    ],
    [native("json", { data: { a: 1 } }), { type: "card", format: "json", raw: '{"a":1}' }],
    [native("shake", null), { type: "other" }],
    [native("at"), { type: "other" }],
    [null, { type: "other" }],
  ])("reads %j", (segment, wanted) => expect(bare(codec.import([segment]))).toEqual([wanted]));

  it("makes one forward of a run of nodes", () => {
    const node = native("node", { user_id: "5", nickname: "Bo", time: 2, content: "a[CQ:dice]" });
    const [{ nodes }] = codec.import([node, native("node", { id: 9 })]);
    expect(nodes).toMatchObject([{ user: { id: "5", name: "Bo" }, time: 2000 }, { id: "9" }]);
    expect(bare(nodes[0].message)).toEqual([{ type: "text", text: "a" }, { type: "other" }]);
  });

  it("survives nodes that nest without end", () => {
    let message = [text("deep")];
    for (let depth = 0; depth < 20_000; depth++) message = [native("node", { content: message })];
    expect(codec.parseEvent(messageEvent(message, 1)).type).toBe("message");
  });

  it("says what a message should be", () => {
    expect(() => codec.import(7)).toThrow(/array of \{ type, data \} segments, or a CQ string/);
  });

  it("offers native segments as filters and argument types", () => {
    const message = codec.import("where [CQ:location,lat=1.5,lon=2]");
    const where = command({ name: "where", args: [{ name: "place", type: Location }] });
    expect(where.parse(message).query("place").origin.native.data.lat).toBe("1.5");
    expect(where.parse(codec.import("where [CQ:dice]")).matched).toBe(false);
    const mixed = codec.import("[CQ:dice][CQ:face,id=1][CQ:dice]");
    expect([mixed.count(Dice), mixed.count(Face)]).toEqual([2, 1]);
  });
});

describe("events", () => {
  it("keeps the digits of an id past 2^53", () => {
    const json = JSON.stringify(messageEvent("hi", 1)).replace(
      '"message_id":1',
      '"message_id":9007199254740997',
    );
    expect(codec.parseEvent(json).messageId).toBe("9007199254740997");
  });

  it.each([
    [
      { message_type: "private", sub_type: "friend" },
      { id: "5550123", kind: "private" },
    ],
    [
      { message_type: "private", sub_type: "group" },
      { id: "5550123", kind: "private", guild: "880011" },
    ],
    [
      { message_type: "private", post_type: "message_sent", user_id: SELF, target_id: 8 },
      { id: "8", kind: "private" },
    ],
    [
      { message_type: "guild", guild_id: "3", channel_id: "4" },
      { id: "4", kind: "channel", guild: "3" },
    ],
  ])("finds the chat of %j", (fields, chat) => {
    expect(codec.parseEvent(messageEvent("hi", 1, fields)).chat).toEqual(chat);
  });

  it.each([
    ["notice", { notice_type: "group_recall", message_id: 4 }, "message_deleted"],
    ["notice", { notice_type: "group_increase" }, "member_joined"],
    ["notice", { notice_type: "group_decrease" }, "member_left"],
    ["notice", { notice_type: "group_msg_emoji_like", is_add: false }, "reaction_removed"],
    ["notice", { notice_type: "reaction", sub_type: "add" }, "reaction_added"],
    ["notice", { notice_type: "notify", sub_type: "poke" }, "poke"],
    ["notice", { notice_type: "group_ban" }, "group_ban"],
    ["request", { request_type: "friend" }, "friend_request"],
    ["request", { request_type: "group", sub_type: "add" }, "join_request"],
    ["request", { request_type: "group", sub_type: "invite" }, "group_invite"],
  ])("names the %s %j", (type, fields, name) => {
    const event = codec.parseEvent({
      post_type: type,
      time: 3,
      group_id: 1,
      user_id: 2,
      ...fields,
    });
    expect(event).toMatchObject({ type, name, time: 3000, user: { id: "2" }, chat: { id: "1" } });
  });

  it("gives an id to a request, and none to pokes, which may be alike", () => {
    const request = (flag) =>
      codec.parseEvent({ post_type: "request", request_type: "friend", flag }).id;
    expect(new Set([request("a"), request("a"), request("b")]).size).toBe(2);
    expect(
      codec.parseEvent({ post_type: "notice", notice_type: "notify", sub_type: "poke" }).id,
    ).toBe("");
  });
});

describe("export", () => {
  it.each(["[CQ:at,qq=all] now", "a <i>b</i> &amp; c", "@全体成员 sales@example.org"])(
    "keeps %j as text",
    (value) => expect(written(value)).toEqual([[text(value)]]),
  );

  it("sends each sample back as parts that are taken, with no loss", () => {
    for (const sample of samples) {
      const { parts, losses } = codec.export(codec.parseEvent(sample).message);
      expect([parts.map(checkPart), losses]).toEqual([[undefined], []]);
    }
  });

  it("opens the next part with an emoji that does not fit whole", () => {
    expect(written(`${"x".repeat(3999)}🧑‍🚀`)).toEqual([[text("x".repeat(3999))], [text("🧑‍🚀")]]);
  });

  it("writes a table as text that holds every cell", () => {
    const [[{ data }]] = written(UniMessage.markdown("| a | b |\n|-|-|\n| 1 | 2 |"));
    expect(data.text).toBe("a: 1\nb: 2");
  });

  it("puts the reply first, and gives a voice and a file their own messages", () => {
    const message = ["hi", Reply("-4"), Audio({ url: URL }), File({ url: URL, name: "q4.json" })];
    expect(written(message)).toEqual([
      [native("reply", { id: "-4" }), text("hi")],
      [native("record", { file: URL })],
      [native("file", { file: URL, name: "q4.json" })],
    ]);
  });

  it("lists the bytes inside a forward as an upload", () => {
    const { parts } = codec.export(
      Forward([{ id: "3" }, { message: ["a", Image({ raw: Uint8Array.of(1) })] }]),
    );
    expect(parts[0].uploads.map(({ field }) => field)).toEqual([
      "message.1.data.content.1.data.file",
    ]);
  });

  it.each([
    At("user", "all"),
    At("user", "0"),
    Emoji("wave"),
    Reply("a]b"),
    Image({ id: "file:///srv/a.png" }),
    Image({ id: "C:\\a.png" }),
    Other("onebot11", native("at", { qq: "all" })),
    Other("onebot11", native("image", { file: "a.png" })),
    Other("onebot11", native("cardimage", { file: "/srv/a.png" })),
    Other("onebot11", native("share", { image: "/srv/a.png" })),
    Other(
      "onebot11",
      native("markdown", { content: "[x](mqqapi://markdown/mention?at_type=everyone)" }),
    ),
    Other("onebot11", "[CQ:dice]"),
  ])("degrades %j to text, and says so", (segment) => {
    const { parts, losses } = codec.export([Text("x"), segment]);
    expect(parts.flatMap(({ params }) => params.message.map(({ type }) => type))).toEqual(["text"]);
    expect(losses).toMatchObject([{ index: 1 }]);
  });
});
