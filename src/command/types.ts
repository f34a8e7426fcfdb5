import type { MessageLike, Segment } from "../message/segment.js";
import type { UniMessage } from "../message/unimessage.js";
import type { Locale, SeparatorList, ShortcutDefinition, Token } from "./define/definition.js";
import type { CommandShape, LooseShape, PathValue } from "./define/infer.js";
import type { ArgModel, CommandModel } from "./define/model.js";

/** Why a message is not a valid use of a command. */
export interface ParseError {
  /** Another command; a required argument is absent; it has the wrong type; a token is left over. */
  readonly kind: "head" | "missing" | "invalid" | "unexpected";
  /** The word or segment at fault. */
  readonly token?: Token | undefined;
  /** The path of the argument at fault. */
  readonly path?: string | undefined;
  /** What the user may have meant. */
  readonly suggestion?: string | undefined;
}

/** Text that the parser has for the user, in place of a match. */
export interface CommandOutput {
  readonly kind: "help" | "shortcut" | "completion" | "error";
  readonly text: string;
}

/** What every result has. */
export interface ResultBase<S extends CommandShape = LooseShape> {
  /** The prefix and name as they were written, or `undefined` if the head did not match. */
  readonly head: string | undefined;
  /** The message that was parsed, with a shortcut expanded. */
  readonly message: UniMessage;
  /** Every argument at any depth by its bare name. Nested ones overwrite outer ones. */
  readonly allMatchedArgs: S["all"];
  /** The subcommands that were entered, each with its `args`, `options` and `subcommands`. */
  readonly subcommands: S["subcommands"];
  // `CommandPath` is spelt out here, so that a compile error lists the paths and not the definition.
  /** Tells whether a path is present, even with the value `false` or 0. */
  find(path: keyof S["paths"] & string): boolean;
  /** The value at a path, such as `x`, `opt`, `opt.x`, `opt.value` or `sub.opt.x`. */
  query<Path extends keyof S["paths"] & string>(path: Path): PathValue<S, Path> | undefined;
  /** The value at a path, or `fallback` where it is absent. */
  query<Path extends keyof S["paths"] & string, Fallback>(
    path: Path,
    fallback: Fallback,
  ): PathValue<S, Path> | Fallback;
}

/** The result of a valid use of a command. */
export interface MatchedResult<S extends CommandShape = LooseShape> extends ResultBase<S> {
  readonly matched: true;
  readonly head: string;
  /** The command's own arguments. */
  readonly args: S["args"];
  /** The command's own options: a flag's value, or the record of an option's arguments. */
  readonly options: S["options"];
  readonly error: undefined;
  readonly output: undefined;
}

/** The result of a mistake, of another command's message, or of a request such as `--help`. */
export interface UnmatchedResult<S extends CommandShape = LooseShape> extends ResultBase<S> {
  readonly matched: false;
  /** The arguments that were read before parsing stopped. */
  readonly args: Partial<S["args"]>;
  readonly options: Partial<S["options"]>;
  /** Absent when the user asked for `output`. */
  readonly error: ParseError | undefined;
  /** What to tell the user. Absent for a `head` error without a suggestion. */
  readonly output: CommandOutput | undefined;
  /** The argument that is missing or invalid, if that is the error. */
  readonly gap: Gap<S> | undefined;
}

/** A missing or invalid argument that the user can still supply. */
export interface Gap<S extends CommandShape = LooseShape> {
  readonly path: string;
  /** The argument as help shows it, such as `<qty: int>`, with its description. */
  readonly hint: string;
  /** Words that would fit. Empty where they cannot be listed. */
  readonly candidates: readonly string[];
  /** Parses again with the answer in the gap. The new result may have a further gap. */
  fill(answer: MessageLike): ParseResult<S>;
}

/** What `parse` gives. Check `matched` to narrow it. */
export type ParseResult<S extends CommandShape = LooseShape> =
  MatchedResult<S> | UnmatchedResult<S>;

/** Settings of one parse. */
export interface ParseOptions {
  /** The language of `output`, unless the command sets its own. English by default. */
  readonly locale?: Locale | undefined;
  /** The values of `$(key)`, for a command with `contextValues`. */
  readonly context?: Readonly<Record<string, unknown>> | undefined;
  /** @internal Only looks: a request to add or delete a shortcut is not carried out. */
  readonly dry?: boolean;
}

/** What a variant of a command adds. */
export interface CommandVariant {
  /** Used only if the command has no `prefixes` of its own. */
  readonly defaultPrefixes?: readonly string[] | undefined;
  readonly prefixes?: readonly string[] | undefined;
  readonly aliases?: readonly string[] | undefined;
  readonly separators?: SeparatorList | undefined;
  readonly shortcuts?: readonly ShortcutDefinition[] | undefined;
}

/**
 * How the messages that concern a command begin, leading spaces aside. Each starts with one of
 * `heads` or of `starts`, so an index of both finds every command worth parsing.
 */
export interface CommandRoute {
  /** Each prefix with each literal name. One may hold spaces, as in `"hey wake"`. */
  readonly heads: readonly string[];
  /** Whether something other than a space or a segment may touch a head: `/go5`, `/db.dump`. */
  readonly compact: boolean;
  /** The literal starts of pattern heads, shortcuts and near misses. `""` stands for any text. */
  readonly starts: readonly string[];
}

/** The context that an app hands to an action. The app layer adds its members. */
// biome-ignore lint/suspicious/noEmptyInterface: it is filled by declaration merging
export interface ActionContext {}

/** What an action gives. A message is sent. */
// biome-ignore lint/suspicious/noConfusingVoidType: an action may be a function with no return
export type ActionResult = MessageLike | undefined | void;

/** What a command does when it matches. */
export type CommandAction<S extends CommandShape = LooseShape> = (
  result: MatchedResult<S>,
  context: ActionContext,
) => ActionResult | Promise<ActionResult>;

/** A defined command. `Exec` holds what its bound callbacks give. */
export interface CommandParser<S extends CommandShape = LooseShape, Exec extends object = object> {
  readonly name: string;
  /** The compiled definition, for menus and for a platform's own commands. */
  readonly model: CommandModel;
  readonly route: CommandRoute;
  /** Set by the builder and by `funcommand`. An app runs it on a match, and sends its result. */
  readonly action: CommandAction | undefined;
  /** The same command without its inferred types, to keep among others. */
  readonly untyped: CommandParser;
  /** Parses a string, a list of segments or a message. No input makes it throw. */
  parse(message: MessageLike, options?: ParseOptions): ParseResult<S>;
  /** @internal Tells whether a message begins with one of its heads or shortcuts, exactly. */
  recognises(segments: readonly Segment[]): boolean;
  /**
   * Builds a result from values by full path, converted, defaulted and checked as in `parse`.
   * `true` enters a subcommand or sets a flag; a list argument takes a list or one text to split.
   * Where flags share a path, one of a flag's names picks it.
   */
  fromValues(values: Readonly<Record<string, unknown>>, options?: ParseOptions): ParseResult<S>;
  /** Tells whether the command has such a path. */
  hasPath(path: string): boolean;
  /** The argument at a path, if there is one. */
  argAt(path: string): ArgModel | undefined;
  /**
   * Converts an answer by the argument at a path: its last segment, or all of it for a list or a
   * `rest`. Gives `undefined` if it does not fit, and throws if no argument has that path.
   */
  convert<Path extends keyof S["argPaths"] & string>(
    path: Path,
    answer: MessageLike,
  ): S["argPaths"][Path] | undefined;
  /** The help text. */
  help(locale?: Locale): string;
  /** The first line of the help, such as `/get <file: str> [n: int = 3]`. */
  signature(): string;
  /** A copy with more prefixes, aliases, separators or shortcuts. */
  derive(variant: CommandVariant): CommandParser<S, Exec>;
  /** A copy with a callback that `exec` runs. */
  bind<Name extends string, Value>(
    name: Name,
    callback: (result: MatchedResult<S>) => Value,
  ): CommandParser<S, Exec & Record<Name, Awaited<Value>>>;
  /** Runs the bound callbacks in order, and gives their values by name. */
  exec(result: MatchedResult<S>): Promise<Exec>;
}
