import type { Links, Token, Tokens } from "marked";
import { countCells, splitCells } from "./cells.js";
import { LETTER } from "./characters.js";
import { blockClosedAfterCode, splitInfo } from "./fences.js";
import { InlineReader } from "./inline.js";
import { BoundedLexer, BoundedTokenizer, tokensOf } from "./lex.js";
import { guardLines, unguard } from "./lines.js";
import { findThinking } from "./thinking.js";
import { type Definition, LINE_END, verbatim } from "./tokens.js";

/**
 * What a link definition's target must look like. `[ERROR]: timeout` and `[小明]: 好啊` are ordinary
 * text.
 */
const ADDRESS = /^(?:[a-z][a-z\d+.-]+:\S|[/#]|\.\.?\/|www\.|$)|^[!-~]+(?:\/[!-~]*|\.[a-z]{2,4})$/i;
const LABEL = /\[[^[\]]{1,999}\](?!:)/g;
const FOOTNOTE_TEXT = /^[ \t]*\[\^([^\s[\]]{1,64})\]:/gm;
/** A setext heading: at most three lines, underlined with at least three `=` or `-`. */
const UNDERLINED = /^((?:.+\n){1,3}?) {0,3}(?:={3,}|-{3,})[ \t]*(?:\n|$)/;
const SENTENCE_END = /[.,;:!?。，；：！？…][*_"”）)]*\s*$/;
const MAX_TITLE = 80;
const COMMENT = /<!--(?:-?>|[\s\S]*?(?:-->|($)))/g;

function alignmentOf(cell: string): Tokens.TableCell["align"] {
  if (cell.endsWith(":")) return cell.startsWith(":") ? "center" : "right";
  return cell.startsWith(":") ? "left" : null;
}

/** marked's block rules, changed so that they do not mistake ordinary chat text for markup. */
class ChatTokenizer extends BoundedTokenizer {
  readonly definitions: Definition[] = [];
  /** The URLs of the link definitions that a reference has used. */
  readonly used = new Set<string>();

  override code(source: string): Tokens.Code | undefined {
    const token = super.code(source);
    if (token) token.text = unguard(token.text);
    return token;
  }

  override fences(source: string): Tokens.Code | undefined {
    const block = blockClosedAfterCode(source);
    const token = super.fences(block ? `${block.trimEnd().slice(0, -3)}\n\`\`\`` : source);
    if (!token) return undefined;
    if (block) token.raw = block;
    token.text = unguard(token.text);
    const { raw, text, lang = "" } = token;
    if (!raw.trim().includes("\n")) return lang || raw.includes("~") ? undefined : token;
    const info = /^ *(?:`+|~+)(.*)/.exec(raw)?.[1]?.trim() ?? "";
    const { label, code } = splitInfo(info);
    if (code === "" || (text === "" && !LETTER.test(code))) return token;
    return { ...token, lang: label, text: text ? `${code}\n${text}` : code };
  }

  /** A tag that is not HTML, such as `<answer>`, does not start a raw HTML block. */
  override html(source: string): Tokens.HTML | undefined {
    if (!this.rules.other.htmlBeginRegex(4).test(source)) return undefined;
    if (/^ *<!--/.test(source)) {
      const raw = /^ *<!--(?:-?>|[\s\S]*?-->)[ \t]*/.exec(source)?.[0];
      if (!raw) this.spend(source.length);
      return raw ? { type: "html", raw, text: "", block: true, pre: false } : undefined;
    }
    const token = super.html(source);
    if (!token) return undefined;
    const text = unguard(token.text);
    const shown = (comment: string, open?: string): string => (open === undefined ? "" : comment);
    return { ...token, text: token.pre ? text : text.replace(COMMENT, shown) };
  }

  override def(source: string): Tokens.Def | undefined {
    const token = super.def(source);
    if (!token || token.tag.startsWith("^")) return undefined;
    if (!ADDRESS.test(token.href) && !token.title && !/\]:\s*</.test(token.raw)) return undefined;
    this.definitions.push(token);
    return token;
  }

  override reflink(source: string, links: Links): ReturnType<BoundedTokenizer["reflink"]> {
    const token = super.reflink(source, links);
    if (token && token.type !== "text") this.used.add(token.href);
    return token;
  }

  /**
   * Dashes under a sentence are a horizontal rule, and a single `=` is part of an equation. Neither
   * makes a heading.
   */
  override lheading(source: string): Tokens.Heading | undefined {
    const [whole, title] = UNDERLINED.exec(source) ?? [];
    if (!whole || !title || title.length > MAX_TITLE || SENTENCE_END.test(title)) return undefined;
    return /^ *(?:=+|-+) *$/m.test(title) ? undefined : super.lheading(whole);
  }

  /** Unlike in GFM, extra cells are kept, and the table ends at the first line without a pipe. */
  override table(source: string): Tokens.Table | undefined {
    const [head, first = "", rule = ""] = this.rules.other.tableHeader.exec(source) ?? [];
    if (!head || !first.includes("|") || !/[:|]/.test(rule)) return undefined;
    const align = rule.match(/:?-+:?/g)?.map(alignmentOf) ?? [];
    for (let missing = countCells(first) - align.length; missing > 0; missing--) align.push(null);
    const body = /^(?:(?! {0,3}(?:[>#]|[-*+] |```))[^\n|]*\|.*(?:\n|$))*/.exec(
      source.slice(head.length),
    );
    const lines = body?.[0].split("\n").filter(Boolean) ?? [];
    // Short rows are padded to the header's width, so count every cell against the work budget.
    this.spend(align.length * lines.length * 10);
    const row = (line: string, header: boolean): Tokens.TableCell[] =>
      splitCells(line, align.length).map((text, column) => {
        return { text, tokens: this.lexer.inline(text), header, align: align[column] ?? null };
      });
    const raw = (head + (body?.[0] ?? "")).trimEnd();
    const rows = lines.map((line) => row(line, false));
    return { type: "table", raw, align, header: row(first, true), rows };
  }
}

class ChatLexer extends BoundedLexer {
  readonly #tokenizer: ChatTokenizer;
  readonly #footnotes = new Set<string>();

  constructor(tokenizer: ChatTokenizer) {
    super(tokenizer);
    this.#tokenizer = tokenizer;
  }

  override lex(source: string): ReturnType<BoundedLexer["lex"]> {
    if (source.includes("[^")) {
      for (const [, label = ""] of source.matchAll(FOOTNOTE_TEXT)) {
        this.#footnotes.add(label.toLowerCase());
      }
    }
    const tokens = super.lex(guardLines(source));
    const { links } = tokens;
    const { definitions, used } = this.#tokenizer;
    // Show an unused link definition as text, because its URL would otherwise be lost. The
    // exception is one whose target is only a path and whose label appears in the text: it is
    // hidden, as in CommonMark.
    const named = new Set(definitions.length > 0 ? source.toLowerCase().match(LABEL) : []);
    const unused = definitions.filter(
      ({ href, tag }) =>
        !used.has(href) &&
        !(href.startsWith("/") && named.has(`[${tag}]`) && links[tag]?.href === href),
    );
    definitions.length = 0;
    for (const token of unused) token.tokens = this.inlineTokens(token.raw.trim());
    return tokens;
  }

  protected override readInline(source: string, tokens: Token[]): void {
    const tokenizer = this.#tokenizer;
    const hasDefinitions = tokenizer.definitions.length > 0;
    const context = { lexer: this, tokenizer, footnotes: this.#footnotes, hasDefinitions };
    new InlineReader(unguard(source), tokens, context).read();
  }
}

function lexPart(source: string): Token[] {
  return tokensOf(source, new ChatLexer(new ChatTokenizer(source)));
}

function tagLine(tag: string): Token {
  return { type: "paragraph", raw: tag, text: tag, tokens: [verbatim(tag)] };
}

/**
 * Tokenizes Markdown as it is written in chats. Unclosed markup in a reasoning block ends with that
 * block.
 */
export function lexChat(source: string): Token[] {
  const parts: Token[][] = [];
  let done = 0;
  for (const { start, end, opener, closer } of findThinking(source)) {
    const inside = source.slice(start + opener.length, end - closer.length);
    const inSentence = !inside.includes("\n") && /[^\n]/.test(source.charAt(start - 1));
    if (inSentence) continue;
    parts.push(lexPart(source.slice(done, start)));
    if (opener) parts.push([tagLine(opener), LINE_END]);
    parts.push(lexPart(inside));
    if (closer) parts.push([LINE_END, tagLine(closer)]);
    done = end;
    while (source[done] === " ") done++;
  }
  return done === 0 ? lexPart(source) : [...parts, lexPart(source.slice(done))].flat();
}
