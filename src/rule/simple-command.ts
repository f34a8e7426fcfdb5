import { UniMessageError } from "../error.js";
import { UniMessage } from "../message/unimessage.js";
import { PrefixIndex } from "./prefix-index.js";
import { type CommandName, type CommandSyntax, type Contestant, Rule } from "./rule.js";

/** What {@link simpleCommand} captures. */
export interface SimpleCommandState {
  /** The parts of the name that matched. */
  command: readonly string[];
  /** The start and the name, as they are defined. */
  rawCommand: string;
  commandStart: string;
  /** What follows the name. */
  rest: UniMessage;
}

interface Spelling {
  readonly command: CommandName;
  readonly rawCommand: string;
  readonly commandStart: string;
}

/** Each way to write a name. */
export function spellings(command: CommandName, { starts, separators }: CommandSyntax): Spelling[] {
  const joined = new Set(separators.map((separator) => command.join(separator)));
  if (joined.size === 0) joined.add(command.join(""));
  return starts.flatMap((commandStart) =>
    [...joined].map((name) => ({ command, rawCommand: commandStart + name, commandStart })),
  );
}

class Entry {
  readonly names: readonly CommandName[];

  constructor(names: readonly CommandName[]) {
    this.names = names;
  }
}

/** The names of the simple commands among a rule's entries. */
export function simpleNames(entries: readonly object[]): CommandName[] {
  return entries.flatMap((entry) => (entry instanceof Entry ? entry.names : []));
}

type Index = PrefixIndex<Spelling & { readonly entry: Entry }>;

const indexes = new WeakMap<readonly Contestant[], Index>();

function indexOf(contest: readonly Contestant[], syntax: CommandSyntax): Index {
  let index = indexes.get(contest);
  if (index) return index;
  index = new PrefixIndex();
  for (const { entry } of contest) {
    if (!(entry instanceof Entry)) continue;
    for (const one of entry.names.flatMap((name) => spellings(name, syntax))) {
      index.add(one.rawCommand, { ...one, entry });
    }
  }
  indexes.set(contest, index);
  return index;
}

/**
 * Holds if the message begins with a command start and one of these names. A list is a name in
 * parts: `["a", "b"]` is `/a.b`. No space need follow, and the app's longest such name wins.
 */
export function simpleCommand(...names: (string | readonly string[])[]): Rule<SimpleCommandState> {
  const entry = new Entry(names.map((name) => (typeof name === "string" ? [name] : name)));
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
