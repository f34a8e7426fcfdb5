import { type Adapter, App } from "unimessage";
import { type SlackConfig, slack } from "unimessage/slack";
import { onTestFinished } from "vitest";
import { APP_TOKEN, CHANNEL, SECRET, SlackEmulator, TOKEN } from "../../emulators/slack/slack.js";

export const channel = { id: CHANNEL, kind: "channel" } as const;
export const BY_WEBHOOK = { appToken: undefined, webhook: { port: 0, secret: SECRET } };

/** An app and its emulator, both ended with the test. */
export async function setUp(
  config: Partial<SlackConfig> = {},
  others: Adapter[] = [],
  autoPong = true,
) {
  const emulator = await SlackEmulator.start({ autoPong });
  const logs: string[] = [];
  const log = (fields: { url?: string }, text?: string) => {
    if (text?.startsWith("Listening at")) emulator.webhook = fields.url;
    logs.push(String(text));
  };
  const adapter = slack({
    token: TOKEN,
    appToken: APP_TOKEN,
    apiRoot: emulator.apiRoot,
    rateLimit: false,
    ...config,
  });
  const app = new App({
    adapters: [adapter, ...others],
    logger: { debug: log, info: log, warn: log, error: log },
  });
  onTestFinished(async () => {
    await app.stop();
    await emulator.close();
  });
  const start = async () => {
    await app.start();
    const bot = app.bots.find(({ platform }) => platform === "slack");
    if (!bot) throw new Error("No bot connected.");
    return bot;
  };
  const texts = () => emulator.sent.map(({ text }) => text);
  const calls = (name: string) =>
    emulator.server.requests.filter(({ path }) => path.includes(name));
  return { emulator, app, logs, start, texts, calls };
}
