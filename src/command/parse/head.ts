import { CAPTURE } from "../define/compile.js";
import type { CommandModel } from "../define/model.js";
import type { Cursor } from "./cursor.js";
import { dotsIntoSubcommand } from "./names.js";

/**
 * A head with captures is matched against at most this many UTF-16 units, to limit backtracking.
 */
const PATTERN_WINDOW = 128;
const SIGN = "[-+−－＋]?";

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

/** Matches a command's head: one of its prefixes, followed by its name or an alias. */
export class Heads {
  /** The heads without captures, longest first. */
  readonly literals: readonly string[];
  /** What the heads with captures begin with. */
  readonly starts: readonly string[];
  private readonly patterns: readonly RegExp[];
  private readonly model: CommandModel;

  constructor(model: CommandModel, prefixes: readonly string[]) {
    this.model = model;
    // A dot in a name may also be typed as a space, so `db dump` matches `db.dump`.
    const names = model.names.flatMap((name) => [name, name.replace(/(?<=\w)\.(?=\w)/g, " ")]);
    const heads = [...new Set(prefixes.flatMap((prefix) => names.map((name) => prefix + name)))];
    const patterned = model.captures.length > 0 ? heads : [];
    this.literals = patterned.length > 0 ? [] : heads.sort((a, b) => b.length - a.length);
    this.starts = patterned.map((head) => head.split(CAPTURE)[0] ?? "");
    const word = `[^\\s${escapeRegExp(model.separators.characters).replaceAll("-", "\\-")}]+`;
    const group = (at: number): string => {
      const kind = model.captures[(at - 1) / 2]?.type.kind;
      if (kind === "int") return `(${SIGN}\\p{Nd}+)`;
      return kind === "float" ? `(${SIGN}\\p{Nd}*[.．]?\\p{Nd}+)` : `(${word})`;
    };
    this.patterns = patterned.map((head) => {
      const parts = head
        .split(CAPTURE)
        .map((part, at) => (at % 2 ? group(at) : escapeRegExp(part)));
      return new RegExp(`^${parts.join("")}`, "u");
    });
  }

  /** Reads a head at the cursor and gives it as written. Its captures go into `args`. */
  read(cursor: Cursor, args: Record<string, unknown>): string | undefined {
    const { text, offset } = cursor;
    for (const head of this.literals) {
      if (text.startsWith(head, offset) && this.pass(cursor, offset + head.length)) return head;
    }
    for (const pattern of this.patterns) {
      const [head, ...words] = pattern.exec(text.slice(offset, offset + PATTERN_WINDOW)) ?? [];
      if (head === undefined) continue;
      const { captures } = this.model;
      const values = captures.map((arg, at) => arg.type.convert(words[at] ?? ""));
      if (values.includes(undefined) || !this.pass(cursor, offset + head.length)) continue;
      for (const [at, arg] of captures.entries()) args[arg.name] = values[at];
      return head;
    }
    return undefined;
  }

  private pass(cursor: Cursor, end: number): boolean {
    const { model } = this;
    const isWhole = cursor.endsAt(end, model.separators);
    const isDotted = !isWhole && dotsIntoSubcommand(model, cursor.text, end);
    if (!isWhole && !isDotted && !model.settings.compact) return false;
    cursor.advance(isDotted ? end + 1 : end, model.separators);
    return true;
  }
}
