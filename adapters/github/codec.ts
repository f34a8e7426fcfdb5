import { type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { render, rules } from "./export.js";
import { importComment } from "./import.js";
import { type GitHubComment, type GitHubPart, isHtml, PLATFORM } from "./native.js";

export type { GitHubComment, GitHubHtml, GitHubPart } from "./native.js";

/**
 * Converts GitHub's payloads to universal events and messages, and universal messages to comments.
 * `import` takes a comment or its body. It also works without an `App`.
 */
export const codec: Codec<GitHubComment | string, GitHubPart> = defineCodec({
  ...rules,
  parseEvent,
  import: (native: GitHubComment | string) =>
    importComment(typeof native === "string" ? { body: native } : native),
  render,
});

/**
 * Matches HTML comments, and HTML tags that are not a style or an image. Use it to select segments,
 * or as the type of a command argument.
 *
 * @example
 * import { Html } from "unimessage/github";
 * const tag = ctx.message.at(Html, 0)?.origin.native.html;
 */
export const Html = nativeSegment(PLATFORM, "html", isHtml);
