import { writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  At,
  Audio,
  Button,
  Emoji,
  File,
  Forward,
  Image,
  type MessageLike,
  Other,
  Reply,
  Text,
  Video,
  Voice,
} from "../../../src/index.js";
import { picture } from "../../codec/pictures.js";
import { Loopback } from "../../emulators/loopback.js";
import type { Params } from "../../emulators/telegram/telegram-rules.js";
import { appOn, emulator, stateDir } from "./rig.js";

const group = { id: "-60", kind: "group" } as const;
const raw = picture("png", 40, 30);
const KINDS = ["photo", "video", "animation", "audio", "voice", "document", "poll"];

async function connected() {
  const server = await emulator();
  const files = await Loopback.start({
    request: ({ path }) =>
      path.includes("gone")
        ? undefined
        : { body: path.includes("tall") ? picture("png", 90, 4000) : raw },
  });
  onTestFinished(() => files.close());
  const { app } = appOn(server, {}, { downloads: { allow: [`127.0.0.1:${files.port}`] } });
  await app.start();
  const [bot] = app.bots;
  if (!bot) throw new Error("no bot connected");
  const words = () => server.sent.map(({ text, caption }) => text ?? caption ?? "").join("\n");
  const kinds = () => server.sent.map((one) => KINDS.find((kind) => one[kind]) ?? "text").join();
  return { server, bot, words, kinds, origin: files.url };
}

const link = (url: string) => Text("the form", { style: "link", url });
const poll = Other("telegram", { type: "poll", poll: { question: "?", options: [{ text: "a" }] } });

interface Case {
  message: MessageLike;
  /** What the group then shows. */
  kinds?: string;
  shows?: string;
  restricted?: string[];
  /** For what only Telegram's closed servers decide. */
  answer?: string;
}

describe.each<[string, Case]>([
  [
    "a link to a host with no dot",
    { message: link("http://wiki/form"), shows: "http://wiki/form" },
  ],
  ["a link with port 0", { message: link("https://example.org:0/f"), shows: "example.org:0/f" }],
  [
    "a button to a host with no dot",
    { message: Button("Open", { url: "http://nas:8080/" }), shows: "Open (http://nas:8080/)" },
  ],
  [
    "a button with port 0",
    { message: Button("Open", { url: "https://a.org:0/" }), shows: "a.org" },
  ],
  [
    "a button's data",
    { message: Button("Tea", { data: "t" }), answer: "BUTTON_DATA_INVALID", shows: "1. Tea" },
  ],
  ["a quote of a deleted message", { message: Reply("4040") }],
  ["a quote from a chat that the bot is not in", { message: Reply("-100777:5") }],
  [
    "a mention",
    { message: At("user", "88", "Wen"), answer: "ENTITY_MENTION_USER_INVALID", shows: "@Wen" },
  ],
  ["a custom emoji", { message: Emoji("53", "🔥"), answer: "DOCUMENT_INVALID", shows: "🔥" }],
  ["markup", { message: Text("loud", "bold"), answer: "ENTITIES_TOO_LONG", shows: "loud" }],
  ["a forward of a deleted message", { message: Forward([{ id: "4040" }]), kinds: "text,text" }],
  ["a poll where none are allowed", { message: poll, restricted: ["polls"], kinds: "text,text" }],
  ["an unknown file id", { message: Image({ id: "Forgotten" }), shows: "[image]" }],
  ["an empty file", { message: File({ raw: new Uint8Array(), name: "e.txt" }), shows: "e.txt" }],
  ["a web page as a photo", { message: Image({ raw: Buffer.from("<html>") }), kinds: "document" }],
  [
    "a photo where only files go",
    { message: Image({ raw }), restricted: ["photos"], kinds: "document" },
  ],
  [
    "an album where no media go",
    {
      message: [Image({ raw }), Image({ raw })],
      restricted: ["photos", "documents"],
      shows: "[",
      kinds: "text,text",
    },
  ],
  [
    "a voice that the user does not take",
    {
      message: Voice({ raw: Buffer.from("OggS") }),
      answer: "VOICE_MESSAGES_FORBIDDEN",
      kinds: "document",
    },
  ],
  ["a tall picture", { message: Image({ raw: picture("png", 700, 9400) }), kinds: "document" }],
  [
    "an SVG picture",
    { message: Image({ raw: Buffer.from("<svg >"), name: "a.png" }), kinds: "document" },
  ],
  ["an AVI video", { message: Video({ raw: Buffer.from("RIFF0000AVI ") }), kinds: "document" }],
  ["a WAV sound", { message: Audio({ raw: Buffer.from("RIFF0000WAVE") }), kinds: "document" }],
  ["an OGG sound", { message: Audio({ raw: Buffer.from("OggS") }), kinds: "voice" }],
])("%s", (_, { message, kinds = "text", shows = "", restricted = [], answer }) => {
  async function prepared() {
    const rig = await connected();
    rig.server.restricted.set(-60, restricted);
    const json = { ok: false, error_code: 400, description: `Bad Request: ${answer}` };
    if (answer) rig.server.server.inject({ status: 400, json }, "/send");
    return rig;
  }

  test("costs a loss, and the words arrive", async () => {
    const rig = await prepared();
    const { losses } = await rig.bot.send(group, ["Notes ", message]);
    expect([rig.kinds(), rig.words()]).toEqual([kinds, expect.stringMatching(/^Notes/)]);
    expect(rig.words()).toContain(shows);
    expect(losses).toContainEqual(expect.objectContaining({ index: 1 }));
  });

  test("throws where fallbacks are forbidden", async () => {
    const { bot } = await prepared();
    await expect(
      bot.send(group, ["Notes ", message], { fallback: "forbid" }),
    ).rejects.toMatchObject({
      code: expect.stringMatching(/^(?:loss|refused)$/),
    });
  });
});

test("a link to a host with no dot leaves the other links as they are", async () => {
  const { server, bot } = await connected();
  await bot.send(group, [
    link("http://me@box:81/a.b"),
    " ",
    link("http://[::1]/"),
    " ",
    link("https://a.org"),
  ]);
  expect(server.sent[0].entities.map(({ url }: Params) => url)).toEqual([
    "http://[::1]/",
    "https://a.org",
  ]);
});

test.each([1, 2])(
  "uploads %i pictures that only the bot can reach, with no loss",
  async (count) => {
    const { server, bot, kinds, origin } = await connected();
    const images = Array.from({ length: count }, (_, n) => Image({ url: `${origin}/${n}.png` }));
    const { losses } = await bot.send(group, ["Plots", images]);
    expect([kinds(), losses]).toEqual([images.map(() => "photo").join(), []]);
    expect(server.files.get(server.sent[0].photo[0].file_id)?.bytes).toEqual(Buffer.from(raw));
  },
);

test("judges a picture by its bytes, from a URL or a path", async () => {
  const { bot, kinds, origin } = await connected();
  const path = `${stateDir()}/scan.png`;
  writeFileSync(path, picture("png", 50, 50, 10 * 1024 * 1024 + 1));
  await bot.send(group, Image({ url: `${origin}/tall.png` }));
  await bot.send(group, Image({ path }));
  expect(kinds()).toBe("document,document");
});

test("sends a video without the cover that nobody can fetch", async () => {
  const { bot, kinds, origin } = await connected();
  const thumbnail = Image({ url: `${origin}/gone.png` });
  const { losses } = await bot.send(group, Video({ raw: Buffer.from("film"), thumbnail }));
  expect([kinds(), losses.length]).toEqual(["video", 1]);
});

test("throws where the bot may not write at all", async () => {
  const { server, bot } = await connected();
  server.restricted.set(-60, ["text messages"]);
  await expect(bot.send(group, Text("hush", "bold"))).rejects.toMatchObject({ code: "refused" });
  expect(server.calls.filter(({ method }) => method === "sendMessage")).toHaveLength(1);
});
