import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Button, Card, File, Image, type MessageLike, Other, Reply, Text, Voice } from "unimessage";
import { codec } from "unimessage/discord";
import { expect, it, onTestFinished } from "vitest";
import type { DiscordPlace } from "../../emulators/discord/discord-place.js";
import { channel, setUp } from "./running.js";

const raw = new TextEncoder().encode("OggS and so on");
const QUOTED = "1400000000000000077";
const poll = { question: { text: "Lunch?" }, answers: [{ poll_media: { text: "Soup" } }] };
const forward = codec.import({
  channel_id: "41",
  message_reference: { type: 1, channel_id: "41", message_id: QUOTED },
  message_snapshots: [{ message: { content: "the old plan" } }],
});

const cases: [string, (place: DiscordPlace) => unknown, MessageLike, string, RegExp][] = [
  [
    "a reply without Read Message History",
    (place) => place.denied.add("READ_MESSAGE_HISTORY"),
    [Reply(QUOTED), "agreed"],
    "reply",
    /^agreed$/,
  ],
  [
    "a reply to a system message",
    (place) => place.systemMessages.add(QUOTED),
    [Reply(QUOTED), "welcome"],
    "reply",
    /^welcome$/,
  ],
  [
    "a file without Attach Files",
    (place) => place.denied.add("ATTACH_FILES"),
    ["the log", File({ raw, name: "run.log" })],
    "file",
    /^the log\n.*run\.log/,
  ],
  [
    "a file where uploads are limited",
    (place) => Object.assign(place, { uploadsLimited: true }),
    ["the log", File({ raw, name: "run.log" })],
    "file",
    /^the log\n.*run\.log/,
  ],
  [
    "an embed without Embed Links",
    (place) => place.denied.add("EMBED_LINKS"),
    Card("json", '{"title":"Outage","description":"Back at noon"}'),
    "card",
    /^\*\*Outage\*\*\nBack at noon$/,
  ],
  [
    "a poll without Create Polls",
    (place) => place.denied.add("SEND_POLLS"),
    Other("discord", { type: "poll", poll }),
    "other",
    /^\*\*Lunch\?\*\*\n• Soup$/,
  ],
  [
    "a link button with an odd address",
    (place) => Object.assign(place, { malformedHost: "wiki_1" }),
    ["see", Button("Notes", { url: "http://wiki_1/notes" })],
    "button",
    /^see\n.*Notes.*wiki_1\/notes/,
  ],
  [
    "a harmful link",
    (place) => Object.assign(place, { harmfulHost: "bad.example" }),
    Text("avoid https://bad.example/x today"),
    "text",
    /^avoid .?\[link] today$/,
  ],
  [
    "a forward that the bot cannot read",
    (place) => place.hiddenChannels.add("41"),
    forward,
    "forward",
    /the old plan/,
  ],
];

it.each(cases)("sends the nearest thing to %s", async (_, arrange, message, type, shown) => {
  const { emulator, start, texts } = await setUp();
  const bot = await start();
  arrange(emulator.place);
  await expect(bot.send(channel, message, { fallback: "forbid" })).rejects.toMatchObject({
    code: "refused",
  });
  const { losses } = await bot.send(channel, message);
  expect(texts()).toEqual([expect.stringMatching(shown)]);
  expect(losses).toMatchObject([{ type }]);
});

it("sends a voice message as a file where those are not allowed", async () => {
  const { emulator, start } = await setUp();
  emulator.place.denied.add("SEND_VOICE_MESSAGES");
  const { losses } = await (await start()).send(
    channel,
    Voice({ raw, name: "a.ogg", duration: 2 }),
  );
  expect(emulator.sent.map(({ body, files }) => [body.flags, files.length])).toEqual([
    [undefined, 1],
  ]);
  expect(losses).toMatchObject([{ type: "voice" }]);
});

it("uploads the picture of another server's sticker", async () => {
  const { emulator, start } = await setUp({ config: ({ server }) => ({ cdnRoot: server.url }) });
  emulator.place.foreignStickers.add("31");
  const sticker = codec.import({ sticker_items: [{ id: "31", name: "owl", format_type: 1 }] });
  await (await start()).send(channel, ["look", sticker]);
  expect(emulator.sent).toMatchObject([
    { body: { content: "look" }, files: [{ name: "owl.png" }] },
  ]);
});

it("reports a quote and an embed that Discord drops with no error", async () => {
  const { emulator, start, texts } = await setUp();
  emulator.place.deletedMessages.add(QUOTED);
  emulator.place.denied.add("EMBED_LINKS");
  const message = [Reply(QUOTED), "news", Card("json", '{"title":"Outage"}')];
  const { losses } = await (await start()).send(channel, message);
  expect(texts()).toEqual(["news"]);
  expect(losses).toMatchObject([
    { index: 0, type: "reply", kind: "dropped" },
    { index: 2, type: "card", kind: "dropped" },
  ]);
});

it("throws where the bot may not write at all", async () => {
  const { emulator, start } = await setUp();
  emulator.place.denied.add("SEND_MESSAGES");
  const sending = (await start()).send(channel, ["the log", File({ raw, name: "run.log" })]);
  await expect(sending).rejects.toThrow(/Missing Permissions/);
});

it("spreads files over messages when their paths hid their size, and notes one that is too large", async () => {
  const folder = mkdtempSync(join(tmpdir(), "unimessage-discord-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = [13, 12, 21].map((size) => {
    const path = join(folder, `${size}.bin`);
    writeFileSync(path, Buffer.alloc(size << 20));
    return File({ path });
  });
  const { emulator, start } = await setUp();
  const receipt = await (await start()).send(channel, ["backups", ...files, Button("Keep")]);
  const { sent } = emulator;
  expect(sent.flatMap(({ files }) => files.map(({ name, bytes }) => [name, bytes.length]))).toEqual(
    [
      ["13.bin", 13 << 20],
      ["12.bin", 12 << 20],
    ],
  );
  expect(sent.map(({ body }) => body.content ?? "").join()).toMatch(/^backups.*\[file]/s);
  expect(sent.filter(({ body }) => body.components)).toEqual([sent.at(-1)]);
  expect([receipt.ids, receipt.losses.length]).toEqual([sent.map(({ id }) => id), 1]);
});

it.each([
  [Image({ raw: Buffer.from("\0\0\0\x18ftypheic"), name: "photo.jpg" })],
  [Voice({ raw: Buffer.from("\x02#!SILK_V3"), duration: 3 })],
])("attaches a format that the clients cannot show as a file, with a loss", (media) => {
  const { parts, losses } = codec.export(media);
  expect(parts.map(({ params, uploads }) => [params.flags, uploads?.[0]?.media.type])).toEqual([
    [undefined, "file"],
  ]);
  expect(losses).toMatchObject([{ type: media.type, reason: expect.stringContaining("format") }]);
});
