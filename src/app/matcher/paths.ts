import type { ArgModel, NodeModel } from "../../command/define/model.js";
import { nearest } from "../../command/forgive/suggest.js";
import type { CommandParser, ParseResult } from "../../command/types.js";
import { UniMessageError } from "../../error.js";
import { isSegment } from "../../message/content.js";
import { sameSegments } from "../../message/methods/equality.js";

function pathsOf({ args, options, subcommands }: NodeModel): string[] {
  return [
    ...[...args, ...options.flatMap((option) => [option, ...option.args])].map(({ path }) => path),
    ...subcommands.flatMap((sub) => [sub.path, ...pathsOf(sub)]),
  ];
}

function unknownPath(
  command: CommandParser,
  what: "path" | "argument",
  path: string,
): UniMessageError {
  const all = [...new Set(pathsOf(command.model))];
  const known = what === "path" ? all : all.filter((one) => command.argAt(one)?.path === one);
  const meant = nearest(path, known);
  const listed = known.length > 0 ? `Its ${what}s are: ${known.join(", ")}.` : "It has none.";
  return new UniMessageError("invalid", `The command "${command.name}" has no ${what} "${path}".`, {
    hint: meant ? `Did you mean "${meant}"?` : listed,
  });
}

function expandTilde(path: string, base: string): string {
  if (!path.startsWith("~")) return path;
  return [base, path.slice(1)].filter(Boolean).join(".");
}

/** Replaces the `~` of a path with `base`. It throws if the command has no such path. */
export function fullPath(command: CommandParser, path: string, base: string): string {
  const full = expandTilde(path, base);
  if (command.hasPath(full)) return full;
  throw unknownPath(command, "path", full);
}

/** The argument at a path. It throws if there is none. */
export function argumentAt(command: CommandParser, path: string, base: string): ArgModel {
  const full = expandTilde(path, base);
  const arg = command.argAt(full);
  if (arg) return arg;
  throw unknownPath(command, "argument", full);
}

function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  if (isSegment(a) && isSegment(b)) return sameSegments([a], [b]);
  if (a instanceof Date) return b instanceof Date && a.getTime() === b.getTime();
  const others = new Map(Object.entries(b));
  const entries = Object.entries(a);
  return entries.length === others.size && entries.every(([k, v]) => same(v, others.get(k)));
}

/** Builds the test that `assign` and `dispatch` apply to a parse result. */
export function pathTest(
  command: CommandParser,
  base: string,
  path: string,
  value: unknown,
  orNot: boolean,
): (result: ParseResult) => boolean {
  const subcommand = (at: string): CommandParser["model"]["subcommands"][number] | undefined =>
    at
      .split(".")
      .reduce<ReturnType<typeof subcommand>>(
        (node, name) => node?.subcommands.find(({ dest }) => dest === name),
        command.model,
      );
  const node = subcommand(base) ?? command.model;
  // An option that only has its default was not given.
  const defaults = (option: (typeof node.options)[number]): unknown =>
    option.default ??
    Object.fromEntries(
      option.args.flatMap((arg) => (arg.default === undefined ? [] : [[arg.name, arg.default]])),
    );
  const isMain = (result: ParseResult): boolean =>
    !node.subcommands.some((sub) => result.find(sub.path)) &&
    node.options.every((option) => {
      const at = [node.path, "options", option.dest].filter(Boolean).join(".");
      return !result.find(at) || same(result.query(at), defaults(option));
    });
  if (path === "$main") return isMain;
  const full = fullPath(command, path, base);
  if (value === undefined) return (result) => result.find(full) || (orNot && isMain(result));
  return (result) => (result.find(full) ? same(result.query(full), value) : orNot);
}
