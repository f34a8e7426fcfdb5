import type { MarkedToken, Token, Tokens } from "marked";

/** Between two blocks: the second starts on the next line, with no blank line before it. */
export interface LineEnd {
  readonly type: "lineEnd";
  readonly raw: "";
}

/** A list item with the marker to show, where that is not the usual bullet or the next number. */
export interface MarkedListItem extends Tokens.ListItem {
  marker?: string;
}

/** A link definition. It has `tokens` where no link uses it, and is then shown as text. */
export interface Definition extends Tokens.Def {
  tokens?: Token[];
}

/** Every token that the lexers make. */
export type KnownToken = Exclude<MarkedToken, Tokens.Def> | Definition | LineEnd;

export const LINE_END: LineEnd = { type: "lineEnd", raw: "" };

/**
 * Narrows marked's token type. This is safe because only extensions create other tokens, and we use
 * none.
 */
export function known(tokens: readonly Token[]): readonly KnownToken[] {
  return tokens as readonly KnownToken[];
}

/** Characters that are shown exactly as they are, with no entity decoded. */
export function verbatim(text: string): Tokens.Escape {
  return { type: "escape", raw: text, text };
}

/** Tells whether a block shows anything. */
export function isShown(token: KnownToken): boolean {
  switch (token.type) {
    case "space":
    case "checkbox":
    case "lineEnd":
      return false;
    case "def":
      return token.tokens !== undefined;
    case "code":
    case "heading":
    case "html":
      return token.text !== "";
    case "paragraph":
      return token.tokens.some(({ type }) => type !== "br");
    default:
      return true;
  }
}
