import { type AdapterFunction, defineAdapter } from "../../src/adapter/index.js";
import type { Verdict } from "../onebot12/calls.js";
import { type Dialect, type OneBot12Host, Transports } from "../onebot12/transports.js";
import { WalleQApi } from "./bot.js";
import { codec } from "./codec.js";
import { config, type WalleQConfig } from "./config.js";

const WALLE_Q: Dialect = {
  platform: codec.platform,
  codec,
  api: (identity, call) => new WalleQApi(identity, call),
  heartbeatUnit: 1000,
  pollsCache: true,
  verdicts: new Map<number, Verdict>([
    [20001, ["not_sent", "The account has not logged in yet."]],
    [34003, ["refused", "QQ's risk control has probably blocked the account."]],
    [35001, ["refused", "Walle-Q finds a message only if its database is on."]],
  ]),
};

/**
 * Connects to Walle-Q, with every QQ account that it carries.
 *
 * @example
 * new App({ adapters: [walleq({ url: "ws://127.0.0.1:8844" })] });
 */
export const walleq: AdapterFunction<WalleQConfig> = defineAdapter({
  codec,
  config,
  start: (host: OneBot12Host) => new Transports(host, WALLE_Q).start(),
});
