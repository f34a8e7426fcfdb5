import { asFields, asList, asNumber, asString, type Event } from "../../src/adapter/index.js";

/** Sets `toMe` on a message that contains `/command@name`, where the name is one of the bot's. */
export function withNamedCommand(event: Event, usernames: readonly (string | undefined)[]): Event {
  if (event.type !== "message") return event;
  const isNamed = Object.values(asFields(event.raw)).some((body) => {
    const { text, caption, entities, caption_entities } = asFields(body);
    const words = asString(text ?? caption) ?? "";
    return asList(entities ?? caption_entities).some((entity) => {
      const { type, offset, length } = asFields(entity);
      if (type !== "bot_command") return false;
      const start = asNumber(offset) ?? 0;
      const name = words.slice(start, start + (asNumber(length) ?? 0)).split("@")[1];
      return name && usernames.some((own) => own?.toLowerCase() === name.toLowerCase());
    });
  });
  return isNamed ? { ...event, toMe: true } : event;
}
