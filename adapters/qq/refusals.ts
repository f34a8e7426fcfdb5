import type { RefusedContent } from "../../src/adapter/index.js";
import type { PlatformError } from "../../src/message/core.js";
import { ERRORS, failedWith } from "./errors.js";

/** Mentions and buttons also make a message Markdown, so they are removed next after the styles. */
const MARKDOWN = ["native", "style", "button", "mention"] as const;

const SUSPECTS: readonly (readonly [readonly number[], readonly RefusedContent[]])[] = [
  [ERRORS.url, ["address", "native"]],
  [ERRORS.markdown, MARKDOWN],
  [ERRORS.keyboard, ["button", "native"]],
  [ERRORS.card, ["native"]],
  [ERRORS.mention, ["mention"]],
  [ERRORS.quote, ["reply"]],
  [ERRORS.content, ["reply", ...MARKDOWN]],
  [ERRORS.mediaType, ["mediaType"]],
  [[...ERRORS.media, ...ERRORS.fetch], ["media"]],
];

/** Returns the content that may have made QQ refuse a message, the likeliest first. */
export function suspectsOf(error: PlatformError): readonly RefusedContent[] | undefined {
  return SUSPECTS.find(([numbers]) => failedWith(error, numbers))?.[1];
}
