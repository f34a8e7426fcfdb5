export type { Bot } from "./adapter/bot.js";
export type { Adapter } from "./adapter/connections.js";
export type { Diagnostics } from "./adapter/diagnostics.js";
export type { PlatformOptions } from "./adapter/hub.js";
export type { SendOptions } from "./adapter/outlet.js";
export { type Receipt, SendError } from "./adapter/receipt.js";
export type { TextSource } from "./adapter/stream/feed.js";
export type { StreamOptions } from "./adapter/stream/stream.js";
export type { Target, TargetSource } from "./adapter/target.js";
export * from "./app/index.js";
export type { Capabilities } from "./codec/capabilities.js";
export type { Codec } from "./codec/codec.js";
export type {
  ActionEvent,
  BaseEvent,
  Chat,
  Event,
  MessageEvent,
  PlainEvent,
  User,
} from "./codec/event.js";
export * from "./command/index.js";
export { type FileContent, readAll } from "./driver/file-content.js";
export type { Logger } from "./driver/logger.js";
export * from "./message/index.js";
export * from "./rule/index.js";
