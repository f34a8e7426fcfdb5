import { asFields, asString, type RefusedContent } from "../../src/adapter/index.js";
import type { PlatformError } from "../../src/message/core.js";
import { everyElement, type MiraiPart } from "./native.js";

const NOT_FOUND = 5;
const TOO_LARGE = 30;

/**
 * For other exceptions, mirai-api-http returns 500 with the exception's text. These ones are thrown
 * before the message is sent:
 * https://github.com/mamoe/mirai/tree/876805895/mirai-core/src/commonMain/kotlin
 */
const EXCEPTIONS: readonly (readonly [RegExp, RefusedContent])[] = [
  [/reason=AT_ALL_LIMITED/, "mention"],
  [/^Unsupported image type|^video format |^upload .*image failed|^cannot upload /, "mediaType"],
  // The JVM's and Ktor's error texts for a URL that cannot be reached.
  [/^Connection refused|^Connect timeout has expired \[url=|^Illegal imageId/, "mediaSource"],
];

/** Returns the kind of content that an exception's text blames, if it is known. */
export function contentOf(reason: string): RefusedContent | undefined {
  return EXCEPTIONS.find(([wording]) => wording.test(reason))?.[1];
}

/** Returns the content that may have made mirai refuse a part. */
export function refusedContent(error: PlatformError, part: MiraiPart): RefusedContent | undefined {
  const named = contentOf(asString(asFields(error.answer).msg) ?? "");
  if (part.action === "file_upload") return named ?? "media";
  const elements = everyElement(part.params.messageChain);
  // mirai ignores the HTTP status of a download, so an error page is reported as a bad image.
  if (named)
    return named === "mediaType" && elements.some(({ url }) => url) ? "mediaSource" : named;
  if (error.status === TOO_LARGE) return "native";
  if (error.status !== NOT_FOUND) return undefined;
  // A forward that has only ids cannot fall back to text, so only one with content is blamed.
  if (elements.some(({ messageChain }) => messageChain)) return "native";
  const isLookUp = error.message.includes("messageFromId");
  return !isLookUp && elements.some(({ type }) => type === "At") ? "mention" : "reply";
}
