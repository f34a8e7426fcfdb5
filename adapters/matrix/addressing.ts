import {
  asFields,
  asList,
  type Fields,
  importedMessage,
  type MessageEvent,
} from "../../src/adapter/index.js";
import { At, Text } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

const PUNCTUATION = /^(?:[:,]\s+|[：，]\s*)/;

/** What follows `name` at the start of a text, if the text addresses someone by that name. */
function after(text: string, name: string): string | undefined {
  const start = [name, `@${name}`].find(
    (form) => text.slice(0, form.length).toLowerCase() === form.toLowerCase(),
  );
  if (start === undefined) return undefined;
  const rest = text.slice(start.length);
  if (PUNCTUATION.test(rest)) return rest.replace(PUNCTUATION, " ");
  // Without an @, only punctuation shows that the text speaks to the bot and not about it.
  return start.startsWith("@") && /^\s/.test(rest) ? rest : undefined;
}

/**
 * Sets `toMe` if `m.mentions` lists the bot, and turns the bot's id or name at the start of plain
 * text into a mention. A name counts only if `m.mentions` lists the bot, or is absent, as in
 * messages from bridges and older clients.
 * https://spec.matrix.org/v1.11/client-server-api/#user-and-room-mentions
 */
export function withAddress(
  event: MessageEvent,
  content: Fields,
  me: string,
  names: readonly (string | undefined)[],
): MessageEvent {
  const mentions = content["m.mentions"];
  const listed = asList(asFields(mentions).user_ids).includes(me);
  const marked = listed ? { ...event, toMe: true } : event;
  const { segments } = event.message;
  const at = segments[0]?.type === "reply" ? 1 : 0;
  const first = segments[at];
  if (first?.type !== "text" || first.styles?.length) return marked;
  for (const name of listed || mentions === undefined ? [me, ...names] : [me]) {
    const rest = name && after(first.text, name);
    if (!rest) continue;
    const mention = At("user", me, name === me ? undefined : name);
    const message = importedMessage(PLATFORM, segments.toSpliced(at, 1, mention, Text(rest)));
    return { ...marked, message };
  }
  return marked;
}
