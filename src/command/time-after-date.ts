import type { Cursor } from "./cursor.js";
import { endOfTime, toDate } from "./datetime.js";
import type { Token } from "./definition.js";
import { withoutStop } from "./fold.js";
import type { ArgModel } from "./model.js";
import type { Separators } from "./separators.js";

/** As in `2031-3-4`. */
export const SHORTEST_DATE = 8;

/** A quick test that rules out most words that are no date. */
export function startsWithYear(token: string): boolean {
  const code = token.charCodeAt(0);
  return (code < 58 || code > 127) && /^\p{Cf}*\p{Nd}{4}\P{Nd}/u.test(token);
}

function takesDate({ type }: ArgModel): boolean {
  return (type.members ?? [type]).some(({ kind }) => kind === "datetime");
}

/**
 * Extends a date that the cursor has just read by the time that follows it, if one of the arguments
 * that may come next takes a date. Any other token is given back.
 */
export function withTime(
  token: Token,
  args: readonly ArgModel[],
  cursor: Cursor,
  separators: Separators,
): Token {
  const place = args.findIndex(takesDate);
  if (place < 0 || typeof token !== "string" || cursor.quoted) return token;
  const end = endOfTime(cursor.text, cursor.endOffset);
  if (end === cursor.endOffset || !toDate(token.replace(/[,，]$/, ""))) return token;
  const time = cursor.text.slice(cursor.endOffset, end).trim();
  const whole = `${token} ${time.replace(/\s+/g, " ")}`;
  // A command may take the time in an argument of its own.
  const after = args[place + 1]?.type;
  const isOwn = after?.kind === "regex" || after?.kind === "choice" || after?.kind === "custom";
  if (isOwn && after.convert(time) !== undefined && after.convert("word") === undefined)
    return token;
  if (args[0]?.type.kind === "text" && !toDate(withoutStop(whole))) return token;
  cursor.advance(end, separators);
  return whole;
}
