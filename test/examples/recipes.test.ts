import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "discord.js";
import { Bot } from "grammy";
import { expect, it, onTestFinished, vi } from "vitest";
import { DiscordEmulator, TOKEN } from "../emulators/discord/discord.js";
import { TelegramEmulator } from "../emulators/telegram/telegram.js";

const page = readFileSync(new URL("../../docs/recipes.md", import.meta.url), "utf8");

/** Runs the page's own code, with values for what it declares. */
async function runRecipe(word: string, values: object) {
  const blocks = [...page.matchAll(/^```ts\r?\n(.*?)^```/gms)].map(([, code]) => code);
  const folder = mkdtempSync(join(import.meta.dirname, ".recipe-"));
  const file = join(folder, "recipe.ts");
  writeFileSync(file, blocks.find((code) => code.includes(word)) ?? "");
  for (const [name, value] of Object.entries(values)) vi.stubGlobal(name, value);
  onTestFinished(() => void vi.unstubAllGlobals());
  return import(file).finally(() => rmSync(folder, { recursive: true }));
}

async function telegramServer() {
  const server = await TelegramEmulator.start();
  onTestFinished(() => server.close());
  return server;
}

it("answers in Markdown from inside grammY", async () => {
  const server = await telegramServer();
  const bot = new Bot(server.token, { client: { apiRoot: server.config.apiRoot } });
  await runRecipe("grammy", { bot });
  await bot.init();
  await bot.handleUpdate(server.say("**v1.2** (rc_1)"));
  expect(server.sent).toMatchObject([
    { text: "v1.2 (rc_1)", entities: [{ type: "bold", offset: 0, length: 4 }] },
  ]);
});

it("echoes text from inside discord.js, and notifies nobody", async () => {
  const server = await DiscordEmulator.start();
  const client = new Client({ intents: [], rest: { api: `${server.server.url}/api` } });
  onTestFinished(async () => {
    await client.destroy();
    await server.close();
  });
  client.rest.setToken(TOKEN);
  await runRecipe("discord.js", { client });
  client.ws.emit("MESSAGE_CREATE", server.say("2 * 3"));
  await expect
    .poll(() => server.sent[0]?.body)
    .toMatchObject({ content: "You said: 2 \\* 3", allowed_mentions: { parse: [] } });
});

it("serves a webhook from Hono, and refuses a wrong secret", async () => {
  const platform = await telegramServer();
  const { app, server } = await runRecipe("hono", { config: platform.config, secret: "s3cret" });
  onTestFinished(() => app.stop());
  const body = JSON.stringify(platform.say("/ping"));
  const post = (secret: string) =>
    server.request("/hooks/telegram", {
      method: "POST",
      headers: { "x-telegram-bot-api-secret-token": secret },
      body,
    });
  expect([(await post("guess")).status, (await post("s3cret")).status]).toEqual([401, 200]);
  expect(platform.sent).toMatchObject([{ text: "pong" }]);
});
