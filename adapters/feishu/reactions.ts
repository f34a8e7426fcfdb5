import { asFields, asId, asList, type Fields } from "../../src/adapter/index.js";
import { type Emoji, UniMessageError } from "../../src/message/core.js";
import type { Client } from "./client.js";

/**
 * Reactions must be Feishu's own emoji. This maps Unicode emoji to similar ones, by our own choice.
 */
const LOOKALIKES = new Map(
  Object.entries({
    "👍": "THUMBSUP",
    "👎": "ThumbsDown",
    "👌": "OK",
    "👏": "APPLAUSE",
    "🙏": "THANKS",
    "💪": "MUSCLE",
    "❤": "HEART",
    "💔": "HEARTBROKEN",
    "🎉": "PARTY",
    "🔥": "Fire",
    "🌹": "ROSE",
    "💯": "Hundred",
    "✅": "CheckMark",
    "❌": "CrossMark",
    "🙂": "SMILE",
    "😊": "BLUSH",
    "😄": "LAUGH",
    "😂": "LOL",
    "🤔": "THINKING",
    "😭": "SOB",
  }),
);

/** Feishu's name for a reaction. */
export function emojiType(emoji: string | Emoji): string {
  const given = typeof emoji === "string" ? emoji.replaceAll("\ufe0f", "") : emoji.id;
  const type = LOOKALIKES.get(given) ?? given;
  if (/^\w+$/.test(type)) return type;
  throw new UniMessageError("unsupported", `feishu: ${given} cannot be a reaction.`, {
    hint: `Use an emoji type such as Emoji("DONE"), or one of ${[...LOOKALIKES.keys()].join(" ")}.`,
  });
}

/** The id of the app's own reaction, without which it cannot be removed. */
export async function findReaction(
  client: Client,
  path: string,
  type: string,
  appId: string,
): Promise<string | undefined> {
  const asked = new Set<string | undefined>();
  for (let token: string | undefined; !asked.has(token); ) {
    asked.add(token);
    const query = { reaction_type: type, page_size: 50, page_token: token };
    const page: Fields = await client.data("GET", path, { query });
    const items = asList(page.items).map(asFields);
    const own = items.find(({ operator }) => asFields(operator).operator_id === appId);
    if (own || page.has_more !== true) return asId(own?.reaction_id);
    token = asId(page.page_token);
  }
  return undefined;
}
