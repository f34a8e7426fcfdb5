import type { Lexer, Token, Tokenizer, Tokens } from "marked";
import { addressAt, LINKABLE } from "./addresses.js";
import { LETTER, matchAt } from "./characters.js";
import { readRun } from "./delimiters.js";
import { Emphasis } from "./emphasis.js";
import { faceAt, formulaAt, wordWithBackslash } from "./literals.js";
import { verbatim } from "./tokens.js";

/** What the inline rules need to know of the whole text. */
export interface InlineContext {
  readonly lexer: Lexer;
  readonly tokenizer: Tokenizer;
  /** The labels of the footnotes that are defined. */
  readonly footnotes: ReadonlySet<string>;
  /** Whether the text has any link definition. If not, reference links need not be tried. */
  readonly hasDefinitions: boolean;
}

/**
 * Matches each position where markup can start, or text that must not be parsed as markup, such as
 * a URL.
 */
const START =
  /\*+|_+|~{2,}|`+|[\\$<[]|!\[|[(（](?=[^()（）\n]{0,15}[*_`\\])|(?:[hH]ttps?|HTTPS?|ftp):\/\/|www\./g;
/**
 * A failed rule may scan the rest of the paragraph, so failures are limited to avoid quadratic
 * time.
 */
const MAX_FAILURES = 100;
/** A backtick that was typed for an apostrophe. */
const APOSTROPHE = /(?<=[A-Za-z])`(?:[stdm]|re|ll|ve) /y;
/**
 * Brackets that cannot be an inline link: they contain no special characters, and no `(` follows.
 */
const PLAIN_BRACKETS = /!?\[[^[\]`<\\]*\](?!\()/y;
const FOOTNOTE = /\[\^[^\s[\]]{1,64}\]/y;
/**
 * The characters that a backslash escapes. Quotes, commas and the like are never markup, so a
 * backslash before them is kept.
 */
const ESCAPABLE = /[!#$&()*+\-.<=>[\\\]_`{|}~]/;
/**
 * Between other escapes, any punctuation counts as escaped, because some programs escape all of it.
 */
const AMONG_ESCAPES = /(?<=\\[!-/:-@[-`])\\[!-/:-@^](?=\\[!-/:-@[-`])/y;
const BREAK = /<br ?\/?>(?! ?(?:tag|element|标签|元素|タグ|태그))[ \t]*\n?/iy;

/** Reads the inline markup of one block. Links, code and tags are read by marked's own rules. */
export class InlineReader {
  readonly #source: string;
  readonly #tokens: Token[];
  readonly #context: InlineContext;
  readonly #emphasis: Emphasis;
  /** The end of the last token. What lies between it and the next is plain text. */
  #done = 0;
  #failures = 0;
  #word = { end: 0, raw: false };
  #lastTarget: number | undefined;

  constructor(source: string, tokens: Token[], context: InlineContext) {
    this.#source = source;
    this.#tokens = tokens;
    this.#context = context;
    this.#emphasis = new Emphasis(source, tokens);
    if (isTooCostly(source)) this.#failures = MAX_FAILURES;
  }

  read(): void {
    const source = this.#source;
    for (let from = 0; ; ) {
      // Reading a link's label uses this same regex recursively, which changes `lastIndex`.
      START.lastIndex = from;
      const found = START.exec(source);
      if (!found) break;
      const end = found.index + found[0].length;
      this.#readAt(found.index, end);
      from = Math.max(this.#done, found[0] === "![" ? end - 1 : end);
    }
    this.#textUntil(source.length);
  }

  #textUntil(at: number): void {
    if (at <= this.#done) return;
    const text = this.#source.slice(this.#done, at);
    this.#tokens.push({ type: "text", raw: text, text });
  }

  #add(at: number, token: Token | undefined): void {
    if (!token) return;
    this.#textUntil(at);
    this.#tokens.push(token);
    this.#done = at + token.raw.length;
  }

  /** Adds `text` as a literal token. Returns `false` if there is no text. */
  #keep(at: number, text: string | undefined): boolean {
    if (text) this.#add(at, verbatim(text));
    return Boolean(text);
  }

  #attempt<T>(at: number, rule: (rest: string) => T | undefined): T | undefined {
    if (this.#failures >= MAX_FAILURES) return undefined;
    const token = rule(this.#source.slice(at));
    if (!token) this.#failures++;
    return token;
  }

  #readAt(at: number, end: number): void {
    const source = this.#source;
    switch (source[at]) {
      case "_":
        if (source[end] !== "(" || !this.#keep(at, faceAt(source, at))) this.#run(at, end);
        break;
      case "*":
      case "~":
        this.#run(at, end);
        break;
      case "`":
        if (matchAt(APOSTROPHE, source, at)) break;
        this.#add(
          at,
          this.#attempt(at, (rest) => this.#context.tokenizer.codespan(rest)),
        );
        break;
      case "$":
        this.#keep(at, formulaAt(source, at));
        break;
      case "(":
      case "（":
        this.#keep(at, faceAt(source, at));
        break;
      case "\\":
        if (!this.#keep(at, formulaAt(source, at) ?? faceAt(source, at))) this.#backslash(at);
        break;
      case "<":
        this.#add(at, this.#angle(at));
        break;
      case "!":
      case "[":
        this.#add(at, this.#footnote(at) ?? this.#link(at) ?? this.#reference(at));
        break;
      default:
        this.#add(at, this.#address(at));
    }
  }

  #run(start: number, end: number): void {
    const run = readRun(this.#source, start, end);
    if (!run) return;
    this.#textUntil(start);
    this.#emphasis.add(run);
    this.#done = end;
  }

  #backslash(at: number): void {
    const source = this.#source;
    const next = source.charAt(at + 1);
    if (next !== "\n" && !ESCAPABLE.test(next) && !matchAt(AMONG_ESCAPES, source, at)) return;
    if (at >= this.#word.end) this.#word = wordWithBackslash(source, at);
    if (this.#word.raw) {
      const endsStyle = source.startsWith("**", at + 1) && this.#emphasis.isOpen("*");
      if (!endsStyle) this.#keep(at, matchAt(/\\(?:\*+|_+|[[$])/y, source, at));
    } else if (next !== "\n") this.#add(at, { type: "escape", raw: `\\${next}`, text: next });
    // A backslash at the end of a line is a line break. After a space, it continues a shell command
    // and is kept.
    else if (source[at - 1] !== " ") this.#add(at, { type: "br", raw: "\\\n" });
  }

  #angle(at: number): Token | undefined {
    const { tokenizer, lexer } = this.#context;
    const source = this.#source;
    const lineBreak = matchAt(BREAK, source, at);
    if (lineBreak) return { type: "br", raw: lineBreak };
    if (!matchAt(/<[\w/!?]/y, source, at)) return undefined;
    const { inLink } = lexer.state;
    const token = this.#attempt(at, (rest) => tokenizer.autolink(rest) ?? tokenizer.tag(rest));
    lexer.state.inLink = inLink;
    if (token?.type === "link") {
      // `<std::string>` and `<xs:element>` look like autolinks, but are not links.
      return LINKABLE.test(token.href) || /[/+]/.test(token.href) ? token : undefined;
    }
    if (!token?.raw.startsWith("<!--")) return token;
    const space = source[at - 1] === " " && source[at + token.raw.length] === " " ? " " : "";
    return { type: "escape", raw: token.raw + space, text: "" };
  }

  #footnote(at: number): Token | undefined {
    const source = this.#source;
    const found = matchAt(FOOTNOTE, source, at);
    const label = found?.slice(2, -1);
    if (!found || !label || !this.#context.footnotes.has(label.toLowerCase())) return undefined;
    const defines = (source[at - 1] ?? "\n") === "\n" && matchAt(/: ?/y, source, at + found.length);
    if (defines) return { type: "escape", raw: found + defines, text: `[${label}] ` };
    return { type: "escape", raw: found, text: `[${label}]` };
  }

  #link(at: number): Token | undefined {
    const source = this.#source;
    const { tokenizer, lexer } = this.#context;
    this.#lastTarget ??= source.lastIndexOf("](");
    if (at > this.#lastTarget || matchAt(PLAIN_BRACKETS, source, at)) return undefined;
    const { linkEmitted } = lexer.state;
    const token = this.#attempt(at, (rest) => tokenizer.link(rest));
    if (!token || isMeantAsLink(token, source.charAt(at - 1))) return token;
    lexer.state.linkEmitted = linkEmitted;
    this.#failures++;
    return undefined;
  }

  #reference(at: number): Token | undefined {
    const { tokenizer, lexer, hasDefinitions } = this.#context;
    if (!hasDefinitions) return undefined;
    const token = this.#attempt(at, (rest) => {
      const found = tokenizer.reflink(rest, lexer.tokens.links);
      return found?.type === "text" ? undefined : found;
    });
    // A citation such as `[1]` keeps its brackets, and `[1][2]` is two of them.
    if (token?.type !== "link" || !/^(?:\[\d+\])+$/.test(token.raw)) return token;
    const [first = ""] = token.raw.split(/(?<=\])/);
    const own = first === token.raw ? token : tokenizer.reflink(first, lexer.tokens.links);
    return own?.type === "link" ? { ...own, tokens: [verbatim(first)] } : verbatim(first);
  }

  #address(at: number): Token | undefined {
    const source = this.#source;
    const bare = source[at] === "w";
    if ((bare ? /[\w./@-]/ : /[A-Za-z]/).test(source.charAt(at - 1))) return undefined;
    if (this.#context.lexer.state.inLink) return undefined;
    const text = addressAt(source, at, this.#emphasis.isOpen("_"));
    if (!text) return undefined;
    const href = bare ? `http://${text}` : text;
    return { type: "link", raw: text, text, href, autolink: true, tokens: [] };
  }
}

/**
 * Detects input on which marked's rules take quadratic time: long runs of backticks, or many HTML
 * comments.
 */
function isTooCostly(source: string): boolean {
  if (source.includes("`".repeat(40))) return true;
  return source.length > 1000 && (source.match(/<[!?]/g)?.length ?? 0) > MAX_FAILURES;
}

/** Words and file extensions in a URL or description that suggest a picture. */
const PICTURE =
  /\.(?:png|jpe?g|gif|webp|svg|bmp|avif)\b|^data:|im(?:g|age)|photo|pic|chart|[图圖画]|照片/i;

/**
 * Rejects text that only looks like a link, such as the call `handlers[name](event)` or the remark
 * `[图片](已过期)`. `Done![log](address)` is not an image: the `!` ends a sentence before a link.
 */
function isMeantAsLink({ type, href, text }: Tokens.Link | Tokens.Image, before: string): boolean {
  const endsSentence = type === "image" && text !== "" && (LETTER.test(before) || before === "!");
  if (endsSentence && LINKABLE.test(href) && !PICTURE.test(`${href} ${text}`)) return false;
  if (LINKABLE.test(href) || href.includes("/")) return true;
  if (type === "link" && /[\w\]]/.test(before)) return /^#|\.[a-z]{2,4}$/.test(href);
  return !/^[\P{ASCII}\d\s,.-]+$/u.test(href);
}
