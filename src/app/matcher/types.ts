import type { ActionEvent, Event, MessageEvent, PlainEvent } from "../../codec/event.js";
import type { CommandShape, LooseShape } from "../../command/define/infer.js";
import type { CommandParser, MatchedResult, ParseResult } from "../../command/types.js";
import type { UniMessage } from "../../message/unimessage.js";
import type { Awaitable } from "../../rule/rule.js";
import type {
  CommandContext,
  Context,
  FullPath,
  Handler,
  PathIn,
  PromptOptions,
  Sendable,
  ValueAt,
} from "../run/context-types.js";

/** A type of event, and after a colon perhaps its name: `"notice:member_joined"`. */
export type EventFilter = Event["type"] | `${Event["type"]}:${string}`;

/** The events that pass a filter. */
export type EventOf<Filter> = Filter extends `${infer Type}:${string}`
  ? EventOf<Type>
  : Filter extends "message"
    ? MessageEvent
    : Filter extends "action"
      ? ActionEvent
      : PlainEvent & { readonly type: Filter };

/** Handlers for the events that pass a rule. They run in the order that they were added. */
export interface Matcher<E extends Event = Event, State = object, Members = unknown> {
  /** Adds a handler. */
  handle(handler: Handler<Members & Context<E, State>>): this;
  /** Asks, unless the state has this key, and keeps the answer there for the later handlers. */
  got<Key extends string>(
    key: Key,
    question?: Sendable,
    options?: PromptOptions,
  ): Matcher<E, State & Record<Key, UniMessage>, Members>;
  /** Takes it out of the app. Dialogues under way go on. */
  remove(): void;
}

// `Members` comes first in each context, so that its signatures win over a member of the same name.

/** The context that a command's handlers get. With `Skip` false, the parse may have failed. */
export type HandlerContext<
  S extends CommandShape,
  State,
  Members,
  Exec,
  Skip,
  Base extends string = "",
> = Members &
  CommandContext<S, State, Exec, Base, false extends Skip ? ParseResult<S> : MatchedResult<S>>;

type Branch<S extends CommandShape, Base extends string> = PathIn<S["paths"], Base, "$main">;

/** Handlers for a command. They run in the order that they were added. */
export interface CommandMatcher<
  S extends CommandShape = LooseShape,
  State = object,
  Members = unknown,
  Exec = object,
  Skip = true,
  Base extends string = "",
> {
  /** The command, with the app's prefixes. */
  readonly command: CommandParser<S>;
  /** Adds a handler. */
  handle(handler: Handler<HandlerContext<S, State, Members, Exec, Skip, Base>>): this;
  /** Adds a handler that runs if the path was given. `$main` means no option or subcommand. */
  assign(
    path: Branch<S, Base>,
    handler: Handler<HandlerContext<S, State, Members, Exec, Skip, Base>>,
  ): this;
  /** Adds a handler that runs if the path has this value. */
  assign<Path extends Branch<S, Base>>(
    path: Path,
    value: ValueAt<S, Path, Base>,
    handler: Handler<HandlerContext<S, State, Members, Exec, Skip, Base>>,
  ): this;
  /** With `orNot`, it also runs if the path is absent or, given no value, for `$main`. */
  assign<Path extends Branch<S, Base>>(
    path: Path,
    value: ValueAt<S, Path, Base> | undefined,
    orNot: boolean,
    handler: Handler<HandlerContext<S, State, Members, Exec, Skip, Base>>,
  ): this;
  /**
   * Gives a matcher for the same test as `assign`, in which `~` stands for the path. It shares
   * this one's parse and state, and runs after this one's handlers unless they finish.
   */
  dispatch<Path extends Branch<S, Base>>(
    path: Path,
    value?: ValueAt<S, Path, Base>,
    orNot?: boolean,
  ): CommandMatcher<
    S,
    State,
    Members,
    Exec,
    Skip,
    Path extends "$main" ? Base : FullPath<Path, Base>
  >;
  /**
   * Asks for an argument, unless `setPathArg` has set it, until an answer fits its type.
   * `middleware` maps the value; by giving `undefined` it asks again.
   */
  gotPath<Path extends PathIn<S["argPaths"], Base>>(
    path: Path,
    question?: Sendable,
    middleware?: (
      value: ValueAt<S, Path, Base>,
      context: HandlerContext<S, State, Members, Exec, Skip, Base>,
    ) => Awaitable<ValueAt<S, Path, Base> | undefined>,
    options?: PromptOptions,
  ): this;
  /** Asks, unless the state has this key, and keeps the answer there for the later handlers. */
  got<Key extends string>(
    key: Key,
    question?: Sendable,
    options?: PromptOptions,
  ): CommandMatcher<S, State & Record<Key, UniMessage>, Members, Exec, Skip, Base>;
  /** Takes it out of the app. Dialogues under way go on. */
  remove(): void;
}
