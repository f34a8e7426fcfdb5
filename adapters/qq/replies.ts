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

/** How a platform lets a bot answer. */
export interface ReplyRules {
  readonly platform: string;
  /** How long after an event it can be answered, in milliseconds. */
  window(target: Target): number;
  /** How many messages can answer one event. With it, the replies are numbered. */
  budget?(target: Target): number;
  /** The kinds of event, beside messages, that can be answered. */
  readonly answerable: RegExp;
}

/** The replies to one event. */
interface Account {
  /** What to add to QQ's time for the event to get the time of its arrival. Absent if it came before a restart. */
  lag?: number;
  seq: number;
  used: number;
  expired?: boolean;
}

/** What the attempts at one part share. */
interface Ticket {
  readonly fields: Passive;
  /** An attempt may have arrived. */
  charged: boolean;
}

const REMEMBERED = 20_000;

/** A send that began as a repeatable reply can turn into one that is not. Only a `PlatformError` is retried. */
function withoutRetry(error: unknown): never {
  if (!(error instanceof PlatformError) || error.code !== "outcome_unknown") throw error;
  throw new UniMessageError(error.code, error.message, { cause: error });
}

/** Keeps account of passive replies: their windows, their budgets and their numbers. */
export class Replies {
  readonly #accounts = new RecentMap<string, Account>(REMEMBERED);
  readonly #tickets = new RecentMap<string, Ticket>(REMEMBERED);
  readonly #rate = new ProactiveRate();

  constructor(
    private readonly rules: ReplyRules,
    private readonly overflow: boolean,
  ) {}

  /** Starts an event's window. It runs on this machine's clock, which may not agree with QQ's. */
  note(event: Event): void {
    const id = event.type === "message" ? event.messageId : event.id;
    if (id && event.chat) this.#account(id).lag ??= Date.now() - event.time;
  }

  /** Throws if a message has more parts than its event has replies left. */
  check(target: Target, parts: number): void {
    const open = this.#open(target);
    if (!open || this.overflow) return;
    const left = this.#left(target, open.account);
    if (parts <= left) return;
    const text = `${this.rules.platform}: the event has ${left} replies left, and the message needs ${parts}.`;
    throw new UniMessageError("limit", text, {
      hint: "Send fewer or shorter messages, or set proactive: true if the bot may speak unasked.",
    });
  }

  /** QQ drops a second reply with the same number, so a retry is safe if no earlier run used it. */
  repeatable(target: Target): boolean {
    const open = this.#open(target);
    return open?.fields.msg_id !== undefined && open.account.lag !== undefined;
  }

  /** Makes one attempt at a part: as a passive reply while that is possible, and else proactively. */
  async send(
    target: Target,
    key: string,
    post: (fields: Passive) => Promise<unknown>,
  ): Promise<unknown> {
    const ticket = this.#tickets.get(key) ?? this.#issue(target, key);
    if (!ticket) {
      // A refused part can have become several since the message was checked.
      this.check(target, 1);
      return this.#rate.send(target.id, () => post({})).catch(withoutRetry);
    }
    const account = this.#account(ticket.fields.msg_id ?? ticket.fields.event_id ?? "");
    const charge = (): void => {
      if (!ticket.charged) account.used++;
      ticket.charged = true;
    };
    try {
      const answer = await post(ticket.fields);
      charge();
      return answer;
    } catch (error) {
      if (error instanceof UniMessageError && error.code === "outcome_unknown") charge();
      if (ticket.charged) {
        if (failedWith(error, ERRORS.duplicate)) return undefined;
        // The retry of a message under review would be a duplicate, and so pass for a success.
        if (failedWith(error, ERRORS.audit)) withoutRetry(error);
        throw error;
      }
      this.#tickets.delete(key);
      if (failedWith(error, ERRORS.unanswerable)) account.expired = true;
      else if (failedWith(error, ERRORS.spent) && this.overflow) account.expired = true;
      // The number was used before a restart.
      else if (failedWith(error, ERRORS.duplicate) && this.rules.budget) account.used++;
      else throw error;
      this.check(target, 1);
      return this.send(target, key, post);
    }
  }

  #account(id: string): Account {
    const account = this.#accounts.get(id) ?? { seq: 0, used: 0 };
    this.#accounts.set(id, account);
    return account;
  }

  #left(target: Target, { used }: Account): number {
    return Math.max(0, (this.rules.budget?.(target) ?? Number.POSITIVE_INFINITY) - used);
  }

  /** The event that a target answers, if it can still be answered. */
  #open(target: Target): { fields: Passive; account: Account } | undefined {
    const { event = "", message, time = 0 } = target.source ?? {};
    const kind = /^([A-Z\d_]+):/.exec(event)?.[1];
    const answerable = kind === undefined || this.rules.answerable.test(kind);
    const id = message ?? (answerable ? event : "");
    if (!id) return undefined;
    const account = this.#account(id);
    // Of an event with no time, only QQ can tell whether it is too old.
    const began = time + (account.lag ?? 0);
    if (account.expired || (began > 0 && Date.now() - began > this.rules.window(target))) {
      return undefined;
    }
    return { fields: message ? { msg_id: id } : { event_id: id }, account };
  }

  #issue(target: Target, key: string): Ticket | undefined {
    const open = this.#open(target);
    if (!open || this.#left(target, open.account) === 0) return undefined;
    const number = this.rules.budget && { msg_seq: ++open.account.seq };
    const ticket = { fields: { ...open.fields, ...number }, charged: false };
    if (number) this.#tickets.set(key, ticket);
    return ticket;
  }
}
