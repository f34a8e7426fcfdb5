import { onTestFinished, vi } from "vitest";
import { App } from "../../src/index.js";
import { fakePlatform, said } from "../adapter/fake.js";

/** An app on the fake platform. `say` resolves when the event may be acknowledged. */
export async function running(define, options = {}, platform = {}) {
  const fake = fakePlatform(platform);
  const logs = { info: [], warn: [], error: [] };
  const log = (level) => (_fields, text) => logs[level].push(text);
  const logger = { debug() {}, info: log("info"), warn: log("warn"), error: log("error") };
  const app = new App({ adapters: [fake.adapter], logger, ...options });
  onTestFinished(() => {
    vi.useRealTimers();
    return app.stop({ timeout: 0 });
  });
  define(app);
  await app.start();
  let last = 0;
  const say = (text, { id = ++last, more = {}, ...where } = {}) =>
    fake.bot.receive({ ...said(id, text, where), ...more });
  return { app, fake, logs, say };
}
