import { App, type AppOptions } from "unimessage";
import { type MatrixConfig, matrix } from "unimessage/matrix";
import { onTestFinished } from "vitest";
import { MatrixEmulator, ROOM } from "../../emulators/matrix/matrix.js";

export const room = { id: ROOM, kind: "group" } as const;

/** An app on an emulator. It records what it hears, and ends with the test. */
export function appOn(
  emulator: MatrixEmulator,
  config: Partial<MatrixConfig> = {},
  options: AppOptions = {},
) {
  const warnings: string[] = [];
  const warn = (_: unknown, text?: string) => void warnings.push(String(text));
  const info = ({ url }: { url?: string }) => {
    if (url) emulator.appService = new URL(url).origin;
  };
  const app = new App({
    adapters: [matrix({ ...emulator.config, ...config })],
    logger: { debug() {}, info, warn, error: warn },
    ...options,
  });
  onTestFinished(() => app.stop({ timeout: 0 }));
  const events = [];
  for (const type of ["notice", "request", "meta"] as const)
    app.on(type).handle(({ event }) => void events.push(event));
  const heard: string[] = [];
  const listen = () =>
    app.on("message").handle(({ message }) => void heard.push(message.extractPlainText()));
  const start = async () => {
    await app.start();
    return app.bots[0];
  };
  return { app, warnings, events, heard, listen, start };
}

export async function setUp(config: Partial<MatrixConfig> = {}, options: AppOptions = {}) {
  const emulator = await MatrixEmulator.start();
  onTestFinished(() => emulator.close());
  const calls = (name: string) =>
    emulator.server.requests.filter(({ path }) => path.includes(name));
  return {
    emulator,
    calls,
    texts: () => emulator.sent.map(({ body }) => body),
    ...appOn(emulator, config, options),
  };
}
