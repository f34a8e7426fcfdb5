import { asFields, asString, type RefusedContent } from "../../src/adapter/index.js";
import type { PlatformError } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/**
 * The error text for a face sent to Lagrange, which cannot parse one. The adapter raises it before
 * sending.
 */
export const NO_FACES = `${PLATFORM}: Lagrange cannot send a face.`;

/**
 * LLOneBot's error texts, from the folders milky and ntqqapi in
 * https://github.com/LLOneBot/LuckyLilliaBot/tree/ab2b6aff/src
 */
const WORDINGS: readonly (readonly [RegExp, readonly RefusedContent[]])[] = [
  [/Message not found/i, ["reply"]],
  // LLOneBot returns the second text when it has dropped the message's only segment.
  [/Failed to download file|消息体无法解析/, ["mediaSource", "native"]],
  [/HTTP Upload|\[Highway\]/, ["mediaType"]],
  // 121 is QQ's response to a mention of everyone that the account may not make.
  [/\(code=121\)|member not found/i, ["mention"]],
  // An older server's schema lacks some segments, such as `light_app`.
  [/^Invalid payload: .* message\/\d+/, ["native"]],
];

/** Returns the content that may have made a server refuse a message. */
export function refusedContent(error: PlatformError): readonly RefusedContent[] | undefined {
  if (error.message === NO_FACES) return ["native"];
  const reason = asString(asFields(error.answer).message) ?? "";
  return WORDINGS.find(([wording]) => wording.test(reason))?.[1];
}
