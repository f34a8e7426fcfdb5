import type { BotIdentity } from "./api.js";

/** Tells whether an id or username, from a mention or a quote, refers to the bot. */
export function isNamed(bot: BotIdentity, name: string): boolean {
  const lower = name.toLowerCase();
  if (name === bot.id || lower === bot.handle?.toLowerCase()) return true;
  return bot.aliases?.some((alias) => alias.toLowerCase() === lower) ?? false;
}
