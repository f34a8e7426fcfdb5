import { asFields } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";

export const PLATFORM = "github";
/**
 * Breaks up a mention. GitHub looks for mentions after unescaping, so a backslash does not work.
 */
export const SHIELD = "\u200b";
/** The name in a `:shortcode:`. Other numbers are left out, since they are mostly times. */
export const SHORTCODE = /(?=[\d_+-]{0,60}[a-z])[a-z\d_+-]{1,60}|[+-]1|100|1234/;

/** A comment, a review or an opening post. */
export interface GitHubComment {
  /** GitHub Flavored Markdown. */
  readonly body?: string | null;
  /** The first comment of the review thread that this one answers. */
  readonly in_reply_to_id?: number | string | null;
  /** The discussion comment that this one answers. */
  readonly parent_id?: number | string | null;
}

/** One HTML tag or HTML comment that has no universal form. */
export interface GitHubHtml {
  readonly type: "html";
  readonly html: string;
}

/** What an imported image keeps beside its URL. */
export interface GitHubImage {
  readonly type: "image";
  readonly alt: string;
}

/** A new comment. The bot picks the call by the kind of conversation. */
export type GitHubPart = Part<
  "createComment",
  {
    readonly body: string;
    /**
     * The comment that this one replies to. GitHub shows a reply only by putting it in the thread.
     */
    readonly in_reply_to?: string;
  }
>;

export function isHtml(native: unknown): native is GitHubHtml {
  const { type, html } = asFields(native);
  return type === "html" && typeof html === "string";
}

/** Returns the name that mentions an account. An App is mentioned without its `[bot]` suffix. */
export function handleOf(login: string): string {
  return login.replace(/\[bot\]$/, "");
}
