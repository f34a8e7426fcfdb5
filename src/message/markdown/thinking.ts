import { nextFenceAfterCode } from "./fences.js";

/** A block of a language model's reasoning, with its tags. A missing tag is an empty string. */
export interface Thinking {
  readonly start: number;
  readonly end: number;
  readonly opener: string;
  readonly closer: string;
  /** The tag is in the middle of a line and is never closed, so it may be ordinary text. */
  readonly doubtful: boolean;
}

const NAMES = ["think", "thinking", "thought", "reasoning"];
const ATTRIBUTE = `\\s{1,8}[\\w:-]{1,40} ?= ?(?:"[^"<\\n]{0,200}"|'[^'<\\n]{0,200}'|[^\\s"'<>]{1,200})`;
const TAG = `<(/?)(${NAMES.join("|")})(?:${ATTRIBUTE}){0,8}\\s{0,8}>`;
/** An unfinished tag: it has its name, but attributes and the `>` may still follow. */
const UNFINISHED_TAG = new RegExp(
  `^</?(?:${NAMES.join("|")})(?:${ATTRIBUTE}){0,8}\\s{1,8}(?:[\\w:-]{1,40} ?(?:= ?(?:["'][^<\\n]{0,201}|[^\\s<>]{1,200})?)?)?$`,
  "i",
);
const ANY_TAG = new RegExp(TAG, "i");
/** A fence line, inline code or a tag. A backtick that was typed for an apostrophe starts no code. */
const PIECE = `^[ \\t>]*(?:(?:[-*+]|\\d{1,9}[.)]) +)?(\`{3,}(?!.*\`)|~{3,}(?![^\\s\\w]))(.*)|(?<!\`)(?!(?<=[a-z])\`(?:[stdm]|re|ll|ve) )(\`{1,2})[^\`\\n]+\\3|${TAG}`;

function startsLine(source: string, at: number): boolean {
  let before = at - 1;
  while (source[before] === " " || source[before] === "\t") before--;
  return before < 0 || source[before] === "\n";
}

/** Finds the reasoning blocks outside code, in order. */
export function findThinking(source: string): Thinking[] {
  if (!ANY_TAG.test(source)) return [];
  const blocks: Thinking[] = [];
  const pieces = new RegExp(PIECE, "gim");
  const unclosed = new Set<string>();
  let fence: string | undefined;
  /** The end of the next line of code that ends with a closing fence. */
  let codeEnd = -1;
  for (let found = pieces.exec(source); found; found = pieces.exec(source)) {
    const { 0: tag, 1: marks, 2: info, 4: slash, 5: name, index } = found;
    if (fence === "```" && index >= codeEnd) fence = undefined;
    if (marks && !fence) {
      fence = marks;
      if (codeEnd <= pieces.lastIndex) codeEnd = nextFenceAfterCode(source, pieces.lastIndex);
    } else if (marks && fence && marks.startsWith(fence) && !info?.trim()) fence = undefined;
    if (fence || !name) continue;
    const last = blocks.at(-1);
    const from = last && !last.doubtful ? last.end : 0;
    const after = index + tag.length;
    if (slash) {
      // Some models get the opening tag in their prompt, and write only the closing one.
      const alone =
        startsLine(source, index) ||
        (source[index - 1] !== " " && /[\r\n]/.test(source.charAt(after)));
      if (alone && !last?.doubtful) {
        blocks.push({ start: from, end: after, opener: "", closer: tag, doubtful: false });
      }
      continue;
    }
    const closing = new RegExp(`(?<!\`)</${name}\\s{0,8}>|</${name}\\s{0,8}>(?!\`)`, "gi");
    closing.lastIndex = after;
    const closed = unclosed.has(name.toLowerCase()) ? null : closing.exec(source);
    const follows = last?.end === index;
    const doubtful = !closed && !follows && !startsLine(source, index);
    const end = closed ? closing.lastIndex : doubtful ? after : source.length;
    if (!closed) unclosed.add(name.toLowerCase());
    blocks.push({ start: index, end, opener: tag, closer: closed?.[0] ?? "", doubtful });
    pieces.lastIndex = end;
  }
  return blocks;
}

/** The text without its reasoning, and without the white space that this would leave behind. */
export function withoutThinking(source: string): string {
  let shown = "";
  let done = 0;
  for (const { start, end, doubtful } of findThinking(source)) {
    if (doubtful) continue;
    if (start > done) shown += source.slice(done, start);
    done = end;
    if (start === 0 || /\s/.test(source.charAt(start - 1))) while (source[done] === " ") done++;
  }
  return shown + source.slice(done);
}

/**
 * For streamed text: returns the part before an unclosed reasoning block, or before what may be the
 * start of a tag.
 */
export function beforeOpenThinking(source: string): string {
  const open = findThinking(source).find(({ closer }) => closer === "");
  if (open) return source.slice(0, open.start);
  const start = source.lastIndexOf("<");
  const begun = source
    .slice(start + 1, start + 13)
    .toLowerCase()
    .replace(/^\//, "");
  const mayBeTag =
    NAMES.some((name) => name.startsWith(begun)) || UNFINISHED_TAG.test(source.slice(start));
  return start >= 0 && mayBeTag ? source.slice(0, start) : source;
}
