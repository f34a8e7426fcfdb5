import { describe, expect, test } from "vitest";
import { Button } from "../../../src/index.js";
import type { Params } from "../../emulators/telegram/telegram-rules.js";
import { appOn, emulator, texts } from "./rig.js";

const me = { id: 7000001, is_bot: true, first_name: "Dice", username: "dice_bot" };
const from = { id: 9, is_bot: false, first_name: "Wen" };
const mention = (offset: number, length: number) => [{ type: "mention", offset, length }];
const rich = (text: unknown) => ({ rich_message: { blocks: [{ type: "paragraph", text }] } });

test.each<[string, Params, boolean, number?]>([
  ["a private message", "hi", true, 501],
  ["a mention", { text: "hey @Dice_Bot", entities: mention(4, 9) }, true],
  ["a mention of a second username", { text: "@dice_ai hi", entities: mention(0, 8) }, true],
  [
    "a mention in a caption",
    { caption: "@dice_bot", caption_entities: mention(0, 9), photo: [{ file_id: "P" }] },
    true,
  ],
  [
    "a mention by id",
    { text: "Dice", entities: [{ type: "text_mention", offset: 0, length: 4, user: me }] },
    true,
  ],
  [
    "a mention in a rich message",
    rich({ type: "mention", text: "@dice_bot", username: "dice_bot" }),
    true,
  ],
  ["a command with its name", "/roll@dice_bot", true],
  ["a command with a second username", "/roll@Dice_AI", true],
  [
    "a reply to it",
    { text: "yes", reply_to_message: { message_id: 3, from: me, text: "?" } },
    true,
  ],
  [
    "a reply to it from another chat",
    { text: "yes", external_reply: { origin: { sender_user: me } } },
    true,
  ],
  ["an ephemeral command", { text: "/roll", message_id: 0, receiver_user: me }, true],
  [
    "a named command after other words",
    { text: "do /roll@Dice_AI", entities: [{ type: "bot_command", offset: 3, length: 13 }] },
    true,
  ],
  [
    "another bot's command after other words",
    { text: "do /roll@coin_ai", entities: [{ type: "bot_command", offset: 3, length: 13 }] },
    false,
  ],
  ["a command with no name", "/roll", false],
  ["a command for another bot", "/roll@coin_bot", false],
  [
    "a reply to a person",
    { text: "yes", reply_to_message: { message_id: 3, from, text: "?" } },
    false,
  ],
  [
    "a message in a topic that it opened",
    { text: "hi", reply_to_message: { message_id: 3, from: me, forum_topic_created: {} } },
    false,
  ],
])("toMe for %s", async (_, content, expected, chat = -60) => {
  const server = await emulator();
  server.moreNames.push("dice_ai");
  const { app } = appOn(server);
  const heard: boolean[] = [];
  app.on("message").handle(({ toMe }) => void heard.push(toMe));
  await app.start();
  server.say(content, { chat });
  await expect.poll(() => heard).toEqual([expected]);
});

test("toMe for a guest message, which is a notice", async () => {
  const server = await emulator();
  const { app } = appOn(server);
  const heard: boolean[] = [];
  app.on("notice").handle(({ toMe }) => void heard.push(toMe));
  await app.start();
  server.updates.push({ guest_message: { from, text: "@dice_bot", entities: mention(0, 9) } });
  await expect.poll(() => heard).toEqual([true]);
});

describe("a prompt's question", () => {
  async function asked(privacy: boolean, chat: number, ...extra: Button[]) {
    const server = await emulator({ privacy });
    const { app } = appOn(server);
    app.command("city").handle(async ({ send, prompt }) => {
      await send("One moment.");
      return `Off to ${(await prompt(["Which city?", extra]))?.extractPlainText()}`;
    });
    await app.start();
    const { message: command } = server.say("/city", { chat });
    await expect.poll(() => server.sent).toHaveLength(2);
    expect(server.sent[0].reply_markup).toBeUndefined();
    return { server, command, question: server.sent[1] };
  }

  test("asks its user alone for a reply in a group under privacy mode, and hears that", async () => {
    const { server, command, question } = await asked(true, -60);
    expect(question).toMatchObject({
      reply_markup: { force_reply: true, selective: true },
      reply_to_message: command,
    });
    server.say("Unheard", { chat: -60 });
    server.say({ text: "Porto", reply_to_message: question }, { chat: -60 });
    await expect.poll(() => texts(server)[2]).toBe("Off to Porto");
  });

  test("keeps its buttons", async () => {
    const { question } = await asked(true, -60, Button("Oslo", { data: "o" }));
    expect(question.reply_markup).toEqual({
      inline_keyboard: [[{ text: "Oslo", callback_data: "o" }]],
      force_reply: true,
    });
  });

  test.each([
    [true, 501],
    [false, -60],
  ])("is plain where the bot hears all (privacy %s, chat %i)", async (privacy, chat) => {
    const { question } = await asked(privacy, chat);
    expect([question.reply_markup, question.reply_to_message]).toEqual([undefined, undefined]);
  });
});

test("a press with no message is in the chat that an earlier press showed, or else private", async () => {
  const server = await emulator();
  const { app, log } = appOn(server);
  const heard: unknown[] = [];
  app.on("action").handle(({ chat, toMe }) => void heard.push([chat?.id, toMe]));
  await app.start();
  const press = (id: string, chat_instance: string, where: Params) =>
    server.updates.push({ callback_query: { id, from, chat_instance, data: "go", ...where } });
  press("a", "41", { message: { message_id: 3, date: 0, chat: { id: -60, type: "group" } } });
  press("b", "41", { inline_message_id: "x" });
  press("c", "42", { inline_message_id: "y" });
  press("d", "42", { inline_message_id: "y" });
  await expect
    .poll(() => heard.toSorted())
    .toEqual(["-60", "-60", "9", "9"].map((id) => [id, true]));
  expect(log).toEqual([expect.stringContaining("callback_query_mode")]);
});
