import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { type TelegramConfig, telegram } from "../../../adapters/telegram/index.js";
import { App, type AppOptions } from "../../../src/index.js";
import { TelegramEmulator, type TelegramOptions } from "../../emulators/telegram/telegram.js";
import { keptLog } from "../logs.js";

/** An emulator that closes with the test. */
export async function emulator(options?: TelegramOptions) {
  const server = await TelegramEmulator.start(options);
  onTestFinished(() => server.close());
  return server;
}

/** An app on an emulator, not yet started, with its warnings and errors in `log`. */
export function appOn(
  server: TelegramEmulator,
  config: Partial<TelegramConfig> = {},
  options: AppOptions = {},
) {
  const { log, logger } = keptLog();
  const app = new App({
    adapters: [telegram({ ...server.config, rateLimit: false, ...config })],
    logger,
    ...options,
  });
  onTestFinished(() => app.stop({ timeout: 0 }));
  return { app, log };
}

/** A folder that goes with the test. */
export function stateDir() {
  const folder = mkdtempSync(join(tmpdir(), "unimessage-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A promise for a handler to wait on. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

export const texts = (server: TelegramEmulator) => server.sent.map(({ text }) => text);
