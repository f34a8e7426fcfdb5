import { App, type AppOptions } from "unimessage";
import { type DiscordConfig, discord } from "unimessage/discord";
import { onTestFinished } from "vitest";
import { CHANNEL, DiscordEmulator, type DiscordOptions } from "../../emulators/discord/discord.js";
import { keptLog } from "../logs.js";

export const channel = { id: CHANNEL, kind: "channel" } as const;

interface Setup {
  emulator?: DiscordOptions;
  config?(emulator: DiscordEmulator): Partial<DiscordConfig>;
  app?: AppOptions;
}

/** An app and its emulator, both ended with the test. */
export async function setUp(setup: Setup = {}) {
  const emulator = await DiscordEmulator.start(setup.emulator);
  const { log: logs, logger } = keptLog("all");
  const app = new App({
    adapters: [discord({ ...emulator.config, ...setup.config?.(emulator) })],
    logger,
    ...setup.app,
  });
  onTestFinished(async () => {
    await app.stop();
    await emulator.close();
  });
  const start = async () => {
    await app.start();
    const [bot] = app.bots;
    if (!bot) throw new Error("No bot connected.");
    return bot;
  };
  const texts = () => emulator.sent.map(({ body }) => body.content);
  const calls = (pattern: RegExp) =>
    emulator.server.requests.filter(({ method, path }) => pattern.test(`${method} ${path}`));
  return { emulator, app, logs, start, texts, calls };
}
