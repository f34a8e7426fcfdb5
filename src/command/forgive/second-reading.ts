import type { Segment } from "../../message/segment.js";
import type { ArgOwner, CommandModel, NodeModel } from "../define/model.js";
import { between, type Position } from "../parse/cursor.js";
import type { ParsedNode } from "../parse/node-value.js";
import type { Stop } from "../parse/stop.js";
import { fold } from "./fold.js";
import { namesOf } from "./loose-names.js";

// A message is first parsed exactly. If that fails, a second, lenient pass ignores differences in
// case, width and punctuation.

/** How many tokens no argument took, in a command that is not strict. */
export function leftOver({ args: { $extra } }: ParsedNode): number {
  return Array.isArray($extra) ? $extra.length : 0;
}

/** Tells whether a reading ended in a mistake, or left tokens over. */
export function isFaulty(model: CommandModel, stop: Stop | undefined, value: ParsedNode): boolean {
  if (!stop) return !model.strict && leftOver(value) > 0;
  return stop.kind === "missing" || stop.kind === "invalid" || stop.kind === "unexpected";
}

function hasCapitals(node: NodeModel): boolean {
  const owners: readonly ArgOwner[] = [node, ...node.options];
  const choices = owners
    .flatMap(({ args }) => args.flatMap(({ type }) => type.members ?? type))
    .flatMap((type) => type.choices ?? []);
  const words = [...namesOf(node).map(({ word }) => word), ...choices];
  return words.some((word) => fold(word) !== word) || node.subcommands.some(hasCapitals);
}

const capitalised = new WeakMap<NodeModel, boolean>();
/** A capital, a character outside ASCII, or a closing full stop. */
const UNUSUAL = /[^\s -@[-~]|\.\s*$/;

/**
 * Tells whether a lenient pass from this position could give a different result from the exact
 * pass.
 */
export function mayDiffer(
  model: CommandModel,
  segments: readonly Segment[],
  from: Position,
): boolean {
  if (!capitalised.has(model)) capitalised.set(model, hasCapitals(model));
  if (capitalised.get(model)) return true;
  return between(segments, from).some((one) => one.type === "text" && UNUSUAL.test(one.text));
}
