/** An update that has been fetched, and is not handled yet. */
export interface Unfinished {
  readonly chat: unknown;
  /** When it was fetched. */
  readonly since: number;
}

/** How long a few chats may hold up a full window, in milliseconds. */
const PATIENCE = 400;
/** With more late chats than this, the bot as a whole is busy, and further updates would only wait. */
const FEW = 10;
/** How long a busy bot's window may stand still, in milliseconds. A rate limit stops it for 1,000. */
const BUSY_PATIENCE = 2000;
/** A chat with fewer late updates, which is still finishing them, will be done in a moment. */
const QUEUE = 3;

/**
 * The chats that keep a full window of updates from moving on, if any do.
 * `still` is how many milliseconds ago the window's oldest update last changed.
 */
export function slowChats(updates: Iterable<Unfinished>, still: number, now: number): Set<unknown> {
  const late = new Map<unknown, number>();
  let total = 0;
  for (const { chat, since } of updates) {
    if (now - since < PATIENCE) continue;
    late.set(chat, (late.get(chat) ?? 0) + 1);
    total++;
  }
  const stuck = still >= (late.size <= FEW ? PATIENCE : BUSY_PATIENCE);
  const slow = new Set<unknown>();
  for (const [chat, count] of late) {
    // The window also crawls when one chat has a third of what is late.
    if (stuck || (count >= QUEUE && count * 3 >= total)) slow.add(chat);
  }
  return slow;
}
