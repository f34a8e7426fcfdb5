import type { Builtin, Name, NodeModel, OptionModel } from "../define/model.js";
import { fold, skipBlank } from "../forgive/fold.js";
import { wordsFrom } from "../help.js";
import type { Binder } from "./binder.js";
import type { Cursor } from "./cursor.js";
import { wholeName } from "./names.js";
import { namesWithin, type Stop } from "./stop.js";

// The built-in options: requests for help, for completion and for the list of shortcuts.

/** Tells whether the name of a built-in option is really just a word in a sentence. */
export function isText(
  { word, target }: Name,
  end: number,
  open: Binder,
  cursor: Cursor,
  justNamed: OptionModel | undefined,
  node: NodeModel,
): boolean {
  if (word === "?") return open.inText || cursor.hasTextAfter(end);
  if (justNamed) return false;
  if (open.inText) return true;
  if (target.kind === "shortcut" || !open.expectsText || !cursor.hasTextAfter(end)) return false;
  // `-h add` asks about a subcommand, and `-h means help` begins a sentence.
  const next = skipBlank(cursor.text, end);
  return !namesWithin([node]).some(
    (name) =>
      cursor.text.startsWith(name, next) && cursor.endsAt(next + name.length, node.separators),
  );
}

/**
 * Reads the subject of a built-in option such as `--help`. The cursor is after the option's name.
 */
export function readRequest(
  kind: Builtin["kind"],
  nodes: NodeModel[],
  open: Binder,
  cursor: Cursor,
  justNamed: OptionModel | undefined,
): Stop {
  if (kind === "completion") return { kind, nodes, arg: open.waiting ?? open.next };
  if (kind === "shortcut") return { kind, nodes, from: cursor.here() };
  let option = justNamed;
  // Help covers the names after it as well as those before it.
  for (let node = nodes.at(-1); node && cursor.seek(node.separators); node = nodes.at(-1)) {
    const match = wholeName(node, cursor, node.separators);
    const target = match?.name.target;
    if (target?.kind === "option") option = target;
    if (!match || target?.kind !== "node") break;
    option = undefined;
    nodes.push(target);
    cursor.advance(match.end, node.separators);
  }
  return { kind, nodes, option };
}

/**
 * Returns the completion request if an unmatched word is followed by the completion option and has
 * completions.
 */
export function requestAfter(request: Stop, { text, offset }: Cursor): Stop | undefined {
  const { token, nodes } = request;
  if (typeof token !== "string") return undefined;
  const after = fold(text.slice(offset, offset + 80).replace(/[–—]/g, "--")).trim();
  const names = nodes[0]?.table.get(after.charCodeAt(0));
  const isAsked = names?.some(({ word, target }) => word === after && target.kind === "completion");
  return isAsked && wordsFrom(token, request).length > 0 ? request : undefined;
}
