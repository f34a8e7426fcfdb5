import type { QQConfig } from "../qq/config.js";

/**
 * The settings for connecting to QQ's bot platform. It is the config of `qq`, so one object can
 * serve both.
 */
export type QQGuildConfig = QQConfig;
