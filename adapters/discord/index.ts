export { discord } from "./adapter.js";
export * from "./codec.js";
export type { DiscordConfig } from "./config.js";
export { type DiscordCommandsOptions, discordCommands } from "./slash/commands.js";
