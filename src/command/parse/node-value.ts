import { freshCopy, isRecord } from "../define/compile-args.js";
import type { NodeModel, OptionModel } from "../define/model.js";

/** What was given to a command or a subcommand. */
export interface ParsedNode {
  readonly args: Record<string, unknown>;
  readonly options: Record<string, unknown>;
  readonly subcommands: Record<string, ParsedNode>;
}

/** A value with nothing given yet. */
export function emptyValue(): ParsedNode {
  return { args: {}, options: {}, subcommands: {} };
}

/** A record's own value for a key; never one that it inherits, such as `constructor`. */
export function ownValue<Value>(
  record: Readonly<Record<string, Value>>,
  key: string,
): Value | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Records a use, or several stacked uses, of an option without arguments. */
export function setFlag({ options }: ParsedNode, option: OptionModel, times: number): void {
  const before = ownValue(options, option.dest);
  if (option.action === "count")
    options[option.dest] = (typeof before === "number" ? before : 0) + times;
  else options[option.dest] = freshCopy(option.stored);
}

/** Records a use of an option with arguments. */
export function setOption(
  { options }: ParsedNode,
  option: OptionModel,
  args: Record<string, unknown>,
): void {
  if (option.action !== "append") {
    options[option.dest] = args;
    return;
  }
  const before = ownValue(options, option.dest);
  const lists = isRecord(before) ? before : {};
  for (const arg of option.args) {
    const value = ownValue(args, arg.name);
    if (value === undefined) continue;
    const known = ownValue(lists, arg.name);
    const list: unknown[] = Array.isArray(known) ? known : [];
    for (const item of arg.multi && Array.isArray(value) ? value : [value]) list.push(item);
    lists[arg.name] = list;
  }
  options[option.dest] = lists;
}

/**
 * Applies option defaults: the whole default for an unused option, and the missing arguments for a
 * used one.
 */
export function setDefaults({ options }: ParsedNode, node: NodeModel): void {
  for (const option of node.options) {
    if (option.default === undefined) continue;
    const given = ownValue(options, option.dest);
    if (!Object.hasOwn(options, option.dest)) options[option.dest] = freshCopy(option.default);
    else if (option.args.length > 0 && isRecord(given) && isRecord(option.default)) {
      for (const { name } of option.args) {
        const preset = ownValue(option.default, name);
        if (preset !== undefined && !Object.hasOwn(given, name)) given[name] = freshCopy(preset, 1);
      }
    }
  }
}
