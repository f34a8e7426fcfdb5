/** An update that has been fetched, and is not handled yet. */
export interface Unfinished {
  readonly chat: unknown;
  /** When it was fetched. */
  readonly since: number;
}

/** How long a few chats may block a full window, in milliseconds. */
const MAX_BLOCKED = 400;
/** If more chats than this are late, the whole bot is busy, and fetching more would not help. */
const MAX_LATE_CHATS = 10;
/**
 * How long a busy bot's window may be blocked, in milliseconds. A rate limit blocks it for 1,000.
 */
const BUSY_MAX_BLOCKED = 2000;
/** A chat with fewer late updates than this is not slow, as long as it is making progress. */
const MIN_LATE_UPDATES = 3;

/**
 * Returns the chats that block a full window of updates. `blockedFor` is the time in milliseconds since
 * the oldest update of the window last changed.
 */
export function slowChats(
  updates: Iterable<Unfinished>,
  blockedFor: number,
  now: number,
): Set<unknown> {
  const late = new Map<unknown, number>();
  let total = 0;
  for (const { chat, since } of updates) {
    if (now - since < MAX_BLOCKED) continue;
    late.set(chat, (late.get(chat) ?? 0) + 1);
    total++;
  }
  const stuck = blockedFor >= (late.size <= MAX_LATE_CHATS ? MAX_BLOCKED : BUSY_MAX_BLOCKED);
  const slow = new Set<unknown>();
  for (const [chat, count] of late) {
    // A chat that has a third of the late updates also slows the window down.
    if (stuck || (count >= MIN_LATE_UPDATES && count * 3 >= total)) slow.add(chat);
  }
  return slow;
}
