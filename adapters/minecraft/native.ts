import { isFields } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "minecraft";

/**
 * A text component, which is Minecraft's format for chat: a string, a list, or an object with one
 * kind of content.
 */
export type MinecraftComponent = string | readonly MinecraftComponent[] | MinecraftObject;

/** A text component as an object. Its children inherit its style. */
export interface MinecraftObject {
  readonly text?: string;
  readonly extra?: readonly MinecraftComponent[];
  /** One of the sixteen names, or `#RRGGBB`. */
  readonly color?: string;
  readonly bold?: boolean;
  readonly italic?: boolean;
  readonly underlined?: boolean;
  readonly strikethrough?: boolean;
  readonly obfuscated?: boolean;
  readonly [key: string]: unknown;
}

/** The components whose text the game computes, by the key that identifies each kind. */
export interface MinecraftContents {
  readonly translate: { readonly translate: string; readonly with?: readonly unknown[] };
  readonly keybind: { readonly keybind: string };
  readonly selector: { readonly selector: string };
  readonly score: { readonly score: { readonly name: string; readonly objective: string } };
  readonly nbt: { readonly nbt: string };
}

/** A `broadcast` call. To a player, the bot sends its message with `send_private_msg`. */
export type MinecraftPart = Part<"broadcast", { readonly message: MinecraftObject }>;

/** The flag for each style that has one. */
export const FLAGS = [
  ["bold", "bold"],
  ["italic", "italic"],
  ["underline", "underlined"],
  ["strikethrough", "strikethrough"],
  ["spoiler", "obfuscated"],
] as const;

/** How deep components may nest. */
const MAX_DEPTH = 32;

const COLOR =
  /^(?:#[\da-fA-F]{6}|black|gold|yellow|white|(?:dark_)?(?:blue|green|aqua|red|gray)|(?:dark|light)_purple)$/;

/** The key that gives an object its content. */
export function contentKey(value: unknown): "text" | keyof MinecraftContents | undefined {
  if (!isFields(value)) return undefined;
  const { score } = value;
  if (isFields(score) && typeof score.name === "string" && typeof score.objective === "string") {
    return "score";
  }
  const keys = ["text", "translate", "keybind", "selector", "nbt"] as const;
  return keys.find((key) => typeof value[key] === "string");
}

/** Tells whether the game would read a value as a component. It refuses empty lists. */
export function isComponent(value: unknown, depth = 0): value is MinecraftComponent {
  if (typeof value === "string") return true;
  if (depth > MAX_DEPTH) return false;
  if (Array.isArray(value)) {
    return value.length > 0 && value.every((item) => isComponent(item, depth + 1));
  }
  if (!isFields(value) || !contentKey(value)) return false;
  const { extra, color } = value;
  return (
    (color === undefined || (typeof color === "string" && COLOR.test(color))) &&
    FLAGS.every(([, flag]) => value[flag] === undefined || typeof value[flag] === "boolean") &&
    (extra === undefined || (Array.isArray(extra) && isComponent(extra, depth + 1)))
  );
}
