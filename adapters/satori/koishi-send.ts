import type { Segment } from "../../src/message/core.js";
import { escapeText, guardBreaks, parseElements, tag, wordsOf, writeNode } from "./elements.js";
import type { SatoriNode } from "./native.js";

// Workarounds for sends through the adapters of the reference server, which Koishi runs, where they
// differ from the standard. https://github.com/satorijs/satori/tree/v4/adapters

const MEDIA = ["img", "audio", "video", "file"];
/** These read a file's name from `file`, and not from `title`. */
const NAMED_BY_FILE = ["discord", "kook", "slack", "wechat-official", "wecom", "whatsapp", "zulip"];
/** The Telegram adapter passes these on as HTML, with all that is inside. */
const PASSED_ON = ["b", "i", "u", "s", "a", "code"];
/** Telegram's longest caption, in UTF-16 units. */
const MAX_CAPTION = 1024;
/** Telegram's largest photo, in bytes. */
const MAX_PHOTO = 10 * 1024 * 1024;

const typeOf = (node: SatoriNode): string => (typeof node === "string" ? "text" : node.type);
const isMedia = (node: SatoriNode): boolean => MEDIA.includes(typeOf(node));

/** Returns the reason that an adapter would drop a segment, or fail with an unexplained 500. */
export function refuseFor(adapter: string | undefined, segment: Segment): string | undefined {
  if (adapter !== "telegram") return undefined;
  if (segment.type === "emoji") return "the server sends no custom emoji to Telegram";
  if (segment.type === "image" && (segment.size ?? segment.raw?.length ?? 0) > MAX_PHOTO)
    return "Telegram takes no photo over 10 MB";
  if (segment.type === "button" && /^https?:\/\/[^./?#[]*(?:[/?#]|$)/i.test(segment.url ?? ""))
    return "Telegram takes no link button whose host has no dot";
  const unknown = segment.type === "atAll" || (segment.type === "at" && segment.kind !== "user");
  return unknown ? "Telegram has mentions only of users" : undefined;
}

/** Writes a node inside an element that goes to Telegram as it is. */
function writeHtml(node: SatoriNode): string {
  if (typeof node === "string") return escapeText(node);
  if (node.type === "br") return "\n";
  const type = node.type === "spl" ? "tg-spoiler" : node.type;
  return tag(type, node.attrs, node.children.map(writeHtml).join(""));
}

function writeTelegram(node: SatoriNode): string {
  if (typeof node === "string") return escapeText(node);
  if (PASSED_ON.includes(node.type)) return guardBreaks(writeHtml(node));
  return tag(node.type, node.attrs, node.children.map(writeTelegram).join(""));
}

/**
 * The Telegram adapter sends a message's media as one album with a caption, and drops the buttons
 * of a single file. If that would lose content, each file is sent as its own message.
 */
function forTelegram(nodes: readonly SatoriNode[]): string {
  const types = nodes.map(typeOf);
  const albums = types
    .filter((type) => MEDIA.includes(type))
    .map((t) => (t === "video" ? "img" : t));
  const hasButtons = types.some((type) => type.startsWith("button"));
  const apart =
    hasButtons || new Set(albums).size > 1 || nodes.map(wordsOf).join("").length > MAX_CAPTION;
  // Buttons are sent only with the text before them, so the order is quote, files, and then text.
  const rank = (node: SatoriNode): number => (typeOf(node) === "quote" ? 0 : isMedia(node) ? 1 : 2);
  return (hasButtons ? nodes.toSorted((one, other) => rank(one) - rank(other)) : nodes)
    .map((node) =>
      apart && isMedia(node) ? tag("message", {}, writeNode(node)) : writeTelegram(node),
    )
    .join("");
}

function withFileNames(node: SatoriNode, adapter: string): SatoriNode {
  if (typeof node === "string") return node;
  const children = node.children.map((child) => withFileNames(child, adapter));
  if (!MEDIA.includes(node.type)) return { ...node, children };
  const attrs = { file: node.attrs.title, ...node.attrs };
  // The Discord adapter skips `file`, and uploads a `video` as an attachment of any type.
  return adapter === "discord" && node.type === "file"
    ? { type: "video", attrs: { ...attrs, mode: "download" }, children }
    : { ...node, attrs, children };
}

/** Rewrites the content of a new message for the adapter that will send it. */
export function contentFor(adapter: string | undefined, content: string): string {
  if (adapter === "telegram") return forTelegram(parseElements(content));
  if (!adapter || !NAMED_BY_FILE.includes(adapter) || !content.includes(' src="')) return content;
  return parseElements(content)
    .map((node) => writeNode(withFileNames(node, adapter)))
    .join("");
}
