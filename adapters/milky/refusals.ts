import { asFields, asString, type RefusedContent } from "../../src/adapter/index.js";
import type { PlatformError } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/** The bot's own refusal of a face, which Lagrange cannot read in a request. */
export const NO_FACES = `${PLATFORM}: Lagrange cannot send a face.`;

/** https://github.com/LLOneBot/LuckyLilliaBot/tree/ab2b6aff/src, in milky and ntqqapi. */
const WORDINGS: readonly (readonly [RegExp, readonly RefusedContent[]])[] = [
  [/Message not found/i, ["reply"]],
  // The second is its answer when it has left out the only segment.
  [/Failed to download file|消息体无法解析/, ["mediaSource", "native"]],
  [/HTTP Upload|\[Highway\]/, ["mediaType"]],
  // 121 is QQ's answer to a mention of everyone that the account may not make.
  [/\(code=121\)|member not found/i, ["mention"]],
  // An older server's schema lacks some segments, such as `light_app`.
  [/^Invalid payload: .* message\/\d+/, ["native"]],
];

/** What a server objected to in a message. */
export function refusedContent(error: PlatformError): readonly RefusedContent[] | undefined {
  if (error.message === NO_FACES) return ["native"];
  const reason = asString(asFields(error.answer).message) ?? "";
  return WORDINGS.find(([wording]) => wording.test(reason))?.[1];
}
