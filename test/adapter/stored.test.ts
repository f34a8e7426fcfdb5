// What a release stored must open in every later one, so these fixtures never change.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { discord } from "../../adapters/discord/index.js";
import { CHECKPOINT_HEADER } from "../../adapters/matrix/sync.js";
import { telegram } from "../../adapters/telegram/index.js";
import { StateFile } from "../../src/adapter/index.js";
import { App } from "../../src/index.js";
import { appOn, emulator, stateDir } from "../adapters/telegram/rig.js";
import { DiscordEmulator } from "../emulators/discord/discord.js";

const FIXTURES = join(import.meta.dirname, "../fixtures/stored-format-1");

it("sends to stored targets", async () => {
  const [chat, topic, channel] = JSON.parse(readFileSync(join(FIXTURES, "targets.json"), "utf8"));
  const [one, other] = [await emulator(), await DiscordEmulator.start()];
  onTestFinished(() => other.close());
  const app = new App({ adapters: [telegram(one.config), discord(other.config)] });
  onTestFinished(() => app.stop());
  one.say({ text: "hi", message_thread_id: 77, is_topic_message: true }, { chat: -1001 });
  await app.start();
  await app.bots.find(({ platform }) => platform === "telegram")?.send(chat, "a");
  await app.send(topic, "b");
  await app.send(channel, "c");
  expect(one.sent).toMatchObject([
    { text: "a", chat: { id: 5 } },
    { text: "b", chat: { id: -1001 }, message_thread_id: 77 },
  ]);
  expect(other.sent).toMatchObject([{ channel: "800000000000000003", body: { content: "c" } }]);
});

it("opens a state folder: handled events, a backlog and a sync token", async () => {
  const folder = stateDir();
  cpSync(join(FIXTURES, "state"), folder, { recursive: true });
  const server = await emulator();
  const { app } = appOn(server, {}, { stateDir: folder });
  const handled: string[] = [];
  app.on("message").handle(({ text }) => void handled.push(text));
  await app.start();
  for (const message_id of [901, 902, 905])
    server.say({ text: `${message_id}`, message_id }, { chat: 5 });
  await expect.poll(() => handled).toEqual(["waiting", "905"]);
  const sync = join(folder, "matrix-%40bot%3Aexample.org.sync");
  expect(new StateFile(sync, CHECKPOINT_HEADER).read()).toEqual(["s72595_4483"]);
});
