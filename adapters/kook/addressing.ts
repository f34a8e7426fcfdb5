import {
  asFields,
  asId,
  asList,
  type BotIdentity,
  type Event,
  importedMessage,
} from "../../src/adapter/index.js";
import type { Segment } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/**
 * Marks the ways of addressing a bot that the codec cannot see, as it does not know who the bot is.
 *
 * KOOK gives a bot a role of the same name in each server that it joins, and offers both when a
 * person types that name. A mention of the role is read as a mention of the bot. An item that is
 * used on the bot has no mention in its content, only in the event's list.
 */
export function addressed(event: Event, bot: BotIdentity): Event {
  if (event.type !== "message") return event;
  const isOwnRole = (one: Segment): boolean =>
    one.type === "at" && one.kind === "role" && !!one.display && one.display === bot.name;
  const { segments } = event.message;
  if (segments.some(isOwnRole)) {
    const read = segments.map((one) =>
      one.type === "at" && isOwnRole(one) ? { ...one, kind: "user" as const, target: bot.id } : one,
    );
    return { ...event, message: importedMessage(PLATFORM, read) };
  }
  const { mention } = asFields(asFields(asFields(event.raw).d).extra);
  return asList(mention).some((id) => asId(id) === bot.id) ? { ...event, toMe: true } : event;
}
