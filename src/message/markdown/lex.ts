import { Lexer, type Token, Tokenizer, type Tokens, type TokensList } from "marked";
import { unguard } from "./lines.js";

/** Blocks or inline markup nested deeper than this stay as written. */
const MAX_DEPTH = 20;
/**
 * Pairing delimiters takes quadratic time, so a paragraph is split into chunks of at most this
 * many.
 */
const MAX_DELIMITERS = 400;
/**
 * Lazy continuation lines (in a quote without `>`, or in a list item without indent) also take
 * quadratic time.
 */
const MAX_LAZY_LINES = 200;
/** The work budget of the block rules, as a multiple of the input's length. */
const MAX_PASSES = 100;

function literal(text: string): Token {
  return { type: "html", raw: text, text };
}

/**
 * Splits a paragraph with many delimiters into chunks: at a line end if possible, otherwise between
 * sentences or words.
 */
function runsOf(source: string): string[] {
  if (source.length <= MAX_DELIMITERS) return [source];
  const runs: string[] = [];
  const delimiter = /[*_~[<`()&]/g;
  let start = 0;
  for (let count = 1; delimiter.test(source); count++) {
    if (count < MAX_DELIMITERS) continue;
    const run = source.slice(start, delimiter.lastIndex);
    const cuts = ["\n", ". ", " "].map((gap) => run.lastIndexOf(gap) + 1);
    const length = cuts.find((cut) => cut > run.length / 4) ?? run.length;
    runs.push(run.slice(0, length));
    start += length;
    delimiter.lastIndex = start;
    count = 0;
  }
  return [...runs, source.slice(start)];
}

/** Ends a quote that has too many lazy lines. The rest is read as the next block. */
function limitLazyQuote(source: string): string {
  if (!/^ {0,3}>/.test(source)) return source;
  let count = 0;
  for (const { index } of source.matchAll(/\n(?! {0,3}>)/g)) {
    if (source[index + 1] === "\n") break;
    if (++count > MAX_LAZY_LINES) return source.slice(0, index);
  }
  return source;
}

/**
 * Returns the offset at which a list item first exceeds the limit of lazy lines, or the length of
 * the source.
 */
function tooLazyItemEnd(source: string): number {
  let count = 0;
  for (const { 1: item, index } of source.matchAll(
    /\n(?:(?=[ \t>]*(\n|[-*+] |\d+[.)] ))|(?=\S))/g,
  )) {
    count = item ? 0 : count + 1;
    if (count > MAX_LAZY_LINES) return index;
  }
  return source.length;
}

/**
 * A tokenizer with a work budget, because lazy lines make marked reread a quote or a list many
 * times.
 */
export class BoundedTokenizer extends Tokenizer {
  #budget: number;
  readonly #hasLazyItem: boolean;

  constructor(source: string) {
    super();
    this.#budget = MAX_PASSES * source.length;
    this.#hasLazyItem =
      source.length > MAX_LAZY_LINES * 10 && tooLazyItemEnd(source) < source.length;
  }

  /** Subtracts the characters that a rule has read from the budget, and throws if it is used up. */
  protected spend(count = 0): void {
    this.#budget -= count;
    if (this.#budget < 0) throw new RangeError("The Markdown is too tangled to parse.");
  }

  override blockquote(source: string): Tokens.Blockquote | undefined {
    const token = super.blockquote(limitLazyQuote(source));
    this.spend(token?.raw.length);
    return token;
  }

  /**
   * Skips later lines of a list item's text, because this rule already checked them at the first
   * line.
   */
  override lheading(source: string): Tokens.Heading | undefined {
    return this.lexer.state.lastToken?.type === "text" ? undefined : super.lheading(source);
  }

  /**
   * marked copies a list item's text for each line that it adds. Copying is cheap, so it counts for
   * 1/16.
   */
  override text(source: string): Tokens.Text | undefined {
    const { lastToken } = this.lexer.state;
    if (lastToken?.type === "text") this.spend(lastToken.raw.length / 16);
    return super.text(source);
  }

  override list(source: string): Tokens.List | undefined {
    const bounded = this.#hasLazyItem && this.rules.block.list.test(source);
    const end = bounded ? tooLazyItemEnd(source) : source.length;
    if (bounded) this.spend(end / 16);
    const token = super.list(source.slice(0, end));
    this.spend(token?.raw.length);
    return token;
  }
}

/** marked's lexer, with a bound on nesting. */
export class BoundedLexer extends Lexer {
  #depth = 0;

  constructor(tokenizer: BoundedTokenizer) {
    // Passing our own options keeps global settings from marked.use() out of this lexer.
    super({ gfm: true, tokenizer });
  }

  override blockTokens(source: string, tokens?: Token[], clipped?: boolean): Token[];
  override blockTokens(source: string, tokens?: TokensList, clipped?: boolean): TokensList;
  override blockTokens(source: string, tokens: Token[] = [], clipped?: boolean): Token[] {
    if (this.#depth++ < MAX_DEPTH) super.blockTokens(source, tokens, clipped);
    else tokens.push(literal(unguard(source)));
    this.#depth--;
    return tokens;
  }

  override inlineTokens(source: string, tokens: Token[] = []): Token[] {
    if (this.#depth++ < MAX_DEPTH) this.readInline(source, tokens);
    else tokens.push(literal(source));
    this.#depth--;
    return tokens;
  }

  protected readInline(source: string, tokens: Token[]): void {
    for (const run of runsOf(source)) super.inlineTokens(run, tokens);
  }
}

/**
 * Runs a lexer and never throws. If parsing fails, the whole source becomes one token of literal
 * text.
 */
export function tokensOf(source: string, lexer: Lexer): Token[] {
  try {
    return lexer.lex(source);
  } catch {
    return [literal(source)];
  }
}

/** The tokens of CommonMark with GitHub's extensions. */
export function lex(source: string): Token[] {
  return tokensOf(source, new BoundedLexer(new BoundedTokenizer(source)));
}
