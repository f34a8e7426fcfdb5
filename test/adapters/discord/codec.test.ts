import {
  At,
  AtAll,
  Button,
  Card,
  Emoji,
  File,
  Forward,
  Image,
  type MessageLike,
  Other,
  Reply,
  Text,
  Voice,
} from "unimessage";
import { codec, Poll, Sticker, Timestamp } from "unimessage/discord/codec";
import { describe, expect, it } from "vitest";
import { CHANNEL, checkPart, DM, GUILD, USER } from "../../emulators/discord/discord.js";
import { file, frame, samples } from "./samples.js";

function read(payload: unknown) {
  const event = codec.parseEvent(payload);
  if (event.type !== "message") throw new Error(`It is ${event.name}.`);
  return event.message;
}

function bodies(message: MessageLike) {
  const { parts } = codec.export(message);
  expect(parts.map(checkPart).filter(Boolean)).toEqual([]);
  return parts.map(({ params }) => params);
}

describe("events", () => {
  const ids = { channel_id: CHANNEL, guild_id: GUILD };
  it.each([
    [
      frame({ member: { nick: "N" } }),
      {
        type: "message",
        user: { id: USER.id, name: "N" },
        chat: { id: CHANNEL, kind: "channel", guild: GUILD },
        time: Date.UTC(2026, 2, 4, 5, 6, 7),
      },
    ],
    [frame({ guild_id: undefined, channel_id: DM }), { chat: { id: DM, kind: "private" } }],
    [
      frame({ type: 6, message_reference: { message_id: "5" } }),
      { type: "notice", name: "system_message" },
    ],
    [
      frame({ content: "b", edited_timestamp: "2026-03-04T06:00:00Z" }, "MESSAGE_UPDATE"),
      { name: "message_edited" },
    ],
    [frame({ edited_timestamp: null }, "MESSAGE_UPDATE"), { name: "message_update" }],
    [
      { t: "MESSAGE_DELETE", d: { id: "5", ...ids } },
      { name: "message_deleted", messageId: "5" },
    ],
    [
      { t: "MESSAGE_REACTION_ADD", d: { message_id: "5", user_id: "6", ...ids } },
      { name: "reaction_added", user: { id: "6" }, id: "" },
    ],
    [
      { t: "GUILD_MEMBER_ADD", d: { user: USER, guild_id: GUILD } },
      { name: "member_joined", user: { name: "Noor" } },
    ],
    [{ t: "THREAD_CREATE", d: {} }, { name: "thread_create" }],
    [{ t: "NEVER_HEARD_OF", d: {} }, { name: "unknown" }],
    [frame({ content: 5 }), { name: "unknown", problem: expect.stringContaining("content") }],
  ])("reads payload %#", (payload, wanted) => {
    expect(codec.parseEvent(payload)).toMatchObject(wanted);
  });
});

describe("import", () => {
  it("reads mentions, emoji and tags", () => {
    const message = read(samples[1]);
    expect(message.exclude(Text).segments).toMatchObject([
      At("user", USER.id, "Noor"),
      At("role", "500000000000000005"),
      At("channel", CHANNEL),
      AtAll({ here: true }),
      Emoji("400000000000000004", "wave"),
      { type: "other" },
    ]);
    expect(message.at(Timestamp, 0)?.origin.native.markup).toBe("<t:1790000000:R>");
    expect(bodies(message)[0]?.content).toBe(samples[1]?.d.content);
  });

  it("leaves an @everyone that notified nobody as text", () => {
    expect(read(frame({ content: "@everyone tea" })).segments).toEqual([Text("@everyone tea")]);
  });

  it("keeps a reply's target, author and quoted sticker", () => {
    const reply = read(samples[4]).at(Reply, 0);
    expect(reply).toMatchObject({ id: "1400000000000000050", user: USER.id });
    expect(reply?.message?.at(Sticker, 0)?.origin.native.name).toBe("owl");
  });

  it("takes a file's real name from its title, and never a local URL", () => {
    const attachments = [
      file("a1.xlsx", "application/zip", { title: "决算", url: "file:///tmp/a" }),
    ];
    const found = read(frame({ attachments })).at(File, 0);
    expect([found?.name, found?.url]).toEqual(["决算.xlsx", undefined]);
  });

  it("leaves out the preview of a link in the text", () => {
    const url = "https://example.com/a";
    expect(read(frame({ content: url, embeds: [{ type: "article", url }] })).segments).toEqual([
      Text(url),
    ]);
  });
});

describe("export", () => {
  it("sends each sample back, and loses only the poll's end time", () => {
    expect(samples.flatMap((sample) => codec.export(read(sample)).losses)).toMatchObject([
      { reason: expect.stringContaining("poll starts anew") },
    ]);
    expect(samples.slice(3).map((sample) => bodies(read(sample))[0])).toMatchObject([
      { flags: 8192, attachments: [{ duration_secs: 2.5, waveform: "AAEC" }] },
      { message_reference: { message_id: "1400000000000000050" } },
      {
        embeds: [{ title: "Build 7" }],
        components: [{ components: [{ style: 3 }, { style: 5 }] }],
      },
      { message_reference: { type: 1, channel_id: "800000000000000003" } },
      { poll: { answers: [{ poll_media: { text: "Yes" } }] } },
    ]);
    expect(read(samples[7]).has(Poll)).toBe(true);
  });

  it("allows only the mentions that segments ask for", () => {
    expect(bodies("@everyone tea <@5>")[0]?.allowed_mentions).toEqual({ parse: [] });
    expect(
      bodies([At("user", "5"), At("user", "5"), At("role", "6"), AtAll()])[0]?.allowed_mentions,
    ).toEqual({ parse: ["everyone"], users: ["5"], roles: ["6"] });
  });

  it("keeps a typed @everyone out of a message that may notify @here", () => {
    const sent = bodies([AtAll({ here: true }), " says @everyone"]);
    expect(
      sent
        .filter((body) => body.allowed_mentions.parse.length > 0)
        .map(({ content }) => content?.includes("@everyone")),
    ).toEqual([false]);
  });

  it("splits a long code block with an overlong label into balanced parts", () => {
    const code = "let x = 10;\n".repeat(430);
    const sent = bodies(Text(code, { style: "pre", language: "q".repeat(1985) })).map(
      ({ content = "" }) => content.trim(),
    );
    expect(sent.length).toBe(3);
    for (const content of sent) expect(content).toMatch(/^```\nlet[^`]+\n```$/);
    expect(sent.join("").replace(/[`\s]/g, "")).toBe(code.replace(/\s/g, ""));
  });

  it("counts code points, and opens part two with a whole emoji", () => {
    expect(bodies("😀".repeat(2000))).toHaveLength(1);
    expect(bodies(`${"y".repeat(1999)}👨‍🍳`)[1]?.content).toBe("👨‍🍳");
  });

  it("keeps within the totals for embeds and files", () => {
    const card = Card("json", JSON.stringify({ description: "d".repeat(4000) }));
    const big = File({ url: "https://example.com/f", size: 9 * 2 ** 20 });
    expect(bodies([card, card]).map(({ embeds }) => embeds?.length)).toEqual([1, 1]);
    expect(bodies([big, big, big]).map(({ attachments }) => attachments?.length)).toEqual([2, 1]);
  });

  it("keeps embeds with one URL in messages of their own", () => {
    const cards = ["a", "b", "a"].map((path) =>
      Card("json", JSON.stringify({ title: "T", url: `https://example.com/${path}` })),
    );
    expect(bodies(cards).map(({ embeds }) => embeds?.length)).toEqual([2, 1]);
  });

  it("reports the video that a bot's embed cannot have", () => {
    const embeds = [{ type: "video", title: "Talk", video: { url: "https://example.com/v" } }];
    expect(codec.export(read(frame({ embeds }))).losses).toMatchObject([
      { type: "card", kind: "degraded" },
    ]);
  });

  it("keeps a received file's spoiler and alt text, and a button's emoji", () => {
    const attachments = [file("end.png", "image/png", { flags: 8, description: "The end" })];
    const buttons = [
      { type: 2, style: 1, custom_id: "a", emoji: { name: "👍" } },
      {
        type: 2,
        style: 5,
        url: "https://example.com",
        label: "Go",
        emoji: { id: "44", name: "go" },
        disabled: true,
      },
    ];
    const [body] = bodies(
      read(frame({ attachments, components: [{ type: 1, components: buttons }] })),
    );
    expect(body?.attachments).toMatchObject([{ is_spoiler: true, description: "The end" }]);
    expect(body?.components).toEqual([{ type: 1, components: buttons }]);
  });

  it("gives buttons with the same data ids of their own, which read as that data", () => {
    const [body] = bodies([Button("A", { data: "go" }), Button("B", { data: "go" })]);
    expect(codec.import({ components: body?.components }).segments).toMatchObject([
      { data: "go" },
      { data: "go" },
    ]);
    const full = Button("A", { data: "g".repeat(100) });
    expect(bodies([full, full])).toHaveLength(2);
  });

  it("sends a sticker and a forward by id", () => {
    expect(bodies([Image({ id: "33", sticker: true }), Forward([{ id: "8/9" }])])).toMatchObject([
      { sticker_ids: ["33"] },
      { message_reference: { type: 1, channel_id: "8", message_id: "9" } },
    ]);
  });

  it.each([
    At("user", "5><@&6"),
    Emoji("smile"),
    Card("json", '{"app":"other"}'),
    Voice({ url: "https://example.com/a.ogg" }),
    Forward([{ message: "hi" }]),
    ...[Array(11).fill("a"), ["a".repeat(56)]].map((texts) =>
      Other("discord", {
        type: "poll",
        poll: { question: { text: "?" }, answers: texts.map((text) => ({ poll_media: { text } })) },
      }),
    ),
    Other("discord", { type: "timestamp", markup: "<t:1> @everyone" }),
  ])("degrades a $type that Discord would not take", (segment) => {
    expect(codec.export(segment).losses).toMatchObject([{ kind: "degraded", type: segment.type }]);
    expect(bodies(segment)[0]?.allowed_mentions).toEqual({ parse: [] });
  });
});
