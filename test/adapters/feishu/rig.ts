import { onTestFinished } from "vitest";
import { feishu } from "../../../adapters/feishu/index.js";
import { App } from "../../../src/index.js";
import { FeishuEmulator } from "../../emulators/feishu/feishu.js";
import { keptLog } from "../logs.js";

export const team = { id: "oc_team", kind: "group" } as const;

/** An app on an emulator, started, with what it logged. */
export async function running(config = {}, prepare = (_: FeishuEmulator) => {}) {
  const server = await FeishuEmulator.start();
  prepare(server);
  const { log, logger } = keptLog();
  const app = new App({
    adapters: [feishu({ ...server.config, proxy: false, rateLimit: false, ...config })],
    logger,
  });
  onTestFinished(async () => {
    await app.stop({ timeout: 0 });
    await server.close();
  });
  await app.start();
  return { app, server, log, bot: app.bots[0] };
}
