import type { Receipt } from "../../bot/receipt.js";
import type { SendOptions } from "../../bot/send/backend.js";
import type { TextSource } from "../../bot/stream/source-reader.js";
import type { StreamOptions } from "../../bot/stream/stream.js";
import type { Target } from "../../bot/target.js";
import type { ActionEvent, Event, MessageEvent } from "../../codec/event.js";
import type { CommandShape, LooseShape, PathValue } from "../../command/define/infer.js";
import type { CommandParser, MatchedResult, ParseResult } from "../../command/types.js";
import type { MessageLike } from "../../message/segment.js";
import type { MessageTemplate } from "../../message/template/template.js";
import type { UniMessage } from "../../message/unimessage.js";
import type { Awaitable, RuleContext } from "../../rule/rule.js";
import type { Extension } from "../extension.js";

/** What a context can send. A template is filled from the arguments, the state and the event. */
export type Sendable = MessageLike | MessageTemplate;

/** What a handler gives. Anything that can be sent is sent. */
// biome-ignore lint/suspicious/noConfusingVoidType: a handler may be a function with no return
export type HandlerResult = Sendable | Receipt | readonly Receipt[] | undefined | null | void;

/** Answers an event. */
export type Handler<C = Context> = (context: C) => Awaitable<HandlerResult>;

/** How a context sends a message. */
export interface ContextSendOptions extends SendOptions {
  /** Mentions the sender, or the user with this id, first. It does nothing in a private chat. */
  readonly atSender?: boolean | string;
  /** Quotes the message being answered, or the one with this id. */
  readonly replyTo?: boolean | string;
}

/** How to ask, and how long to wait. */
export interface PromptOptions extends ContextSendOptions {
  /** In milliseconds. The default is the app's `promptTimeout`. */
  readonly timeout?: number;
  /** Ends the wait. The prompt then throws an error with the code `stopped`, as at a stop of the app. */
  readonly signal?: AbortSignal;
  /** A command from the user runs as usual and is no answer, while the prompt goes on waiting. */
  readonly passCommands?: boolean;
}

/** All that a handler knows and can do. Every member still works when destructured. */
export interface Context<E extends Event = Event, State = object> extends RuleContext {
  readonly event: E;
  readonly user: E["user"];
  readonly chat: E["chat"];
  /** Where answers go, as plain JSON that can be stored. */
  readonly target: E extends MessageEvent | ActionEvent ? Target : Target | undefined;
  /** The data of the button that was pressed. */
  readonly data: E extends ActionEvent ? string : undefined;
  /** What the rules captured. The handlers of one matcher share it for one event. */
  readonly state: State;
  /** Sends to the event's chat and thread. */
  send(message: Sendable, options?: ContextSendOptions): Promise<Receipt>;
  /** Sends, and quotes the user's latest message in this dialogue. */
  reply(message: Sendable, options?: ContextSendOptions): Promise<Receipt>;
  /** Shows Markdown as it grows. */
  stream(source: TextSource, options?: StreamOptions): Promise<Receipt>;
  /** Shows for a few seconds that the bot is typing, where the platform can. */
  typing(): Promise<void>;
  /**
   * Runs long work without holding up the chat. What the task returns is sent, and what it throws
   * goes to the error hook. `app.stop()` waits for it, and aborts `signal` at its deadline.
   *
   * @example
   * app.on("message").handle((ctx) => {
   *   ctx.background((signal) => ctx.stream(askModel(ctx.text), { signal }));
   * });
   */
  background(task: (signal: AbortSignal) => unknown): void;
  /**
   * Gives this user's next message in this chat, or the data of the question's button that they
   * press. A timeout throws an error with the code `timeout`, which ends the handler quietly
   * unless it is caught.
   */
  prompt(question?: Sendable, options?: PromptOptions): Promise<UniMessage>;
  /**
   * Asks with the buttons Yes and No, which go once one is pressed. The user may also type yes or
   * no; any other message is handled as usual. A timeout throws, as it does for `prompt`.
   *
   * @example
   * if (await ctx.confirm("Delete all notes?")) await ctx.send("Deleted.");
   */
  confirm(question: Sendable, options?: PromptOptions): Promise<boolean>;
  /** Ends this handler, by throwing, and skips the matcher's later ones. The message is sent. */
  finish(message?: Sendable, options?: ContextSendOptions): never;
  /** Ends this handler, by throwing, asks the latest question again, and reruns the handler. */
  reject(question?: Sendable, options?: PromptOptions): never;
  /** The matcher's extension of this class. */
  extension<X extends Extension>(kind: abstract new (...args: never) => X): X | undefined;
  /** The matcher's extension with this id. */
  extension(id: string): Extension | undefined;
}

type Under<Path, Base extends string> = Base extends ""
  ? `~${Path & string}`
  : Path extends `${Base}.${infer Rest}`
    ? `~${Rest}`
    : never;

/** The keys of a table of paths, their `~` forms below `Base`, and `More`. */
export type PathIn<Table, Base extends string, More = never> =
  // Through `infer`, a compile error lists the paths and not the definition.
  (keyof Table & string) | Under<keyof Table, Base> | More extends infer Path extends string
    ? Path
    : never;

/** A path with its `~` spelt out. */
export type FullPath<Path extends string, Base extends string> = Path extends `~${infer Rest}`
  ? Base extends ""
    ? Rest
    : `${Base}.${Rest}`
  : Path;

/** The value at a path that may begin with `~`. */
export type ValueAt<S extends CommandShape, Path extends string, Base extends string> = PathValue<
  S,
  FullPath<Path, Base>
>;

/** A value that may be absent. Check `available` to narrow it. */
export type Match<Value> =
  | { readonly available: true; readonly result: Value }
  | { readonly available: false; readonly result: undefined };

/** The context of a command's handler. `Base` is the path that `~` stands for. */
export interface CommandContext<
  S extends CommandShape = LooseShape,
  State = object,
  Exec = object,
  Base extends string = "",
  Result extends ParseResult<S> = MatchedResult<S>,
> extends Context<MessageEvent, State> {
  /** The command, with the app's prefixes. */
  readonly command: CommandParser<S>;
  readonly result: Result;
  /** The command's own arguments. */
  readonly args: Result["args"];
  /** The command's own options. */
  readonly options: Result["options"];
  /** Tells whether a path was given, and its value. */
  match<Path extends PathIn<S["paths"], Base>>(path: Path): Match<ValueAt<S, Path, Base>>;
  /** The same, with the value mapped if it is there. */
  match<Path extends PathIn<S["paths"], Base>, Mapped>(
    path: Path,
    middleware: (value: ValueAt<S, Path, Base>) => Awaitable<Mapped>,
  ): Promise<Match<Mapped>>;
  /** The value at a path: the one that was set or asked for, or else the one that was parsed. */
  query<Path extends PathIn<S["paths"], Base>>(path: Path): ValueAt<S, Path, Base> | undefined;
  /** The same, with `fallback` where there is none. */
  query<Path extends PathIn<S["paths"], Base>, Fallback>(
    path: Path,
    fallback: Fallback,
  ): ValueAt<S, Path, Base> | Fallback;
  /** Runs the command's bound callbacks, once per event, and gives their values by name. */
  exec(): Promise<Exec>;
  /** Sets an argument for this dialogue, so that `gotPath` does not ask. `undefined` unsets it. */
  setPathArg<Path extends PathIn<S["argPaths"], Base>>(
    path: Path,
    value: ValueAt<S, Path, Base> | undefined,
  ): void;
  /** The value that was set or asked for in this dialogue. */
  getPathArg<Path extends PathIn<S["argPaths"], Base>>(
    path: Path,
  ): ValueAt<S, Path, Base> | undefined;
  /** The same, with `fallback` where there is none. */
  getPathArg<Path extends PathIn<S["argPaths"], Base>, Fallback>(
    path: Path,
    fallback: Fallback,
  ): ValueAt<S, Path, Base> | Fallback;
  /** Ends this handler, by throwing, asks for an argument again, and reruns the handler. */
  rejectPath(
    path: PathIn<S["argPaths"], Base>,
    question?: Sendable,
    options?: PromptOptions,
  ): never;
}

declare module "../../command/types.js" {
  interface ActionContext extends Context<MessageEvent> {}
}
