import { App } from "unimessage";
import { github } from "unimessage/github";
import { onTestFinished, vi } from "vitest";
import { APP_ID, appKeys, GitHubEmulator, SECRET, TOKEN } from "../../emulators/github/github.js";
import { keptLog } from "../logs.js";

export const asApp = () => ({ token: undefined, appId: APP_ID, privateKey: appKeys().privateKey });

/** An emulator, and a started app on it. */
export async function start(config = {}, prefix = "") {
  const emulator = await GitHubEmulator.start();
  const apiRoot = emulator.server.url + prefix;
  const app = new App({
    adapters: [
      github({ token: TOKEN, apiRoot, webhook: { secret: SECRET }, rateLimit: false, ...config }),
    ],
    logger: keptLog().logger,
  });
  onTestFinished(async () => {
    vi.useRealTimers();
    await app.stop();
    await emulator.close();
  });
  emulator.hook = (request) => app.fetch(request);
  await app.start();
  const calls = (part: string) =>
    emulator.server.requests.filter(({ path }) => path.includes(part));
  return { emulator, app, bot: app.bots[0], calls };
}
