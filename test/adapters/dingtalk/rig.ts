import { onTestFinished } from "vitest";
import { dingtalk } from "../../../adapters/dingtalk/index.js";
import { App } from "../../../src/index.js";
import { DingTalkEmulator } from "../../emulators/dingtalk/dingtalk.js";
import { keptLog } from "../logs.js";
import { GROUP } from "./samples.js";

export const team = { id: GROUP, kind: "group" } as const;
export const ada = { id: "0420001", kind: "private" } as const;

/** A started app on an emulator. `hear` delivers a message, and gives the target for answers. */
export async function running(config = {}) {
  const server = await DingTalkEmulator.start();
  const { log, logger } = keptLog();
  const adapter = dingtalk({ ...server.config, proxy: false, rateLimit: false, ...config });
  const app = new App({
    adapters: [adapter],
    logger,
  });
  onTestFinished(() => app.stop({ timeout: 0 }).then(() => server.close()));
  await app.start();
  const hear = (message, lifetime?: number) =>
    new Promise((resolve) => {
      app.on("message").handle((ctx) => resolve(ctx.target));
      server.say(message, lifetime);
    });
  return { app, server, log, hear, bot: app.bots[0] };
}
