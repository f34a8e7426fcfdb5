import { UniMessageError } from "../error.js";
import { UniMessage } from "../message/unimessage.js";
import { PrefixIndex } from "./prefix-index.js";
import { type CommandName, type CommandSyntax, Rule, type RuleCandidate } from "./rule.js";

/** What {@link simpleCommand} captures. */
export interface SimpleCommandState {
  /** The parts of the name that matched. */
  command: readonly string[];
  /** The prefix and the name that matched, such as `/a.b`. */
  rawCommand: string;
  commandStart: string;
  /** The rest of the message after the name, without leading spaces. */
  rest: UniMessage;
}

interface Spelling {
  readonly command: CommandName;
  readonly rawCommand: string;
  readonly commandStart: string;
}

/** Lists every way to write a command name with the app's prefixes and separators. */
export function spellings(command: CommandName, { starts, separators }: CommandSyntax): Spelling[] {
  const joined = new Set(separators.map((separator) => command.join(separator)));
  if (joined.size === 0) joined.add(command.join(""));
  return starts.flatMap((commandStart) =>
    [...joined].map((name) => ({ command, rawCommand: commandStart + name, commandStart })),
  );
}

class CommandEntry {
  readonly names: readonly CommandName[];

  constructor(names: readonly CommandName[]) {
    this.names = names;
  }
}

/** The names of the simple commands among a rule's entries. */
export function simpleNames(entries: readonly object[]): CommandName[] {
  return entries.flatMap((entry) => (entry instanceof CommandEntry ? entry.names : []));
}

type Index = PrefixIndex<Spelling & { readonly entry: CommandEntry }>;

const indexes = new WeakMap<readonly RuleCandidate[], Index>();

function indexOf(contest: readonly RuleCandidate[], syntax: CommandSyntax): Index {
  let index = indexes.get(contest);
  if (index) return index;
  index = new PrefixIndex();
  for (const { entry } of contest) {
    if (!(entry instanceof CommandEntry)) continue;
    for (const one of entry.names.flatMap((name) => spellings(name, syntax))) {
      index.add(one.rawCommand, { ...one, entry });
    }
  }
  indexes.set(contest, index);
  return index;
}

/**
 * Creates a rule that matches if the message begins with a command prefix and one of these names.
 * It parses no arguments: the rest of the message is available as `ctx.state.rest`.
 *
 * An array is a name with several parts, so `["a", "b"]` matches `/a.b`. No space is required after
 * the name. If several simple commands of the app match, the longest name wins.
 *
 * @example
 * app.on("message", simpleCommand("echo", "say")).handle((ctx) => ctx.state.rest);
 */
export function simpleCommand(...names: (string | readonly string[])[]): Rule<SimpleCommandState> {
  const entry = new CommandEntry(names.map((name) => (typeof name === "string" ? [name] : name)));
  if (names.length === 0 || entry.names.some((name) => name.join("") === "")) {
    throw new UniMessageError("invalid", "simpleCommand needs names, and none may be empty.");
  }
  return new Rule(
    ({ contest, syntax, input }) => {
      const { values } = indexOf(contest, syntax).longest(input);
      const found = values.find((one) => one.entry === entry);
      if (!found) return undefined;
      const { command, rawCommand, commandStart } = found;
      const rest = new UniMessage(input).lstrip().removePrefix(rawCommand).lstrip();
      return { command, rawCommand, commandStart, rest };
    },
    [entry],
    entry.names,
  );
}
