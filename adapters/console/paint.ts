import { type StyleNode, styledText, styleTree } from "../../src/codec/index.js";
import type { Style } from "../../src/message/core.js";
import type { ConsoleMessage } from "./native.js";

/** The SGR parameters of each style. A spoiler is black on black, and shows when selected. */
const SGR: Record<Style, string> = {
  quote: "2",
  pre: "36",
  link: "4;34",
  spoiler: "30;40",
  bold: "1",
  italic: "3",
  underline: "4",
  strikethrough: "9",
  code: "36",
};

/** Control characters, and those that override the direction of the rest of a line. */
const ACTIVE = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Replaces control characters with visible ones, so that text cannot control the terminal. */
export function inert(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(ACTIVE, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : "\ufffd";
  });
}

/** Wraps text in SGR codes. Each line is wrapped separately, so that it can be redrawn alone. */
export function tint(text: string, codes: readonly string[]): string {
  if (codes.length === 0) return text;
  return text.replace(/[^\n]+/g, (line) => `\x1b[${codes.join(";")}m${line}\x1b[0m`);
}

function plain(nodes: readonly StyleNode[]): string {
  return nodes
    .map((node) =>
      typeof node === "string" ? node : "children" in node ? plain(node.children) : "",
    )
    .join("");
}

function paintNode(node: StyleNode, codes: readonly string[], color: boolean): string {
  if (typeof node === "string") return tint(inert(node), codes);
  if (node.type !== "style") return "";
  const { style, url } = node.span;
  const inner = color ? [...codes, SGR[style]] : codes;
  const content = node.children.map((child) => paintNode(child, inner, color)).join("");
  if (style === "quote") return content.replace(/(^|\n)(?!$)/g, "$1│ ");
  if (url === undefined || url === plain(node.children)) return content;
  return content + tint(` (${inert(url)})`, color ? [...codes, SGR.quote] : codes);
}

/** A message as the terminal shows it. Its only escape sequences are those made here. */
export function paint({ text, styles }: ConsoleMessage, color: boolean): string {
  return styleTree([styledText(text, styles)])
    .map((node) => paintNode(node, [], color))
    .join("");
}
