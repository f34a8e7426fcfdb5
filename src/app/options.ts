import type { CommandSettings } from "../command/define/definition.js";
import type { Awaitable, Rule, RuleContext } from "../rule/rule.js";
import type { Extension, ExtensionKey, Extensions } from "./extension.js";
import type { Context, Handler } from "./run/context-types.js";

/** Wraps a matcher's handlers. They run only if it calls `next`. */
export type Middleware = (context: Context, next: () => Promise<void>) => Awaitable<unknown>;

/** Gets what a rule, hook or handler threw. */
export type ErrorHook = (error: unknown, context: Context) => Awaitable<unknown>;

/** What every matcher can be given. */
export interface MatcherOptions<
  State extends object = object,
  Initial extends object = object,
  X extends Extensions = Extensions,
  C = never,
> {
  /** Must hold for the event. What it captures reaches `ctx.state`. */
  readonly rule?: Rule<State>;
  /** Must hold for the sender. It is tested first, and also hides a command from the help list. */
  readonly permission?: Rule | ((context: RuleContext) => Awaitable<boolean>);
  /** Lower runs first, and equals run side by side. The default is 1. */
  readonly priority?: number;
  /** Having run, it stops later priorities. The default is true for `on("message")` alone. */
  readonly block?: boolean;
  /** Also takes the bot's own messages. */
  readonly responseSelf?: boolean;
  /** Runs once, and is then removed. */
  readonly temp?: boolean;
  /** When it is removed: a date, or milliseconds from now. */
  readonly expireTime?: Date | number;
  /** Its first handlers. */
  readonly handlers?: readonly Handler<C>[];
  /** Copied, one level deep, into `ctx.state` for each event. */
  readonly defaultState?: Initial;
  /** Its own extensions, beside the app's. */
  readonly extensions?: readonly [...X];
  /** The extensions to do without, by id, class or instance. */
  readonly excludeExtensions?: readonly ExtensionKey[];
}

/** A word of the completion dialogue. */
export type CompletionWord = "tab" | "enter" | "exit";

/** How a command asks for what is missing. */
export interface CompletionOptions {
  /** Moves to the next candidate, or by the number after it. The default is `.tab`. */
  readonly tab?: string;
  /** Accepts the current candidate. The default is `.enter`. */
  readonly enter?: string;
  /** Gives up. The default is `.exit`. */
  readonly exit?: string;
  /** How long each question waits, in milliseconds. The default is 60,000. */
  readonly timeout?: number;
  /** Words that work but are not explained. */
  readonly hides?: readonly CompletionWord[];
  /** Words that count as ordinary answers. */
  readonly disables?: readonly CompletionWord[];
  /** Only asks: `tab` and `enter` are disabled, and no word is explained. */
  readonly lite?: boolean;
}

/** What a command's matcher can be given. */
export interface CommandOptions<
  State extends object = object,
  Initial extends object = object,
  X extends Extensions = Extensions,
  C = never,
  Skip extends boolean = boolean,
> extends MatcherOptions<State, Initial, X, C> {
  /** With `false`, handlers also get failed parses whose name matched. */
  readonly skipForUnmatch?: Skip;
  /**
   * Sends help and error text, and skips the handlers. By default all of it is sent, but errors go
   * to the handlers where `skipForUnmatch` is false.
   */
  readonly autoSendOutput?: boolean;
  /** More names. */
  readonly aliases?: readonly string[];
  /** Makes a message of help or error text, ahead of any extension. */
  readonly outputConverter?: Extension["outputConverter"];
  /** Asks for a missing or invalid argument, in place of an error. */
  readonly completion?: boolean | CompletionOptions;
  /** Parses the message with its leading mention of the bot. */
  readonly useOrigin?: boolean;
  /** Adds the app's `commandStart` to the command's own prefixes. */
  readonly useCmdStart?: boolean;
  /** Adds the app's `commandSep` to the command's separators. */
  readonly useCmdSep?: boolean;
  /** Must hold once the command is parsed. */
  readonly afterRule?: Rule | ((context: C) => Awaitable<boolean>);
  /** Keeps it out of the help list and of platforms' menus. */
  readonly hidden?: boolean;
}

/** The settings that can stand among the options where a command is defined in place. */
export type InlineSettings = Omit<CommandSettings, "aliases">;
