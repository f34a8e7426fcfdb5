import { Parser } from "../parse/parser.js";
import type { CommandAction, CommandParser } from "../types.js";
import { isRecord, refuser } from "./compile-args.js";
import type {
  CommandDefinition,
  CommandSettings,
  OptionDefinition,
  ShortcutDefinition,
} from "./definition.js";
import type { BuiltOption, BuiltShape, BuiltSubcommand } from "./infer-builder.js";
import { readSpec } from "./spec.js";

/** Gathers a command step by step. Each step gives a new builder, and leaves the old one as it was. */
export interface CommandBuilder<Spec, Options = never, Subcommands = never> {
  /**
   * Adds an option from a spec such as `"-w <id:int>"`; `--name` is always one of its names.
   * Options may share a name. `preset` is its default or, as a record for an option without
   * arguments, what that option sets.
   */
  option<Name extends string, OptionSpec extends string = "", Preset = undefined>(
    name: Name,
    spec?: OptionSpec,
    preset?: Preset,
  ): CommandBuilder<Spec, Options | BuiltOption<Name, OptionSpec, Preset>, Subcommands>;
  /** Adds a subcommand from a spec such as `"add <title:str> #Adds a book"`. */
  subcommand<SubSpec extends string>(
    spec: SubSpec,
  ): CommandBuilder<Spec, Options, Subcommands | BuiltSubcommand<SubSpec>>;
  /** Adds other names. */
  alias(...names: string[]): this;
  /** Sets the usage line of the help. */
  usage(text: string): this;
  /** Sets the example in the help. */
  example(text: string): this;
  /** Adds a shortcut, whose key is a regular expression. */
  shortcut(key: string | RegExp, settings?: Omit<ShortcutDefinition, "key">): this;
  /** Sets prefixes, separators and the like. */
  config(settings: CommandSettings): this;
  /** Sets what runs on a match. An app sends what it returns. */
  action(action: CommandAction<BuiltShape<Spec, Options, Subcommands>>): this;
  /** Checks and compiles the command, which carries its action. */
  build(): CommandParser<BuiltShape<Spec, Options, Subcommands>>;
}

class Builder {
  readonly #definition: CommandDefinition;
  readonly #action: CommandAction | undefined;

  constructor(definition: CommandDefinition, action?: CommandAction) {
    this.#definition = definition;
    this.#action = action;
  }

  config(changes: Partial<CommandDefinition>): Builder {
    return new Builder({ ...this.#definition, ...changes }, this.#action);
  }

  option(dest: string, spec = "", preset?: unknown): Builder {
    const { name, options = [] } = this.#definition;
    const { name: written, args, description } = readSpec(` ${spec}`, refuser(name));
    const names = written.split(/[\s,|]+/).filter(Boolean);
    const long = `--${dest}`;
    const hasLong = [names, ...options.map((one) => one.names)].some((list) => list.includes(long));
    // An option that spells `--name` out takes it over from an earlier one that was only lent it.
    const earlier = options.map((one) => {
      const isLent = one.dest === dest && one.names.length > 1 && names.includes(long);
      return isLent ? { ...one, names: one.names.filter((word) => word !== long) } : one;
    });
    const option: OptionDefinition = {
      names: hasLong ? names : [...names, long],
      dest,
      args,
      description,
      ...(args.length === 0 && isRecord(preset)
        ? { action: { store: preset } }
        : { default: preset }),
    };
    return this.config({ options: [...earlier, option] });
  }

  subcommand(spec: string): Builder {
    const { name, subcommands = [] } = this.#definition;
    return this.config({ subcommands: [...subcommands, readSpec(spec, refuser(name))] });
  }

  alias(...names: string[]): Builder {
    return this.config({ aliases: [...(this.#definition.aliases ?? []), ...names] });
  }

  usage(usage: string): Builder {
    return this.config({ usage });
  }

  example(example: string): Builder {
    return this.config({ example });
  }

  shortcut(key: string | RegExp, settings?: Omit<ShortcutDefinition, "key">): Builder {
    return this.config({
      shortcuts: [...(this.#definition.shortcuts ?? []), { ...settings, key }],
    });
  }

  action(action: CommandAction): Builder {
    return new Builder(this.#definition, action);
  }

  build(): CommandParser {
    return new Parser(this.#definition, { action: this.#action });
  }
}

/**
 * Starts a command from its string form, to which options and an action can be added.
 *
 * @example
 * const book = Command("book", "Finds a book")
 *   .option("writer", "-w <id:int>")
 *   .option("writer", "--anonymous", { id: 0 })
 *   .action(({ options }) => `Writer ${options.writer?.id}`)
 *   .build();
 */
export function Command<Spec extends string>(
  spec: Spec,
  description?: string,
): CommandBuilder<Spec>;
export function Command(spec: string, description?: string): object {
  const definition = readSpec(spec, refuser(spec));
  return new Builder({ ...definition, description: description ?? definition.description });
}
