import type { StandardSchemaV1 } from "@standard-schema/spec";
import type * as S from "../../message/segment.js";
import type { UniMessage } from "../../message/unimessage.js";

/** The languages of help and error text. */
export type Locale = "en" | "zh";

/** One word, or one segment that is not text. */
export type Token = string | S.Segment;

/** The segment kinds that have a type name. */
export interface SegmentTypes {
  at: S.At;
  atAll: S.AtAll;
  emoji: S.Emoji;
  image: S.Image;
  audio: S.Audio;
  voice: S.Voice;
  video: S.Video;
  file: S.File;
  media: S.Media;
  reply: S.Reply;
  card: S.Card;
  forward: S.Forward;
  button: S.Button;
  other: S.Other;
}

/** The value that each type name gives. */
export interface NamedTypes extends SegmentTypes {
  string: string;
  str: string;
  int: number;
  float: number;
  number: number;
  bool: boolean;
  boolean: boolean;
  url: string;
  email: string;
  ip: string;
  hex: number;
  datetime: Date;
  any: Token;
  /** One or more words, with the white space between them as it was typed. */
  text: string;
  /** All that remains, as it was written. */
  rest: UniMessage;
}

/** An argument type of your own. */
export interface CustomType<Value = unknown> {
  /** Its name in help and error text. */
  readonly label?: string;
  /** Gives the value of a token. It refuses the token by giving `undefined` or by throwing. */
  convert(token: Token): Value | undefined;
}

/** An argument type that is not a union. */
export type SingleType =
  | keyof NamedTypes
  | S.SegmentToken
  | RegExp
  | StandardSchemaV1
  | CustomType
  | { readonly oneOf: readonly (string | number)[] }
  | { readonly map: Readonly<Record<string, unknown>> };

/** What an argument accepts. In a list, the first member that fits wins. */
export type ArgType = SingleType | readonly SingleType[];

/** The characters that end a word. A space stands for every Unicode space. */
export type SeparatorList = string | readonly string[];

/** An argument of a command, a subcommand or an option. */
export interface ArgDefinition {
  readonly name: string;
  /** `"any"` unless set. */
  readonly type?: ArgType;
  readonly optional?: boolean;
  readonly default?: unknown;
  /** Takes a list: one or more, any number, or from one up to so many. */
  readonly multi?: "+" | "*" | number;
  /** Given as `name=value`. With `multi`, collects every `key=value` into a record. */
  readonly keyword?: boolean;
  readonly separators?: SeparatorList;
  readonly description?: string;
  /** What completion offers, in place of the type's own choices. */
  readonly candidates?: readonly string[];
  /** Replaces the sentence that says that this argument is missing or invalid. */
  readonly errorText?: string | { readonly missing?: string; readonly invalid?: string };
}

/** A named switch, with or without arguments. */
export interface OptionDefinition {
  readonly names: readonly string[];
  /** Its name in paths: the longest of `names` without dashes, unless set. Options may share one. */
  readonly dest?: string;
  readonly args?: readonly ArgDefinition[];
  /** Counts its uses, gathers its arguments into lists, or stores a constant. */
  readonly action?: "count" | "append" | { readonly store: unknown };
  /** Its value when it is absent. With arguments: a record of them, or the first one's value. */
  readonly default?: unknown;
  /** The first argument may touch the name, as in `-Dx`. */
  readonly compact?: boolean;
  /** Its names count as values where a required argument is waiting. */
  readonly softKeyword?: boolean;
  readonly separators?: SeparatorList;
  readonly description?: string;
}

/** What commands and subcommands have in common. */
export interface NodeDefinition {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly description?: string;
  readonly args?: readonly ArgDefinition[];
  readonly options?: readonly OptionDefinition[];
  readonly subcommands?: readonly SubcommandDefinition[];
  readonly separators?: SeparatorList;
}

/** A command within a command. */
export interface SubcommandDefinition extends NodeDefinition {
  /** Its name in paths: `name` without dashes, unless set. */
  readonly dest?: string;
  /** Its names count as values where a required argument is waiting. */
  readonly softKeyword?: boolean;
}

/** Another way to write a command, tried when the head does not match. */
export interface ShortcutDefinition {
  /** A regular expression that the message starts with. */
  readonly key: string | RegExp;
  /** Replaces the command's name in the expansion, as in `"pip install"`. */
  readonly command?: string;
  /** Follow the head. `{0}` and `{name}` are groups; `{%0}` and `{*,}` are trailing words. */
  readonly args?: readonly Token[];
  /** Whether more input may follow the key. True unless set. */
  readonly fuzzy?: boolean;
  /** Whether the key needs one of the command's prefixes. */
  readonly prefix?: boolean;
  /** Maps what a group captured. `undefined` keeps it. */
  readonly wrapper?: (slot: number | string, content: string) => Token | undefined;
  /** Stands for the key in help. */
  readonly humanized?: string;
}

/** Settings of a whole command. */
export interface CommandSettings {
  /** One of these must touch the name. Without any, an app supplies its `commandStart`. */
  readonly prefixes?: readonly string[];
  readonly aliases?: readonly string[];
  readonly description?: string;
  readonly usage?: string;
  readonly example?: string;
  readonly separators?: SeparatorList;
  /** The first argument may touch the name, as in `/go5`. */
  readonly compact?: boolean;
  /** Line breaks do not end a word. */
  readonly keepCrlf?: boolean;
  /** With `false`, leftover tokens go to `$extra` and are no error. */
  readonly strict?: boolean;
  /** Answers a nearly right head or option name with a suggestion. */
  readonly fuzzy?: boolean;
  /** Reads `$(key)` as a value from the `context` that is given to `parse`. */
  readonly contextValues?: boolean;
  readonly shortcuts?: readonly ShortcutDefinition[];
  /** Lets anyone who can run the command add and delete shortcuts with `--shortcut`. */
  readonly chatShortcuts?: boolean;
  /** Renames the built-in options, or turns them off with `false`. */
  readonly builtins?: {
    readonly [Name in "help" | "completion" | "shortcut"]?: readonly string[] | false;
  };
  readonly locale?: Locale;
}

/** The object form of a command. Its name may capture arguments, as in `roll{n:int}`. */
export interface CommandDefinition extends NodeDefinition, CommandSettings {}
