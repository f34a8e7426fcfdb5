import { Bot, InlineKeyboard, InputFile, InputMediaBuilder } from "grammy";
import { afterEach, beforeEach, expect, test } from "vitest";
import { TelegramEmulator } from "../../emulators/telegram/telegram.js";

let server: TelegramEmulator;
let bot: Bot;
const client = (token = server.token) =>
  new Bot(token, { client: { apiRoot: server.config.apiRoot } });

beforeEach(async () => {
  server = await TelegramEmulator.start({ rateLimit: { group: { count: 2, per: 60_000 } } });
  bot = client();
});
afterEach(() => server.close());

test("grammY polls the emulator, replies, and answers a press", async () => {
  const reply_markup = new InlineKeyboard().text("Go", "go");
  bot.on("message:text", (ctx) => ctx.reply(`re: ${ctx.message.text}`, { reply_markup }));
  bot.callbackQuery("go", async (ctx) => {
    await ctx.editMessageText("gone");
    await ctx.answerCallbackQuery();
  });
  const running = bot.start();
  server.say("hi");
  await expect.poll(() => server.sent[0]?.text, { timeout: 10_000 }).toBe("re: hi");
  server.press(server.sent[0], "go");
  await expect.poll(() => server.unanswered.size, { timeout: 10_000 }).toBe(0);
  await bot.stop();
  await running;
  expect(server.sent[0].text).toBe("gone");
  expect(server.updates.pending).toBe(0);
});

test("grammY uploads, sends an album, fetches a file, reacts and deletes", async () => {
  const sent = await bot.api.sendDocument(5, new InputFile(Buffer.from("abc"), "a.txt"));
  const { file_path } = await bot.api.getFile(sent.document.file_id);
  const response = await fetch(`${server.config.apiRoot}/file/bot${server.token}/${file_path}`);
  expect([sent.document.file_name, await response.text()]).toEqual(["a.txt", "abc"]);
  const photo = (name: string) => InputMediaBuilder.photo(new InputFile(Buffer.from(name), name));
  expect(await bot.api.sendMediaGroup(5, [photo("a.png"), photo("b.png")])).toHaveLength(2);
  await bot.api.setMessageReaction(5, sent.message_id, [{ type: "emoji", emoji: "🔥" }]);
  await bot.api.deleteMessage(5, sent.message_id);
  expect(server.sent[0]).toMatchObject({ deleted: true, reactions: [{ emoji: "🔥" }] });
});

test("grammY reads the emulator's refusals", async () => {
  const refused = (call: Promise<unknown>, error: object) =>
    expect(call).rejects.toMatchObject(error);
  await refused(client("1:wrong").api.getMe(), { error_code: 401 });
  await refused(bot.api.sendMessage(5, "x".repeat(4097)), { error_code: 400 });
  const entities = [
    { type: "bold" as const, offset: 0, length: 3 },
    { type: "italic" as const, offset: 2, length: 3 },
  ];
  await refused(bot.api.sendMessage(5, "abcde", { entities }), { error_code: 400 });
  await bot.api.sendMessage(-5, "1");
  await bot.api.sendMessage(-5, "2");
  await refused(bot.api.sendMessage(-5, "3"), {
    error_code: 429,
    parameters: { retry_after: expect.any(Number) },
  });
  const first = refused(bot.api.getUpdates({ timeout: 20 }), { error_code: 409 });
  await expect.poll(() => server.server.requests.at(-1)?.path).toMatch(/getUpdates$/);
  await client().api.getUpdates({ timeout: 0 });
  await first;
});
