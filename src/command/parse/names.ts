import type { ArgModel, ArgOwner, Name, NodeModel } from "../define/model.js";
import type { Cursor } from "./cursor.js";
import type { Separators } from "./separators.js";

/** A name that stands at the cursor. */
export interface NameMatch {
  readonly name: Name;
  /** The offset after it. */
  readonly end: number;
  /** The first argument follows the name without a space. */
  readonly glued: boolean;
  /** How often the option is repeated: 3 for `-vvv`. */
  readonly times: number;
}

/** Tells whether a dot and the name of a subcommand stand at an offset, as in `db.dump`. */
export function dotsIntoSubcommand(node: NodeModel, text: string, at: number): boolean {
  if (text.charCodeAt(at) !== 46) return false;
  return node.subcommands.some((sub) => sub.names.some((name) => text.startsWith(name, at + 1)));
}

/** Finds a name of one level that is a whole word at the cursor. */
export function wholeName(
  node: NodeModel,
  cursor: Cursor,
  current: Separators,
): NameMatch | undefined {
  const { text, offset } = cursor;
  const names = node.table.get(text.charCodeAt(offset));
  if (!names) return undefined;
  for (const name of names) {
    if (!text.startsWith(name.word, offset)) continue;
    const { target } = name;
    const end = offset + name.word.length;
    const isWhole =
      cursor.endsAt(end, node.separators) ||
      cursor.endsAt(end, current) ||
      ("separators" in target && cursor.endsAt(end, target.separators));
    if (isWhole) return { name, end, glued: false, times: 1 };
    if (target.kind === "node" && dotsIntoSubcommand(target, text, end)) {
      return { name, end: end + 1, glued: false, times: 1 };
    }
  }
  return undefined;
}

/** Finds an option of one level that begins a longer word: `--name=value`, `-Dx` or `-vvv`. */
export function leadingName(node: NodeModel, cursor: Cursor): NameMatch | undefined {
  const { text, offset } = cursor;
  for (const name of node.table.get(text.charCodeAt(offset)) ?? []) {
    const { word, target } = name;
    if (target.kind !== "option" || !text.startsWith(word, offset)) continue;
    const end = offset + word.length;
    if (target.args.length > 0) {
      if (text[end] === "=") return { name, end: end + 1, glued: true, times: 1 };
      if (target.compact) return { name, end, glued: true, times: 1 };
    } else if (target.action === "count" && word.length === 2 && word[0] === "-") {
      let last = end;
      while (text[last] === word[1]) last++;
      if (cursor.endsAt(last, node.separators)) {
        return { name, end: last, glued: false, times: last - end + 1 };
      }
    }
  }
  return undefined;
}

/** A `key=` that stands at the cursor. */
export interface KeyMatch {
  readonly key: string;
  /** The offset after the `=`. */
  readonly end: number;
  /** The keyword argument of that name, or else the one that collects any key. */
  readonly arg: ArgModel;
}

const KEY = /-{0,2}([\p{L}\p{N}_$][\p{L}\p{N}_$.-]{0,63})=/uy;

/** Finds a keyword argument at the cursor. */
export function keywordAt({ keywords }: ArgOwner, { text, offset }: Cursor): KeyMatch | undefined {
  KEY.lastIndex = offset;
  const key = KEY.exec(text)?.[1];
  if (key === undefined) return undefined;
  const arg =
    keywords.find(({ name, multi }) => !multi && name === key) ??
    keywords.find(({ multi }) => multi);
  return arg && { key, end: KEY.lastIndex, arg };
}
