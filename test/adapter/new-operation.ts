import { onTestFinished } from "vitest";
import { Bot } from "../../src/bot/bot.js";
import { OPERATIONS } from "../../src/bot/operations.js";

/** Adds a row to the table of operations for one test. */
export function withRow(name, rules) {
  OPERATIONS[name] = rules;
  onTestFinished(() => void delete OPERATIONS[name]);
}

/** What a method of `Bot` for that row would do. */
export const invoke = (bot, name, ...args) => Bot.senderOf(bot).invoke(name, ...args);
