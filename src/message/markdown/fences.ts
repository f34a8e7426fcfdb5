// Handles code on the same line as a fence. People write that in chats, although CommonMark allows
// only a label there.

const NAME = "\\.?[A-Za-z](?:[\\w+#./-]|\\\\\\+|&\\w+;)*";
const SETTING =
  "(?:title|file|filename|name|hl_lines|highlight|lines|linenums|startline|caption|id|class)=.*|showLineNumbers.*|copy|title|\\{[\\d, -]+\\}.*|\\{[.#].*\\}|\\[[\\w./-]+\\]";
/** A language with its settings, as in `c++`, `rust,no_run`, `js:a.js`, `js title="a.js"` and `{r}`. */
const LABEL = new RegExp(
  `^(?:${NAME}(?:[:,](?!//)[\\w./,-]+)?(?: *(?=[{[])| +|$)(?:${SETTING})?|\\{[.=]?[A-Za-z][^:]*\\})$`,
);
const STATEMENT = /^(?:SELECT|WITH|BEGIN|INSERT|UPDATE)$/;
/**
 * A language name followed by code. `python a.py` and `bash -c` do not match, because they are
 * commands.
 */
const LANGUAGE_FIRST =
  /^(python|py|javascript|js|typescript|ts|json|sql|html|css|xml|yaml|java|cpp|bash|sh) +(?![-=]|[\w./-]+\.\w+(?: |$))/;

/** Splits the text after an opening fence into the label and the first line of code. */
export function splitInfo(info: string): { label: string; code: string } {
  if (info === "" || (LABEL.test(info) && !STATEMENT.test(info))) return { label: info, code: "" };
  const [lead = "", label = ""] = LANGUAGE_FIRST.exec(info) ?? [];
  return { label, code: info.slice(lead.length) };
}

/**
 * A line of code that ends with a closing fence. The backticks do not close the block if they
 * follow a comment marker, are a word in a sentence, or are directly above another closing fence.
 */
const CLOSING_LINE =
  "^(?![ \\t>*/#!;\\0-]*```)(?:(?!```).)+(?<![\\p{L}:：] )```[ \\t]*$(?!\\r?\\n[ \\t]*```[ \\t]*$)";
const CLOSES = new RegExp(CLOSING_LINE, "muy");
const NEXT_CLOSING_LINE = new RegExp(CLOSING_LINE, "gmu");
const NEXT_CLOSER = new RegExp(`(${CLOSING_LINE})|^ {0,3}\`{3,}[ \\t]*$`, "gmu");

/** Tells whether the line of code that starts at an offset ends in the fence that closes it. */
export function endsInFence(source: string, lineStart: number): boolean {
  CLOSES.lastIndex = lineStart;
  return CLOSES.test(source);
}

/**
 * Returns the end of the next line of code that ends with a closing fence, or `Infinity` if there
 * is none.
 */
export function nextFenceAfterCode(source: string, from: number): number {
  NEXT_CLOSING_LINE.lastIndex = from;
  return NEXT_CLOSING_LINE.test(source) ? NEXT_CLOSING_LINE.lastIndex : Number.POSITIVE_INFINITY;
}

/** The code block that a text starts with, if its closing fence ends a line of code. */
export function blockClosedAfterCode(source: string): string | undefined {
  const opening = /^ {0,3}```[^`\n]*\n/.exec(source)?.[0];
  if (!opening) return undefined;
  NEXT_CLOSER.lastIndex = opening.length;
  return NEXT_CLOSER.exec(source)?.[1] ? source.slice(0, NEXT_CLOSER.lastIndex) : undefined;
}
