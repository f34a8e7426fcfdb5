import { afterEach, vi } from "vitest";
import { App } from "../../src/index.js";
import { fakePlatform, said } from "../adapter/fake.js";

const apps = [];
afterEach(async () => {
  vi.useRealTimers();
  await Promise.all(apps.splice(0).map((app) => app.stop({ timeout: 0 })));
});

/** An app on the fake platform. `say` resolves when the event may be acknowledged. */
export async function running(define, options = {}, platform = {}) {
  const fake = fakePlatform(platform);
  const logs = { info: [], warn: [], error: [] };
  const log = (level) => (_fields, text) => logs[level].push(text);
  const logger = { debug() {}, info: log("info"), warn: log("warn"), error: log("error") };
  const app = new App({ adapters: [fake.adapter], logger, ...options });
  apps.push(app);
  define(app);
  await app.start();
  let last = 0;
  const say = (text, { id = ++last, more = {}, ...where } = {}) =>
    fake.bot.receive({ ...said(id, text, where), ...more });
  return { app, fake, logs, say };
}
