import { At } from "../../src/message/core.js";
import { IDS } from "./native.js";

const SIGILS = { u: "@", r: "#", roomid: "!" } as const;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/**
 * The URL that clients show as a mention of a user or a room.
 * https://spec.matrix.org/v1.11/appendices/#matrixto-navigation
 */
export function permalink(id: string): string {
  return `https://matrix.to/#/${encodeURIComponent(id).replace(/^%40/, "@").replaceAll("%3A", ":")}`;
}

/** Reads a URL as a mention. A link to a single event is not one. */
export function mentionAt(href: string, display?: string): At | undefined {
  const [, web] = /^https:\/\/matrix\.to\/#\/([^/?]+)\/?(?:\?|$)/.exec(href) ?? [];
  const [, kind, bare] = /^matrix:(u|r|roomid)\/([^/?]+)(?:\?|$)/.exec(href) ?? [];
  const known = kind === "u" || kind === "r" || kind === "roomid";
  const id = decoded(web ?? (known ? SIGILS[kind] + bare : ""));
  const name = display?.trim().replace(/^[@#]/, "") || undefined;
  if (IDS.user.test(id)) return At("user", id, name);
  return IDS.room.test(id) ? At("channel", id, name) : undefined;
}
