import type { Token } from "../define/definition.js";
import type { ArgModel, NodeModel, OptionModel } from "../define/model.js";
import type { ParseError } from "../types.js";
import type { Position } from "./cursor.js";

/** Why reading ended without a match. */
export interface Stop {
  readonly kind: Exclude<ParseError["kind"], "head"> | "help" | "completion" | "shortcut";
  /** The command and the subcommands that were open, outermost first. */
  readonly nodes: readonly NodeModel[];
  /** The option that help was asked for. */
  readonly option?: OptionModel | undefined;
  readonly arg?: ArgModel | undefined;
  readonly token?: Token | undefined;
  /** The name that an ambiguous token may have meant. */
  readonly suggestion?: string;
  /** The range of the message that the user's answer replaces. */
  readonly from?: Position;
  readonly to?: Position;
  /** The key that goes before an answer, for a keyword argument. */
  readonly key?: string | undefined;
}

/** The option and subcommand names that are valid within some open levels. */
export function namesWithin(nodes: readonly NodeModel[]): string[] {
  return nodes
    .flatMap((node) => [...node.subcommands, ...node.options])
    .flatMap((part) => part.names);
}
