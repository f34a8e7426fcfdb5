export * from "../codec/index.js";
export * from "../codec/markdown.js";
export * from "../driver/index.js";
export { type AdapterFactory, type AdapterFunction, defineAdapter } from "./adapter.js";
export type { BotApi, BotIdentity, Located, Pacing, RefusedContent, SendContext } from "./api.js";
export type { Bot } from "./bot.js";
export {
  adapterConfig,
  configKey,
  parseConfig,
  type SharedConfig,
  type WebhookConfig,
} from "./config.js";
export type { Adapter } from "./connections.js";
export { fillUploads } from "./fill-uploads.js";
export { type GatewayProtocol, gatewayDialer } from "./gateway.js";
export type { AdapterHost, Endpoint } from "./host.js";
export { jsonWebhook } from "./json-webhook.js";
export { RateBuckets } from "./rate-buckets.js";
export { readRawCall } from "./raw-call.js";
export { RecentMap } from "./recent-map.js";
export { type SocketLink, SocketLinks } from "./socket-links.js";
export { StateFile } from "./state-file.js";
export type { Target } from "./target.js";
