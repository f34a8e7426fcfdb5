import type { Bot } from "../../bot/bot.js";
import { isNamed } from "../../bot/bot-names.js";
import { narrow } from "../../command/forgive/fold.js";
import { stripEdge } from "../../message/methods/edges.js";
import type { Segment } from "../../message/segment.js";
import { sliceText } from "../../message/style.js";

/** Matches `/command@Name`. The leading symbol distinguishes it from an email address. */
const NAMED_COMMAND =
  /^(\s*[^\s@＠\p{L}\p{N}][^\s@＠]*)[@＠](\w+)(?=\p{Cf}*(?:\s|$|[.。．!！][\s\p{Cf}]*$))/u;

/** Tells whether a segment mentions the bot, or quotes it. */
export function pointsAt(bot: Bot, segment: Segment): boolean {
  if (segment.type === "reply") return segment.user !== undefined && isNamed(bot, segment.user);
  return segment.type === "at" && segment.kind === "user" && isNamed(bot, segment.target);
}

/**
 * Removes a leading mention of the bot, also after a quote. Returns the same array if there is
 * none.
 */
export function withoutMention(segments: readonly Segment[], bot: Bot): readonly Segment[] {
  const start = segments[0]?.type === "reply" ? 1 : 0;
  let end = start;
  for (let at = start; at < segments.length; at++) {
    const segment = segments[at];
    if (segment?.type === "at" && pointsAt(bot, segment)) end = at + 1;
    else if (segment?.type !== "text" || segment.text.trimStart() !== "") break;
    // A client may put one mention before what the user types; a later one is then content.
    if (end > start && start === 0) break;
  }
  if (end === start) return segments;
  const rest = segments.slice(end);
  // Matrix clients put ": " after a leading mention. A colon with no space may be a command prefix.
  if (rest[0]?.type === "text" && /^:\s/.test(rest[0].text)) rest[0] = sliceText(rest[0], 1);
  return [...segments.slice(0, start), ...stripEdge(rest, "start", [])];
}

/** Drops the quote, wherever the platform puts it. */
export function withoutQuote(segments: readonly Segment[]): readonly Segment[] {
  const at = segments.findIndex(({ type }) => type === "reply");
  return at < 0 ? segments : segments.toSpliced(at, 1);
}

/**
 * Removes this bot's name from `/command@Name`. Returns no segments if the command names another
 * bot, and the same array if it names none.
 */
export function withoutBotName(segments: readonly Segment[], bot: Bot): readonly Segment[] {
  const first = segments[0];
  if (first?.type !== "text") return segments;
  // Most messages begin with a letter, and need not be searched.
  const code = first.text.charCodeAt(0);
  if (
    (code >= 97 && code <= 122) ||
    (code >= 65 && code <= 90) ||
    (code >= 0x4e00 && code <= 0x9fff)
  )
    return segments;
  if (!first.text.includes("@") && !first.text.includes("＠")) return segments;
  const [whole, head = "", name = ""] = NAMED_COMMAND.exec(first.text) ?? [];
  if (whole === undefined) return segments;
  if (!isNamed(bot, name) && name.toLowerCase() !== bot.name?.toLowerCase()) {
    return narrow(head).trimStart().startsWith("/") ? [] : segments;
  }
  // Slice the segment to the new length first, so that the text after the name keeps its styles.
  const tail = sliceText(first, whole.length - head.length);
  return segments.with(0, { ...tail, text: head + first.text.slice(whole.length) });
}
