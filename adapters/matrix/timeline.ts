import { asFields, asId, asList, type Fields, sleep } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import { type Client, type Host, path } from "./client.js";
import { formerMembership } from "./event.js";

/** How many events are asked for at once. */
export const PAGE = 100;
/** The most pages that are fetched for one room, from the newest back. */
const MAX_PAGES = 50;
/** How often a fetch is tried again during an outage, in milliseconds. */
const OUTAGE_PAUSE = 1000;

/** The events in one section of a sync. */
export const eventsOf = (section: unknown): Fields[] =>
  asList(asFields(section).events).map(asFields);

/** Tells whether a member event accepts an invitation to a direct chat. */
export function acceptsDirectChat(event: Fields): boolean {
  return (
    asFields(event.content).membership === "join" &&
    formerMembership(event) === "invite" &&
    asFields(asFields(event.unsigned).prev_content).is_direct === true
  );
}

/** Decides which of a room's events are new to the bot, and fetches those that a sync left out. */
export class Timeline {
  readonly #host: Host;
  readonly #client: Client;
  readonly #me: string;
  readonly #isDown: () => boolean;

  /** While `isDown` returns `true`, a failed fetch is retried without limit. */
  constructor(host: Host, client: Client, me: string, isDown = () => false) {
    this.#host = host;
    this.#client = client;
    this.#me = me;
    this.#isDown = isDown;
  }

  /**
   * Splits a room's timeline into history, which only updates the caches, and new events to handle.
   */
  async split(
    room: string,
    timeline: Fields,
    since: string | undefined,
  ): Promise<{ history: Fields[]; news: Fields[] }> {
    const shown = eventsOf(timeline);
    if (since === undefined) return { history: shown, news: [] };
    const from = asId(timeline.prev_batch);
    const hasGap = timeline.limited === true && from && !shown.some(this.#isOwnJoin);
    const missed = hasGap ? await this.#fetchBack(room, { from, to: since }, this.#isOwnJoin) : [];
    const all = [...missed, ...shown];
    // A room that was just joined comes with its history too.
    const at = all.findLastIndex(this.#isOwnJoin);
    const join = all[at];
    if (!join) return { history: [], news: all };
    const history = all.slice(0, at);
    const first = await this.firstMessages(room, join, history);
    return { history, news: [join, ...first, ...all.slice(at + 1)] };
  }

  /**
   * Returns the messages sent in a direct chat between the bot's invitation and its `join`. There
   * is nearly always one, because clients create the room when the first message is sent. Returns
   * nothing if `join` is any other event. `earlier` has the known events before `join`.
   */
  async firstMessages(room: string, join: Fields, earlier: Fields[] = []): Promise<Fields[]> {
    if (!this.#isOwnJoin(join) || !acceptsDirectChat(join)) return [];
    let events = earlier;
    if (!events.some(this.#isOwnInvite)) {
      const fetched = await this.#fetchBack(room, {}, this.#isOwnInvite);
      const end = fetched.findIndex(({ event_id }) => event_id === join.event_id);
      events = fetched.slice(0, Math.max(0, end));
    }
    const invite = events.findLastIndex(this.#isOwnInvite);
    return invite < 0 ? [] : events.slice(invite).filter((one) => one.state_key === undefined);
  }

  #ownMembership({ type, state_key, content }: Fields): unknown {
    return type === "m.room.member" && state_key === this.#me && asFields(content).membership;
  }

  readonly #isOwnInvite = (event: Fields): boolean => this.#ownMembership(event) === "invite";

  readonly #isOwnJoin = (event: Fields): boolean =>
    this.#ownMembership(event) === "join" && formerMembership(event) !== "join";

  /**
   * Pages back through `range` until an event passes `isFarEnough`, and gives the oldest first.
   * https://spec.matrix.org/v1.11/client-server-api/#get_matrixclientv3roomsroomidmessages
   */
  async #fetchBack(
    room: string,
    range: { from?: string; to?: string },
    isFarEnough: (event: Fields) => boolean,
  ): Promise<Fields[]> {
    const events: Fields[] = [];
    let { from } = range;
    for (let pages = 0; pages < MAX_PAGES; pages++) {
      const page = await this.#page(room, { ...range, from });
      if (!page) break;
      const chunk = asList(page.chunk).map(asFields);
      events.push(...chunk);
      // A page may be empty though more follow.
      const end = asId(page.end);
      if (end === undefined || end === from || chunk.some(isFarEnough)) return events.reverse();
      from = end;
    }
    const text = `Older events of a gap in ${room} were not fetched, and are lost.`;
    this.#host.logger.warn({ room }, text);
    return events.reverse();
  }

  /** Fetches one page. Returns `undefined` if that fails although the homeserver is up. */
  async #page(room: string, range: { from?: string; to?: string }): Promise<Fields | undefined> {
    const { signal } = this.#host;
    const query = { dir: "b", ...range, limit: PAGE };
    for (;;) {
      try {
        return await this.#host.retry(() =>
          this.#client(path`/client/v3/rooms/${room}/messages`, { query, signal }),
        );
      } catch (error) {
        if (signal.aborted || !(error instanceof PlatformError)) throw error;
        if (!this.#isDown()) return undefined;
        await sleep(OUTAGE_PAUSE, signal);
      }
    }
  }
}
