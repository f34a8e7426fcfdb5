import assert from "node:assert/strict";
import { it } from "node:test";
import { App, type AppOptions } from "unimessage";
import type { AdapterFactory, SocketSession } from "unimessage/adapter";
import { type DiscordConfig, discord } from "unimessage/discord";
import { onebot11 } from "unimessage/onebot11";
import { type TelegramConfig, telegram } from "unimessage/telegram";

// A program may read its own options back, by their types or by those of the functions.
const config: TelegramConfig = { token: "7:made-up", webhook: { port: 8443 } };
const inferred: Parameters<typeof onebot11>[0] = { webhook: { port: 8081 }, token: "made-up" };
const options: AppOptions = { promptTimeout: 5000 };
const inferredOptions: ConstructorParameters<typeof App>[0] = options;
export const numbers: (number | undefined)[] = [
  config.webhook?.port,
  inferred.webhook?.port,
  options.promptTimeout,
  inferredOptions.promptTimeout,
];
const factory: AdapterFactory<DiscordConfig> = discord;

// An adapter's own test may hand a session to its dialer.
export const session: SocketSession = { ready() {}, fail() {} };

it("builds an app from adapters, without connecting", () => {
  const adapters = [telegram(config), onebot11(inferred), factory({ token: "made-up" })];
  assert.deepEqual(
    adapters.map(({ platform }) => platform),
    ["telegram", "onebot11", "discord"],
  );
  assert.deepEqual(new App({ ...options, adapters }).bots, []);
  assert.throws(() => telegram({ token: "" }), { code: "config" });
});
