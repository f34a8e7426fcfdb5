import type { Bot } from "../bot/bot.js";
import type { Chat, Event, User } from "../codec/event.js";
import { UniMessageError } from "../error.js";
import { wrongValue } from "../message/invalid.js";
import type { Segment } from "../message/segment.js";
import type { UniMessage } from "../message/unimessage.js";

/** A value, or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

/** Tells whether a value is a promise or any other thenable. */
export function isPending<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return (
    typeof value === "object" &&
    value !== null &&
    "then" in value &&
    typeof value.then === "function"
  );
}

/**
 * The read-only view of an event that a rule receives. It has no `send`, because a rule should only
 * decide whether a handler runs.
 */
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
  /**
   * `true` if the user addressed the bot: in a private chat, by a mention, by a reply or by
   * pressing its button.
   */
  readonly toMe: boolean;
  /**
   * Calls `compute` once for this event and key, and returns the cached result on later calls. Use
   * it to share expensive work between rules and handlers.
   *
   * @example
   * declare function loadRole(userId: string | undefined): Promise<string>;
   * const ROLE = Symbol("role");
   * const hasRole = (role: string) =>
   *   rule(async (context) => (await context.once(ROLE, () => loadRole(context.user?.id))) === role);
   */
  once<T>(key: object | symbol, compute: () => T): T;
}

/**
 * One of a rule's `entries`, with the complete rule of the matcher that it belongs to. Rules use
 * these to compare themselves with others: for example, the longest command name wins.
 */
export interface RuleCandidate {
  readonly entry: object;
  readonly rule: Rule;
}

/** The app's command prefixes, and the separators between the parts of a command name. */
export interface CommandSyntax {
  readonly starts: readonly string[];
  readonly separators: readonly string[];
}

/**
 * The context of the built-in rules, with internal fields. All rules share one instance per event.
 */
export interface RuleScope extends RuleContext {
  /**
   * The entries registered for this event type, oldest first. The array is replaced on every
   * change, so it can be a cache key.
   */
  readonly contest: readonly RuleCandidate[];
  readonly syntax: CommandSyntax;
  /**
   * The segments that commands parse: text first, without a quote or a leading mention. Empty if
   * the message addresses another bot.
   */
  readonly input: readonly Segment[];
}

/** Returns the values that a rule captured, or `undefined` if it does not match. */
export type Check<State> = (scope: RuleScope) => Awaitable<State | undefined>;

/** A command's name, in parts. */
export type CommandName = readonly string[];

/** The state of a rule that captures nothing. */
export const NOTHING: object = Object.freeze({});

type Flat<T> = { [K in keyof T]: T[K] } & {};
type Beside<Own, Other> = Flat<Own & { [K in Exclude<keyof Other, keyof Own>]?: undefined }>;

/** The captures of `a.and(b)`. If both capture the same name, the value from `b` is used. */
export type Both<A, B> = A extends unknown
  ? B extends unknown
    ? Flat<Omit<A, keyof B> & B>
    : never
  : never;

/** The captures of `a.or(b)`. The names of the rule that did not match are `undefined`. */
export type Either<A, B> = Beside<A, B> | Beside<B, A>;

function after<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? value.then(next) : next(value);
}

/**
 * Throws unless the value is a rule. It avoids `instanceof`, because a program may load both the
 * ESM and the CommonJS build.
 */
export function checkRule(value: Rule): Rule {
  if (typeof value?.check === "function") return value;
  throw new UniMessageError("invalid", "A rule was expected.", {
    hint: "Call the rule, as in toMe(), or wrap a test in rule(). Handlers go to .handle().",
  });
}

/**
 * A condition that decides whether a matcher handles an event. A rule can also capture values,
 * which the handler receives, fully typed, as `ctx.state`.
 *
 * Create rules with functions such as `startsWith` or {@link rule}, and combine them with `and`,
 * `or` and `not`. Avoid side effects in a rule: it also runs for events that its handler never
 * receives.
 */
export class Rule<State extends object = object> {
  /** @internal */
  readonly check: Check<State>;
  /**
   * @internal Data that this rule and its parts register with the app, for comparison with other
   * rules.
   */
  readonly entries: readonly object[];
  /**
   * @internal If set, the rule matches only messages that begin with one of these command names.
   */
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

  /**
   * Returns a rule that matches if both rules match, with the captures of both. `other` is checked
   * only if this rule matches.
   *
   * @example
   * app.on("message", toMe().and(keyword("help"))).handle(() => "Try /help.");
   */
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

  /**
   * Returns a rule that matches if either rule matches, with the captures of the first that does.
   *
   * @example
   * app.on("message", exactText("hi").or(startsWith("hello"))).handle(() => "Hello!");
   */
  or<Other extends object>(other: Rule<Other>): Rule<Either<State, Other>>;
  or(other: Rule): Rule {
    checkRule(other);
    return new Rule<object>(
      (scope) => after(this.check(scope), (left) => left ?? other.check(scope)),
      [...this.entries, ...other.entries],
      this.commands && other.commands && [...this.commands, ...other.commands],
    );
  }

  /**
   * Returns a rule that matches if this rule does not. It captures nothing.
   *
   * @example
   * app.on("message", chatKind("private").not()).handle(() => "Please message me in private.");
   */
  not(): Rule {
    return new Rule(
      (scope) => after(this.check(scope), (state) => (state ? undefined : NOTHING)),
      this.entries,
    );
  }
}

/**
 * The result of a custom check: an object of captured values or `true` for a match, and a falsy
 * value otherwise.
 */
export type RuleVerdict<State> = State | boolean | undefined | null;

/**
 * Converts a check's result to a boolean. Throws if the result is a rule, which happens when the
 * user passes `toMe` instead of `toMe()`.
 */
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
 * Creates a rule from a synchronous or asynchronous function. The rule matches if the function
 * returns `true` or an object. The object's properties are available in `ctx.state`.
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
