import type { Logger } from "../../base/logger.js";
import { describeChat } from "../../bot/target.js";
import type { IncomingEvent } from "../dispatch/incoming-event.js";

/** A run that blocks its chat for this many milliseconds is logged. */
const SLOW = 60_000;

/** What the list needs of a run. */
interface ListedRun {
  readonly latest: IncomingEvent;
  subject(placed: boolean): string;
  release(): void;
}

/** A node of the linked list. */
export interface BusyEntry<Run> {
  readonly run: Run;
  readonly since: number;
  older?: BusyEntry<Run> | undefined;
  newer?: BusyEntry<Run> | undefined;
  reported?: boolean;
  removed?: boolean;
}

/** A sentence for the log that names a run, its chat, and how long it has blocked that chat. */
function describe({ run, since }: BusyEntry<ListedRun>): string {
  const { bot, chat } = run.latest;
  const where = chat ? ` in ${describeChat(chat)} on ${bot.platform}` : "";
  return `${run.subject(true)} has run for ${Math.round((Date.now() - since) / 1000)} s${where}.`;
}

/**
 * The runs that are blocking their chats, oldest first, kept so that slow handlers can be logged.
 * It is a linked list with one timer, because a `Set` or a timer for each run would slow every
 * event.
 */
export class BusyRuns<Run extends ListedRun = ListedRun> {
  /** Set while the app is started. A test chat needs no start, and must leave no timer behind. */
  watching = false;
  readonly #logger: Logger;
  #oldest: BusyEntry<Run> | undefined;
  #newest: BusyEntry<Run> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  add(run: Run): BusyEntry<Run> {
    const older = this.#newest;
    const entry: BusyEntry<Run> = {
      run,
      since: Date.now(),
      older,
      newer: undefined,
      removed: false,
    };
    if (older) older.newer = entry;
    else this.#oldest = entry;
    this.#newest = entry;
    if (!this.#timer && this.watching) this.#scheduleCheck(SLOW);
    return entry;
  }

  remove(entry: BusyEntry<Run>): void {
    if (entry.removed) return;
    const { older, newer } = entry;
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    entry.older = entry.newer = undefined;
    entry.removed = true;
  }

  /**
   * Releases the runs that were unfinished at a stop, so that their events are reported as
   * unhandled.
   */
  clear(): void {
    for (const run of this.runs()) run.release();
    this.watching = false;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  runs(): Run[] {
    return [...this.#entries()].map(({ run }) => run);
  }

  /** Describes the run that has been busy longest. `among` limits the search to some events. */
  slowest(among?: (incoming: IncomingEvent) => boolean): string | undefined {
    for (const entry of this.#entries()) {
      if (!among || among(entry.run.latest)) return describe(entry);
    }
    return undefined;
  }

  *#entries(): Generator<BusyEntry<Run>> {
    for (let entry = this.#oldest; entry; entry = entry.newer) yield entry;
  }

  #scheduleCheck(ms: number): void {
    this.#timer = setTimeout(() => this.#logSlowRuns(), ms);
    this.#timer.unref?.();
  }

  #logSlowRuns(): void {
    this.#timer = undefined;
    for (const entry of this.#entries()) {
      const left = entry.since + SLOW - Date.now();
      if (left > 0) {
        this.#scheduleCheck(Math.min(left, SLOW));
        return;
      }
      if (entry.reported) continue;
      entry.reported = true;
      const { bot, chat } = entry.run.latest;
      const advice = chat
        ? " Later events of that chat wait for it. Move long work into ctx.background()."
        : "";
      this.#logger.warn({ platform: bot.platform, chat: chat?.id }, describe(entry) + advice);
    }
  }
}
