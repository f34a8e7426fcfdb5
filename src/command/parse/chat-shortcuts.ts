import type { Segment } from "../../message/segment.js";
import type { CommandModel } from "../define/model.js";
import { section, showToken } from "../help.js";
import type { Texts } from "../texts.js";
import { Cursor, remainder } from "./cursor.js";
import { literalShortcut, type Shortcut } from "./shortcut.js";

const MOST_SHORTCUTS = 50;
const LONGEST_KEY = 32;
const LONGEST_EXPANSION = 200;

/**
 * Runs the `--shortcut` request and returns the reply. `learned` holds the shortcuts that were
 * added from chat. Their keys are plain text, never regular expressions.
 */
export function manageShortcuts(
  request: readonly Segment[],
  model: CommandModel,
  learned: Map<string, Shortcut>,
  listing: readonly string[],
  texts: Texts,
): string {
  const cursor = new Cursor(request);
  const { separators, settings } = model;
  const verb = cursor.seek(separators) ? cursor.read(separators) : "list";
  if (verb === "list") return section(texts.shortcuts, listing).join("\n") || texts.noShortcuts;
  if (!settings.chatShortcuts) return texts.shortcutsFixed;
  const word = cursor.seek(separators) ? cursor.read(separators) : "";
  const key = typeof word === "string" ? word.trim() : "";
  if (!key || (verb !== "add" && verb !== "delete")) return texts.shortcutUsage;
  const shown = showToken(key);
  if (verb === "delete")
    return learned.delete(key) ? texts.shortcutDeleted(shown) : texts.shortcutUnknown(shown);
  const [first, ...others] = cursor.seek(separators) ? remainder(request, cursor.here()) : [];
  const args = first?.type === "text" ? first.text : "";
  const isPlain = others.length === 0 && (!first || first.type === "text");
  if (!isPlain || key.length > LONGEST_KEY || args.length > LONGEST_EXPANSION)
    return texts.shortcutTooLong;
  if (learned.size >= MOST_SHORTCUTS && !learned.has(key)) return texts.shortcutsFull;
  learned.set(key, literalShortcut(key, args ? [args] : []));
  return texts.shortcutAdded(shown);
}
