import { Button, Card, File, Image, type MessageLike, Reply, Text } from "unimessage";
import { codec } from "unimessage/slack";
import { expect, it, onTestFinished, vi } from "vitest";
import { refusedContent } from "../../../adapters/slack/refusals.js";
import { CLOSED, type SlackEmulator } from "../../emulators/slack/slack.js";
import { channel, setUp } from "./running.js";

const ROOT = "1770000000.000300";
const ODD = "https://wiki.example/odd";
const report = File({ raw: Buffer.from("a,b"), name: "q3.csv" });
const odd = (slack: SlackEmulator) => slack.badUrls.add(ODD);
const section = { type: "section", text: { type: "mrkdwn", text: "Two *alerts*" } };

const cases: [string, (slack: SlackEmulator) => unknown, MessageLike, string, RegExp][] = [
  [
    "a reply to one of Slack's own lines",
    (slack) => slack.closedThreads.set(ROOT, "cannot_reply_to_message"),
    [Reply(ROOT), "welcome"],
    "reply",
    /^welcome$/,
  ],
  [
    "a reply to a locked thread",
    (slack) => slack.closedThreads.set(ROOT, "restricted_action_thread_locked"),
    [Reply(ROOT), "noted"],
    "reply",
    /^noted$/,
  ],
  [
    "a file where uploads are off",
    (slack) => Object.assign(slack.policy, { uploads: false }),
    ["figures", report],
    "file",
    /^figures\n.*q3\.csv/,
  ],
  [
    "a file of a blocked type",
    (slack) => Object.assign(slack.policy, { blockedType: "csv" }),
    ["figures", report],
    "file",
    /^figures\n.*q3\.csv/,
  ],
  [
    "a file without files:write",
    (slack) => Object.assign(slack, { scopes: ["chat:write"] }),
    ["figures", report],
    "file",
    /^figures\n.*q3\.csv/,
  ],
  [
    "an empty file",
    () => {},
    ["figures", File({ raw: new Uint8Array(), name: "q4.csv" })],
    "file",
    /^figures\n.*q4\.csv/,
  ],
  [
    "a link that Slack does not take",
    odd,
    Text("the wiki", { style: "link", url: ODD }),
    "text",
    /^the wiki/,
  ],
  [
    "a link button that Slack does not take",
    odd,
    ["see", Button("Wiki", { url: ODD })],
    "button",
    /^see\nWiki/,
  ],
  [
    "a link to a file in a shared channel",
    (slack) => Object.assign(slack.policy, { fileLinks: false }),
    "read https://acme.slack.com/files/U1/F1 first",
    "text",
    /^read \[link] first$/,
  ],
  [
    "a card with a wrong block",
    () => {},
    Card("json", JSON.stringify([section, { type: "chart" }])),
    "card",
    /^Two alerts$/,
  ],
];

it.each(cases)("sends the words of %s", async (_, arrange, message, type, shown) => {
  const { emulator, start, texts } = await setUp();
  const bot = await start();
  arrange(emulator);
  await expect(bot.send(channel, message, { fallback: "forbid" })).rejects.toMatchObject({
    code: "refused",
  });
  const { losses } = await bot.send(channel, message);
  expect(texts()).toEqual([expect.stringMatching(shown)]);
  expect(losses).toContainEqual(expect.objectContaining({ type }));
});

it("names the source of a picture that Slack cannot download, so that it is uploaded", async () => {
  const url = "https://charts.example.com/week.png";
  const { emulator, start } = await setUp();
  emulator.badUrls.add(url);
  const bot = await start();
  const [part] = codec.export(["This week", Image({ url })]).parts;
  const error = await bot
    .call(part.action, { ...part.params, channel: channel.id })
    .catch((e) => e);
  expect(refusedContent(error, part)?.[0]).toBe("mediaSource");
});

it("keeps every part of a long reply in its thread, or out of one that is closed", async () => {
  const { emulator, start } = await setUp();
  const bot = await start();
  emulator.policy.uploads = false;
  const long = [Reply(ROOT), `${"a".repeat(3000)}\n${"b".repeat(3000)}`, report];
  const threads = () => emulator.sent.splice(0).map(({ thread_ts }) => thread_ts);
  await bot.send(channel, long);
  expect(threads()).toEqual([ROOT, ROOT]);
  emulator.closedThreads.set(ROOT, "restricted_action_non_threadable_channel");
  await bot.send(channel, long);
  expect(threads()).toEqual([undefined, undefined]);
});

it("answers a command where the bot is no member, though the answer has a file and a bad link", async () => {
  const { emulator, app, start } = await setUp();
  odd(emulator);
  app.command("figures").handle(() => [Text("Q3", { style: "link", url: ODD }), report]);
  await start();
  await emulator.command("/figures", "", CLOSED);
  await expect
    .poll(() => emulator.responses, { timeout: 5000 })
    .toMatchObject([{ text: expect.stringMatching(/^Q3.*q3\.csv/s) }]);
});

it("uploads again after a fault that cannot have shown anything", async () => {
  const { emulator, start } = await setUp();
  const bot = await start();
  emulator.server.inject({ status: 502 }, "/upload/");
  await bot.send(channel, report);
  expect(emulator.sent).toMatchObject([{ files: [{ name: "q3.csv" }] }]);
});

it("keeps the edits of all channels together within 50 a minute", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"], shouldAdvanceTime: true });
  const { start, calls, texts } = await setUp({
    appToken: undefined,
    webhook: { secret: "s" },
    rateLimit: undefined,
  });
  onTestFinished(() => void vi.useRealTimers());
  const bot = await start();
  const chats = Array.from({ length: 52 }, (_, at) => ({ ...channel, id: `C0ROOM${at}` }));
  const receipts = await Promise.all(chats.map((chat) => bot.send(chat, "old")));
  const edits = Promise.all(receipts.map((receipt) => receipt.edit("new")));
  const edited = () => texts().filter((text) => text === "new").length;
  await expect.poll(edited, { timeout: 10_000 }).toBe(50);
  await bot.send(channel, "a post does not wait");
  await vi.advanceTimersByTimeAsync(61_000);
  await edits;
  expect([edited(), calls("chat.update").length]).toEqual([52, 52]);
});

it("sends no reply to a message inside a thread, if fallback is forbidden", async () => {
  const { start, texts } = await setUp();
  const bot = await start();
  const sending = bot.send({ ...channel, thread: ROOT }, [Reply("1770000000.000400"), "yes"], {
    fallback: "forbid",
  });
  await expect(sending).rejects.toMatchObject({ code: "loss" });
  expect(texts()).toEqual([]);
});
