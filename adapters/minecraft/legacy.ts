import { asFields, asString, type SendContext } from "../../src/adapter/index.js";
import type { MinecraftComponent, MinecraftObject } from "./native.js";

/**
 * Matches the keys of click and hover events, which legacy text cannot hold. It cannot match inside
 * a text value, because JSON escapes the quotes there.
 */
const EVENT_KEYS = /[{,]"(?:click|hover)(?:Event|_event)":/;

function urlOf(component: unknown): string | undefined {
  const { click_event, clickEvent } = asFields(component);
  const { action, url, value } = asFields(click_event ?? clickEvent);
  return action === "open_url" ? asString(url ?? value) : undefined;
}

/**
 * Writes out the URLs of links in a private message. QueQiao's Spigot build converts such a message
 * to legacy text, which has no click events. The events are kept too, because the Paper and Folia
 * builds also report themselves as Spigot. See
 * https://github.com/17TheWord/QueQiao/blob/e04f1f5/spigot/origin/src/main/java/com/github/theword/queqiao/handle/HandleApiImpl.java
 */
export function forLegacyText(message: MinecraftObject, context: SendContext): MinecraftObject {
  const runs = message.extra ?? [];
  const extra: MinecraftComponent[] = [];
  const lose = (reason: string): void =>
    context.lose({ type: "text", kind: "degraded", reason }, { ahead: true });
  let label = "";
  for (const [at, run] of runs.entries()) {
    extra.push(run);
    const url = urlOf(run);
    const { click_event, clickEvent, ...unlinked } = asFields(run);
    if (EVENT_KEYS.test(JSON.stringify(url ? unlinked : run))) {
      lose("on Spigot, a private message has no hover text and no clicks");
    }
    if (!url) continue;
    label += asString(unlinked.text) ?? "";
    if (urlOf(runs[at + 1]) === url) continue;
    if (!URL.canParse(label) || new URL(label).href !== url) {
      extra.push({ text: ` (${url})` });
      lose("on Spigot, a private message has no links, so the address is written out");
    }
    label = "";
  }
  return { ...message, extra };
}
