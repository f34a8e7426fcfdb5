export { Command, type CommandBuilder } from "./define/builder.js";
export { command } from "./define/command.js";
export type {
  ArgDefinition,
  ArgType,
  CommandDefinition,
  CommandSettings,
  CustomType,
  Locale,
  OptionDefinition,
  ShortcutDefinition,
  SubcommandDefinition,
} from "./define/definition.js";
export { funcommand } from "./define/funcommand.js";
export type { ArgPath, CommandPath, CommandShape, PathValue, ShapeOf } from "./define/infer.js";
export type {
  ActionContext,
  CommandAction,
  CommandOutput,
  CommandParser,
  MatchedResult,
  ParseError,
  ParseOptions,
  ParseResult,
  UnmatchedResult,
} from "./types.js";
