import { onTestFinished, vi } from "vitest";
import { type KookConfig, kook } from "../../../adapters/kook/index.js";
import { App } from "../../../src/index.js";
import { KookEmulator } from "../../emulators/kook/kook.js";
import { keptLog } from "../logs.js";

/** An emulator, and an app on it that is not yet started. `next` gives the context of a delivery. */
export async function rig(config: Partial<KookConfig> = {}) {
  const server = await KookEmulator.start();
  onTestFinished(() => server.close());
  const { log, logger } = keptLog();
  const app = new App({
    adapters: [kook({ ...server.config, ...config })],
    logger,
  });
  onTestFinished(() => app.stop({ timeout: 0 }));
  const heard = [];
  for (const type of ["message", "action"]) app.on(type).handle((ctx) => void heard.push(ctx));
  async function next(delivery: Promise<{ msg_id: string }>) {
    const { msg_id: id } = await delivery;
    return vi.waitUntil(() => heard.find(({ event }) => event.id === id), {
      interval: 2,
      timeout: 10_000,
    });
  }
  const texts = () => heard.map(({ message }) => message.extractPlainText());
  return { server, app, log, heard, next, texts };
}

export async function running(config?: Partial<KookConfig>) {
  const made = await rig(config);
  await made.app.start();
  return { ...made, bot: made.app.bots[0] };
}
