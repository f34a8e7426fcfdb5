import type { Bot } from "../adapter/bot.js";
import type { Chat, Event, User } from "../codec/event.js";
import { UniMessageError } from "../error.js";
import { wrongValue } from "../message/invalid.js";
import type { Segment } from "../message/segment.js";
import type { UniMessage } from "../message/unimessage.js";

/** A value, or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

/** Tells a promise, of any make, from a plain value. */
export function isPending<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return (
    typeof value === "object" &&
    value !== null &&
    "then" in value &&
    typeof value.then === "function"
  );
}

/** What a rule can see of an event. */
export interface RuleContext {
  /** The bot that received the event. */
  readonly bot: Bot;
  readonly event: Event;
  readonly user: User | undefined;
  readonly chat: Chat | undefined;
  /** The message without a leading mention of the bot. For a button press, its data as text. */
  readonly message: UniMessage;
  /** The plain text of `message`. */
  readonly text: string;
  /** The bot was addressed: in private, by a mention, by a reply or by a press of its button. */
  readonly toMe: boolean;
  /** Computes a value once per event and key, however many rules and handlers ask for it. */
  once<T>(key: object | symbol, compute: () => T): T;
}

/** A contest entry, and the whole rule of the matcher that carries it. */
export interface Contestant {
  readonly entry: object;
  readonly rule: Rule;
}

/** How an app writes commands. */
export interface CommandSyntax {
  readonly starts: readonly string[];
  readonly separators: readonly string[];
}

/** What the package's own rules can see. One object serves all rules for one event. */
export interface RuleScope extends RuleContext {
  /** The entries registered for this type of event, oldest first. It is replaced, never changed. */
  readonly contest: readonly Contestant[];
  readonly syntax: CommandSyntax;
  /** What commands read: the words first, with no quote or leading mention, and nothing if another bot is named. */
  readonly input: readonly Segment[];
}

/** What a rule captured, or `undefined` if it does not hold. */
export type Check<State> = (scope: RuleScope) => Awaitable<State | undefined>;

/** A command's name, in parts. */
export type CommandName = readonly string[];

/** The state of a rule that captures nothing. */
export const NOTHING: object = Object.freeze({});

type Flat<T> = { [K in keyof T]: T[K] } & {};
type Beside<Own, Other> = Flat<Own & { [K in Exclude<keyof Other, keyof Own>]?: undefined }>;

/** The captures of two rules that both hold. The later one wins a name that they share. */
export type Both<A, B> = A extends unknown
  ? B extends unknown
    ? Flat<Omit<A, keyof B> & B>
    : never
  : never;

/** The captures of one of two rules. The other's names are there, as `undefined`. */
export type Either<A, B> = Beside<A, B> | Beside<B, A>;

function after<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? value.then(next) : next(value);
}

/** Throws unless the value is a rule. It goes by shape, as a program may load two builds. */
export function checkRule(value: Rule): Rule {
  if (typeof value?.check === "function") return value;
  throw new UniMessageError("invalid", "A rule was expected.", {
    hint: "Call the rule, as in toMe(), or wrap a test in rule(). Handlers go to .handle().",
  });
}

/** A test of an event. What it captures reaches the handler as `ctx.state`. */
export class Rule<State extends object = object> {
  /** @internal */
  readonly check: Check<State>;
  /** @internal What this rule, or any part of it, enters in contests between rules. */
  readonly entries: readonly object[];
  /** @internal Where set, the rule holds only for a message that begins with one of these. */
  readonly commands: readonly CommandName[] | undefined;

  /** @internal */
  constructor(
    check: Check<State>,
    entries: readonly object[] = [],
    commands?: readonly CommandName[],
  ) {
    this.check = check;
    this.entries = entries;
    this.commands = commands;
  }

  /** Holds if both do. `other` is tested only if this one holds. */
  and<Other extends object>(other: Rule<Other>): Rule<Both<State, Other>>;
  and(other: Rule): Rule {
    checkRule(other);
    return new Rule(
      (scope) =>
        after(this.check(scope), (left) =>
          left ? after(other.check(scope), (right) => right && { ...left, ...right }) : undefined,
        ),
      [...this.entries, ...other.entries],
      this.commands ?? other.commands,
    );
  }

  /** Holds if either does, with the captures of the first that holds. */
  or<Other extends object>(other: Rule<Other>): Rule<Either<State, Other>>;
  or(other: Rule): Rule {
    checkRule(other);
    return new Rule<object>(
      (scope) => after(this.check(scope), (left) => left ?? other.check(scope)),
      [...this.entries, ...other.entries],
      this.commands && other.commands && [...this.commands, ...other.commands],
    );
  }

  /** Holds if this one does not, and captures nothing. */
  not(): Rule {
    return new Rule(
      (scope) => after(this.check(scope), (state) => (state ? undefined : NOTHING)),
      this.entries,
    );
  }
}

/** What a check of your own gives: whether it holds, or the values that it captured. */
export type RuleVerdict<State> = State | boolean | undefined | null;

/** Reads a verdict. A factory such as `toMe` that was passed uncalled must not count as a yes. */
export function isYes(verdict: unknown): boolean {
  if (!(verdict instanceof Rule)) return Boolean(verdict);
  throw new UniMessageError("invalid", "A check gave a rule in place of a verdict.", {
    hint: "Pass the rule itself: toMe(), not toMe.",
  });
}

function captured(verdict: RuleVerdict<object>): object | undefined {
  if (!verdict || !isYes(verdict)) return undefined;
  return typeof verdict === "object" ? verdict : NOTHING;
}

/**
 * Makes a rule of a function, sync or async. It holds if the function gives `true` or an object,
 * whose members then reach `ctx.state`.
 *
 * @example
 * const long = rule(({ text }) => text.length > 100 && { length: text.length });
 */
export function rule<State extends object = object>(
  check: (context: RuleContext) => Promise<RuleVerdict<State>>,
): Rule<State>;
export function rule<State extends object = object>(
  check: (context: RuleContext) => RuleVerdict<State>,
): Rule<State>;
export function rule(check: (context: RuleContext) => Awaitable<RuleVerdict<object>>): Rule {
  if (typeof check !== "function") throw wrongValue("A rule's check", "a function", check);
  return new Rule((scope) => after(check(scope), captured));
}
