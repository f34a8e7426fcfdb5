import { asFields, asString, type RefusedContent } from "../../src/adapter/index.js";
import type { PlatformError } from "../../src/message/core.js";
import { everyElement, type MiraiPart } from "./native.js";

const NOT_FOUND = 5;
const TOO_LARGE = 30;

/**
 * mirai-api-http answers any other exception with 500 and its text. These are thrown before a
 * message is shown: https://github.com/mamoe/mirai/tree/876805895/mirai-core/src/commonMain/kotlin
 */
const EXCEPTIONS: readonly (readonly [RegExp, RefusedContent])[] = [
  [/reason=AT_ALL_LIMITED/, "mention"],
  [/^Unsupported image type|^video format |^upload .*image failed|^cannot upload /, "mediaType"],
  // What the JVM and Ktor say of a URL that they cannot reach.
  [/^Connection refused|^Connect timeout has expired \[url=|^Illegal imageId/, "mediaSource"],
];

/** What the text of an exception says was refused. */
export function contentOf(reason: string): RefusedContent | undefined {
  return EXCEPTIONS.find(([wording]) => wording.test(reason))?.[1];
}

/** What mirai objected to in a part. */
export function refusedContent(error: PlatformError, part: MiraiPart): RefusedContent | undefined {
  const named = contentOf(asString(asFields(error.answer).msg) ?? "");
  if (part.action === "file_upload") return named ?? "media";
  const elements = everyElement(part.params.messageChain);
  // mirai does not look at a URL's status, so an error page fails as a picture.
  if (named)
    return named === "mediaType" && elements.some(({ url }) => url) ? "mediaSource" : named;
  if (error.status === TOO_LARGE) return "native";
  if (error.status !== NOT_FOUND) return undefined;
  // A forward of ids alone has no words that could go in its place.
  if (elements.some(({ messageChain }) => messageChain)) return "native";
  const isLookUp = error.message.includes("messageFromId");
  return !isLookUp && elements.some(({ type }) => type === "At") ? "mention" : "reply";
}
