import { type Event, RecentMap, type Target } from "../../src/adapter/index.js";
import { PlatformError, UniMessageError } from "../../src/message/core.js";
import { ERRORS, failedWith } from "./errors.js";
import { ProactiveRate } from "./proactive-rate.js";

/** What makes a send a passive reply. Without these fields it is proactive. */
export interface Passive {
  readonly msg_id?: string;
  readonly event_id?: string;
  readonly msg_seq?: number;
}

/** Describes the limits on passive replies, which differ between `qq` and `qqguild`. */
export interface ReplyRules {
  readonly platform: string;
  /** How long after an event the bot can reply to it, in milliseconds. */
  window(target: Target): number;
  /** How many replies one event allows. If this is defined, replies are numbered with `msg_seq`. */
  budget?(target: Target): number;
  /** The kinds of event, besides messages, that the bot can reply to. */
  readonly answerable: RegExp;
}

/** The state of the replies to one event. */
interface ReplyState {
  /**
   * The local time of arrival minus QQ's time for the event. It is absent if the event arrived
   * before a restart.
   */
  lag?: number;
  seq: number;
  used: number;
  expired?: boolean;
}

/** The reply fields reserved for one part. Retries reuse them, so that QQ can deduplicate. */
interface Reservation {
  readonly fields: Passive;
  /** Whether this part has been counted as a reply, because an attempt may have reached QQ. */
  counted: boolean;
}

const REMEMBERED = 20_000;

/**
 * Stops an `outcome_unknown` error from being retried, by changing its class: only a
 * `PlatformError` is retried. A send that began as an idempotent reply may have become unsafe to
 * repeat.
 */
function withoutRetry(error: unknown): never {
  if (!(error instanceof PlatformError) || error.code !== "outcome_unknown") throw error;
  throw new UniMessageError(error.code, error.message, { cause: error });
}

/**
 * Tracks passive replies. QQ lets a bot reply to an event only for a limited time and a limited
 * number of times. Any other message is proactive, and has much stricter rate limits.
 */
export class Replies {
  readonly #states = new RecentMap<string, ReplyState>(REMEMBERED);
  readonly #reservations = new RecentMap<string, Reservation>(REMEMBERED);
  readonly #rate = new ProactiveRate();

  constructor(
    private readonly rules: ReplyRules,
    private readonly overflow: boolean,
  ) {}

  /**
   * Starts an event's reply window. It is measured on this machine's clock, which may differ from
   * QQ's.
   */
  note(event: Event): void {
    const id = event.type === "message" ? event.messageId : event.id;
    if (id && event.chat) this.#state(id).lag ??= Date.now() - event.time;
  }

  /** Throws if a message has more parts than its event has replies left. */
  check(target: Target, parts: number): void {
    const open = this.#open(target);
    if (!open || this.overflow) return;
    const left = this.#left(target, open.state);
    if (parts <= left) return;
    const text = `${this.rules.platform}: the event has ${left} replies left, and the message needs ${parts}.`;
    throw new UniMessageError("limit", text, {
      hint: "Send fewer or shorter messages, or set proactive: true if the bot may speak unasked.",
    });
  }

  /**
   * Tells whether a retry is safe. QQ deduplicates replies by `msg_seq`, but after a restart an
   * earlier process may have used the same number.
   */
  repeatable(target: Target): boolean {
    const open = this.#open(target);
    return open?.fields.msg_id !== undefined && open.state.lag !== undefined;
  }

  /** Makes one attempt at a part: as a passive reply while that is possible, and else proactively. */
  async send(
    target: Target,
    key: string,
    post: (fields: Passive) => Promise<unknown>,
  ): Promise<unknown> {
    const reservation = this.#reservations.get(key) ?? this.#reserve(target, key);
    if (!reservation) {
      // Check again, because a refused part may have been split into several since the first check.
      this.check(target, 1);
      return this.#rate.send(target.id, () => post({})).catch(withoutRetry);
    }
    const state = this.#state(reservation.fields.msg_id ?? reservation.fields.event_id ?? "");
    const countReply = (): void => {
      if (!reservation.counted) state.used++;
      reservation.counted = true;
    };
    try {
      const answer = await post(reservation.fields);
      countReply();
      return answer;
    } catch (error) {
      if (error instanceof UniMessageError && error.code === "outcome_unknown") countReply();
      if (reservation.counted) {
        if (failedWith(error, ERRORS.duplicate)) return undefined;
        // A message under review must not be retried: QQ would report a duplicate, which looks like
        // success.
        if (failedWith(error, ERRORS.audit)) withoutRetry(error);
        throw error;
      }
      this.#reservations.delete(key);
      if (failedWith(error, ERRORS.unanswerable)) state.expired = true;
      else if (failedWith(error, ERRORS.spent) && this.overflow) state.expired = true;
      // The number was used before a restart.
      else if (failedWith(error, ERRORS.duplicate) && this.rules.budget) state.used++;
      else throw error;
      this.check(target, 1);
      return this.send(target, key, post);
    }
  }

  #state(id: string): ReplyState {
    const state = this.#states.get(id) ?? { seq: 0, used: 0 };
    this.#states.set(id, state);
    return state;
  }

  #left(target: Target, { used }: ReplyState): number {
    return Math.max(0, (this.rules.budget?.(target) ?? Number.POSITIVE_INFINITY) - used);
  }

  /** Returns the event that a target replies to, if its reply window is still open. */
  #open(target: Target): { fields: Passive; state: ReplyState } | undefined {
    const { event = "", message, time = 0 } = target.source ?? {};
    const kind = /^([A-Z\d_]+):/.exec(event)?.[1];
    const answerable = kind === undefined || this.rules.answerable.test(kind);
    const id = message ?? (answerable ? event : "");
    if (!id) return undefined;
    const state = this.#state(id);
    // If the event has no time, only QQ can tell whether it is too old.
    const began = time + (state.lag ?? 0);
    if (state.expired || (began > 0 && Date.now() - began > this.rules.window(target))) {
      return undefined;
    }
    return { fields: message ? { msg_id: id } : { event_id: id }, state };
  }

  #reserve(target: Target, key: string): Reservation | undefined {
    const open = this.#open(target);
    if (!open || this.#left(target, open.state) === 0) return undefined;
    const number = this.rules.budget && { msg_seq: ++open.state.seq };
    const reservation = { fields: { ...open.fields, ...number }, counted: false };
    if (number) this.#reservations.set(key, reservation);
    return reservation;
  }
}
