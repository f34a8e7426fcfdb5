import type { Token } from "../define/definition.js";
import type { ArgModel } from "../define/model.js";
import type { Cursor } from "../parse/cursor.js";
import { toDate } from "../parse/datetime.js";
import type { Separators } from "../parse/separators.js";
import { withoutStop } from "./fold.js";
import { endOfTime, endOfTimeWords } from "./time-words.js";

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
 * Tells whether the argument after a date should get this word instead, as an argument for a time
 * zone or a price should.
 */
function claims(arg: ArgModel | undefined, word: string): boolean {
  if (!arg || arg.type.convert(word) === undefined) return false;
  return arg.type.convert("word") === undefined || (arg.required && arg.max === 1);
}

/**
 * If the cursor has just read a date and an upcoming argument takes one, extends the token with the
 * time that follows. Other tokens are returned unchanged. `names` lists the options and subcommands
 * that may follow.
 */
export function withTime(
  token: Token,
  args: readonly ArgModel[],
  names: readonly string[],
  cursor: Cursor,
  separators: Separators,
): Token {
  const place = args.findIndex(takesDate);
  if (place < 0 || typeof token !== "string" || cursor.quoted || !toDate(token)) return token;
  const { text, startOffset, endOffset } = cursor;
  const next = args[place + 1];
  let end = endOfTime(text, endOffset);
  // A command may take the time in an argument of its own.
  const after = next?.type;
  const isOwn = after?.kind === "regex" || after?.kind === "choice" || after?.kind === "custom";
  if (end > endOffset && isOwn && after.convert("word") === undefined) {
    if (after.convert(text.slice(endOffset, end).trim()) !== undefined) return token;
  }
  const beforeProse = after?.kind === "text" || after?.kind === "rest";
  // Two rounds, because both a part of the day (such as "pm") and a time zone can follow.
  for (let round = 0; round < 2; round++) {
    const further = endOfTimeWords(text, startOffset, end, beforeProse);
    if (further === undefined) break;
    const [word = ""] = text.slice(end, further).trim().split(/\s/);
    if (names.includes(word) || claims(next, word)) break;
    end = further;
  }
  if (end === endOffset) return token;
  const whole = text.slice(startOffset, end);
  if (args[0]?.type.kind === "text" && !toDate(withoutStop(whole))) return token;
  cursor.advance(end, separators);
  return whole;
}
