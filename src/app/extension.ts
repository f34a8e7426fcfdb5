import type { Bot } from "../bot/bot.js";
import type { CommandOutput, CommandParser, ParseResult } from "../command/types.js";
import { UniMessageError } from "../error.js";
import type { MessageLike } from "../message/segment.js";
import type { UniMessage } from "../message/unimessage.js";
import type { Awaitable } from "../rule/rule.js";
import type { Context } from "./run/context-types.js";

type Values = Readonly<Record<string, unknown>>;

/** Hooks into matchers, listed in the order that they run. `Members` join the handlers' context. */
export interface Extension<Members extends object = object> {
  /** A matcher's own extension replaces a global one of the same id. */
  readonly id: string;
  /** Lower runs first. The default is 16. */
  readonly priority?: number;
  /** Runs once for each command, when it is registered. */
  postInit?(command: CommandParser): void;
  /** Runs when a bot connects, with the commands that have this extension and are not hidden. */
  onConnect?(bot: Bot, commands: readonly CommandParser[]): Awaitable<unknown>;
  /** Decides, after the rule, whether the matcher responds. Any `false` refuses. */
  validate?(context: Context): Awaitable<boolean>;
  /**
   * Supplies a result in place of parsing, as from `command.fromValues`. The first wins. The
   * command is then also tried for text that begins with `/` and its name, so check which it is.
   */
  resultProvider?(context: Context, command: CommandParser): Awaitable<ParseResult | undefined>;
  /** Supplies the message to parse, or the answer to a prompt. The first wins. */
  messageProvider?(context: Context): Awaitable<MessageLike | undefined>;
  /** Rewrites the message before it is parsed. Each gets what the last one gave. */
  receiveWrapper?(
    message: UniMessage,
    context: Context,
    command: CommandParser,
  ): Awaitable<MessageLike>;
  /** Supplies the values of `$(key)`. Each gets what the last one gave. */
  contextProvider?(values: Values, context: Context): Awaitable<Values>;
  /** Decides, once the command's name has matched, whether this user may go on. */
  permissionCheck?(context: Context, command: CommandParser | undefined): Awaitable<boolean>;
  /** Makes a message of help, shortcut, completion or error text. The first to give one wins. */
  outputConverter?(
    kind: CommandOutput["kind"],
    text: string,
    context: Context,
  ): Awaitable<MessageLike | undefined>;
  /** Sees the result before the handlers do. All run side by side. */
  parseWrapper?(result: ParseResult, context: Context): Awaitable<unknown>;
  /** Gives members for the handlers' context. The first to give a name a value wins. */
  provide?(context: Context): Awaitable<Members>;
  /** Rewrites each message that the matcher sends. Each gets what the last one gave. */
  sendWrapper?(message: UniMessage, context: Context): Awaitable<MessageLike>;
}

/** An extension, or a class that makes one without arguments. */
export type ExtensionSource = Extension | (new () => Extension);

/** A list of extensions. It is inferred as a tuple, or one with members would merge into one without. */
export type Extensions = readonly ExtensionSource[];

/** Names an extension by its id, its class or itself. */
export type ExtensionKey = string | Extension | (abstract new (...args: never) => Extension);

type Provided<X> = X extends new () => infer Instance
  ? Provided<Instance>
  : X extends { provide?(context: never): infer Members }
    ? "provide" extends keyof X
      ? Awaited<Members>
      : unknown
    : unknown;

/** The members that a union of extensions adds to a context. */
export type MembersOf<X> = (X extends unknown ? (members: Provided<X>) => void : never) extends (
  members: infer All,
) => void
  ? All
  : unknown;

const HOOKS: readonly (keyof Extension)[] = [
  "postInit",
  "onConnect",
  "validate",
  "resultProvider",
  "messageProvider",
  "receiveWrapper",
  "contextProvider",
  "permissionCheck",
  "outputConverter",
  "parseWrapper",
  "provide",
  "sendWrapper",
];

/** An extension may have any members of its own, but `permission_check` would let everyone in. */
function checkHooks(extension: Extension): Extension {
  const inherited = Object.getOwnPropertyNames(Object.getPrototypeOf(extension) ?? {});
  for (const name of [...Object.keys(extension), ...inherited]) {
    const plain = name.replaceAll("_", "").toLowerCase();
    const meant = HOOKS.find((hook) => hook.toLowerCase() === plain && !(hook in extension));
    if (!meant || name.startsWith("_")) continue;
    const fault = `The extension "${extension.id}" has "${name}", which is no hook.`;
    throw new UniMessageError("invalid", fault, { hint: `Name it "${meant}".` });
  }
  return extension;
}

/** The extension that a source stands for. */
export function instantiate(source: ExtensionSource): Extension {
  const extension = typeof source === "function" ? new source() : source;
  if (typeof extension?.id === "string") return checkHooks(extension);
  throw new UniMessageError("invalid", "An extension has no id.", {
    hint: "Pass an object with an id, or its class. Call a factory first.",
  });
}

/** Tells whether a key names this extension. */
export function isNamedBy(extension: Extension, key: ExtensionKey): boolean {
  if (typeof key === "function") return extension instanceof key;
  return key === extension || key === extension.id;
}

/** A matcher's extensions in running order. */
export function activeExtensions(
  all: readonly Extension[],
  excluded: readonly ExtensionKey[],
): Extension[] {
  return [...new Map(all.map((extension) => [extension.id, extension])).values()]
    .filter((extension) => !excluded.some((key) => isNamedBy(extension, key)))
    .sort((a, b) => (a.priority ?? 16) - (b.priority ?? 16));
}
