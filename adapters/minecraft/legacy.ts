import { asFields, asString, type SendContext } from "../../src/adapter/index.js";
import type { MinecraftComponent, MinecraftObject } from "./native.js";

/** The keys of what legacy text cannot hold. In JSON, the quotes of any text are escaped. */
const EVENT_KEYS = /[{,]"(?:click|hover)(?:Event|_event)":/;

function urlOf(component: unknown): string | undefined {
  const { click_event, clickEvent } = asFields(component);
  const { action, url, value } = asFields(click_event ?? clickEvent);
  return action === "open_url" ? asString(url ?? value) : undefined;
}

/**
 * A private message as it can still be used after QueQiao's Spigot build has made legacy text of
 * it. The Paper and Folia builds call themselves Spigot too, so the events stay in for them.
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
