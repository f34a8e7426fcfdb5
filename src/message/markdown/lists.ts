import type { Token, Tokens } from "marked";
import { type KnownToken, known, LINE_END, type MarkedListItem } from "./tokens.js";

/** Blocks that can stand between two steps without ending their numbering. */
const BETWEEN_STEPS = new Set(["space", "list", "code", "blockquote", "table"]);

const markerOf = ({ raw }: Tokens.ListItem): string => /\d+[.)]|[-*+]/.exec(raw)?.[0] ?? "";

/**
 * Numbers the items of a list. Numbers stay as written, but a 1 means "the next number", unless it
 * starts a new count, ends a countdown or is a tie (1, 1, 3). A list of only 1s continues from
 * `counted` and returns its last number. Other lists return 0.
 */
function number(items: readonly MarkedListItem[], counted: number): number {
  const written = items.map(markerOf);
  const values = written.map((marker) => Number.parseInt(marker, 10));
  const lazy = values.every((value) => value === 1);
  const firstOther = values.findIndex((value) => value !== 1);
  let last = lazy ? counted : 0;
  for (const [index, item] of items.entries()) {
    const [value = 0, marker = ""] = [values[index], written[index]];
    const endsCountdown = values[index - 1] === 2 && values[0] !== 1;
    const isNext = value === 1 && index > firstOther && values[index + 1] !== 2 && !endsCountdown;
    last = isNext ? last + 1 : value;
    item.marker = last === value ? marker : `${last}${marker.at(-1)}`;
  }
  return lazy ? last : 0;
}

/**
 * Keeps the markers of adjacent `+` and `-` lists, because they mean pros and cons, or added and
 * removed.
 */
function keepSigns(lists: readonly Tokens.List[]): boolean {
  const signs = lists.map(({ raw }) => raw.trimStart()[0]).join("");
  if (signs !== "+-" && signs !== "-+") return false;
  for (const { items } of lists) {
    const marked: readonly MarkedListItem[] = items;
    for (const item of marked) item.marker ??= markerOf(item);
  }
  return true;
}

/** Gives the lists among sibling blocks the markers and the nesting that their writer meant. */
export function arrangeLists(tokens: readonly Token[]): readonly Token[] {
  if (!tokens.some(({ type }) => type === "list")) return tokens;
  const arranged: KnownToken[] = [];
  let counted = 0;
  let previous: Tokens.List | undefined;
  for (const token of known(tokens)) {
    if (!BETWEEN_STEPS.has(token.type)) counted = 0;
    if (token.type !== "list") {
      if (token.type !== "space") previous = undefined;
      arranged.push(token);
      continue;
    }
    const touches = previous !== undefined && arranged.at(-1) === previous;
    if (token.ordered) counted = number(token.items, counted);
    else if (touches && previous?.ordered) {
      // Bullets right under a step belong to it, however little they are indented.
      previous.items.at(-1)?.tokens.push(token);
      continue;
    }
    const signed = previous !== undefined && keepSigns([previous, token]);
    const resumes = token.ordered && previous?.items.at(-1)?.tokens.at(-1)?.type === "list";
    if (touches && (signed || resumes)) arranged.push(LINE_END);
    arranged.push(token);
    previous = token;
  }
  return arranged;
}
