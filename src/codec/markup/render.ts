import type { Segment, Style, StyleSpan, Text } from "../../message/core.js";
import { type StyleBranch, type StyleNode, styleTree } from "./style-tree.js";

/** A delimiter, or a way to make one from the span and the rendered content. */
export type Delimiter = string | ((span: StyleSpan, content: string) => string);

/** How a dialect writes one style. */
export interface Mark {
  readonly open?: Delimiter;
  readonly close?: Delimiter;
  /** Replaces the dialect's escaping inside the mark, since code has rules of its own. */
  readonly escape?: (text: string) => string;
  /**
   * White space at the edges moves outside, since Markdown does not read `** a **` as bold.
   * With `"newlines"`, only line breaks do.
   */
  readonly hug?: boolean | "newlines";
  /** Returns a shorter form for a mark around plain text, such as a link whose label is its URL. */
  readonly short?: (span: StyleSpan, text: string) => string | undefined;
  /** The mark is closed and opened again at each line break, since it cannot span one. */
  readonly perLine?: boolean;
  /** Goes before each line, as `> ` does. */
  readonly linePrefix?: string;
  /**
   * The mark is a block: it starts on a new line, and must be followed by this line break (one
   * newline or two).
   */
  readonly block?: "\n" | "\n\n";
}

/** The context of a piece of text that is being escaped. */
export interface Surroundings {
  /**
   * The text is inside a mark, so anything that looks like the closing delimiter must be escaped.
   */
  readonly styled: boolean;
  /** A mark or a segment comes directly after them. */
  readonly followed: boolean;
}

/**
 * Describes how a platform's markup language writes styles, text and mentions. {@link renderMarkup}
 * handles the nesting.
 */
export interface Dialect {
  readonly marks: { readonly [Name in Style]?: Mark };
  /** Escapes text so that it is shown literally. `lineStart` tells whether it begins a line. */
  escape(text: string, lineStart: boolean, around: Surroundings): string;
  /** Writes an inline segment that is not text. */
  atom(segment: Exclude<Segment, Text>): string;
  /** An invisible string to put between two marks whose delimiters would otherwise merge. */
  readonly separator?: string;
  /**
   * Pairs of different characters that also need the separator, such as `"~_"`. Two equal
   * characters always need it.
   */
  readonly collisions?: readonly string[];
}

type Escape = Dialect["escape"];

function delimiter(given: Delimiter | undefined, span: StyleSpan, content: string): string {
  return typeof given === "function" ? given(span, content) : (given ?? "");
}

const ALONE: Surroundings = { styled: false, followed: false };

/** The content that a mark goes around, and where that starts. */
function hugged(content: string, hug: Mark["hug"]): [core: string, start: number] {
  if (!hug) return [content, 0];
  if (hug === true) return [content.trim(), content.length - content.trimStart().length];
  let start = 0;
  let end = content.length;
  while (content[start] === "\n") start++;
  while (end > start && content[end - 1] === "\n") end--;
  return [content.slice(start, end), start];
}

function enclose(content: string, span: StyleSpan, mark: Mark): string {
  const [core, start] = hugged(content, mark.hug);
  if (core === "") return content;
  const marked = delimiter(mark.open, span, core) + core + delimiter(mark.close, span, core);
  return content.slice(0, start) + marked + content.slice(start + core.length);
}

function applyMark(content: string, span: StyleSpan, mark: Mark): string {
  const { linePrefix, perLine } = mark;
  if (!perLine && linePrefix === undefined) return enclose(content, span, mark);
  const lines = content.split("\n");
  // Do not prefix trailing blank lines. Platforms trim messages, so the prefix would show as text.
  const last = lines.findLastIndex((line) => line.trim() !== "");
  return lines
    .map((line, at) => (at > last ? line : (linePrefix ?? "") + enclose(line, span, mark)))
    .join("\n");
}

function renderNodes(
  nodes: readonly StyleNode[],
  dialect: Dialect,
  escapeText: Escape,
  startsLine: boolean,
  styled: boolean,
): string {
  let output = "";
  /** The end of the output. Reading it from `output` would flatten that string every time. */
  let tail = startsLine ? "\n" : "";
  let previous: Mark | undefined;
  const write = (piece: string): void => {
    output += piece;
    tail = (piece.length < 2 ? tail + piece : piece).slice(-2);
  };
  const renderBranch = ({ span, children }: StyleBranch, mark: Mark): string => {
    const lineStart = mark.block !== undefined || tail.endsWith("\n");
    const [only] = children;
    const short = children.length === 1 && typeof only === "string" && mark.short?.(span, only);
    if (short) return short;
    const content = renderNodes(children, dialect, mark.escape ?? escapeText, lineStart, true);
    return applyMark(content, span, mark);
  };

  for (const [at, node] of nodes.entries()) {
    let mark: Mark | undefined;
    let piece: string;
    if (typeof node === "string") {
      const lineStart = previous?.block !== undefined || tail.endsWith("\n");
      piece = escapeText(node, lineStart, { styled, followed: at < nodes.length - 1 });
    } else if (node.type === "style") {
      mark = dialect.marks[node.span.style] ?? {};
      piece = renderBranch(node, mark);
    } else piece = dialect.atom(node);

    const needed = (previous?.block ?? mark?.block ?? "").length;
    if (needed > 0 && (output !== "" || !startsLine)) {
      const wanted = previous?.block ? needed : 1;
      const present = `${/\n*$/.exec(tail)?.[0]}${/^\n{0,2}/.exec(piece)?.[0]}`.length;
      write("\n".repeat(Math.max(0, wanted - present)));
    } else if (previous && mark && dialect.separator && /\S/.test(piece[0] ?? "")) {
      const pair = tail.slice(-1) + piece[0];
      if (pair[0] === pair[1] || dialect.collisions?.includes(pair)) write(dialect.separator);
    }
    write(piece);
    previous = mark;
  }
  return output;
}

/**
 * Renders a draft's body as a string in a platform's markup language.
 *
 * @example
 * const html: Dialect = {
 *   marks: { bold: { open: "<b>", close: "</b>" } },
 *   escape: (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
 *   atom: (segment) => `[${segment.type}]`,
 * };
 * renderMarkup([Text("1 < 2", "bold")], html); // "<b>1 &lt; 2</b>"
 */
export function renderMarkup(body: readonly Segment[], dialect: Dialect): string {
  const [only] = body;
  if (body.length === 1 && only?.type === "text" && !only.styles) {
    return dialect.escape(only.text, true, ALONE);
  }
  return renderNodes(styleTree(body), dialect, dialect.escape, true, false);
}
