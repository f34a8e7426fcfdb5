import { asFields, asString, type RefusedContent } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";

/** Unsupported Segment, Bad Segment Data and Unsupported Segment Data. */
const SEGMENT_FAULTS = [10005, 10006, 10007];

const NAMED: readonly (readonly [RegExp, RefusedContent])[] = [
  [/reply|message_id/i, "reply"],
  [/mention|user_id/i, "mention"],
  [/file_id|no such file/i, "media"],
  [/image|voice|audio|video|file/i, "mediaType"],
];

/**
 * Changes the code of a segment error to `refused`, so that the message can be retried without that
 * segment.
 */
export function asRefusal(error: unknown): unknown {
  if (!(error instanceof PlatformError) || !SEGMENT_FAULTS.includes(error.status ?? 0))
    return error;
  const { message, status, answer } = error;
  return new PlatformError("refused", message, { status, answer });
}

/**
 * Returns the kinds of content that may have caused a refusal. The standard's codes do not name the
 * segment. So kinds that the error text mentions come first, followed by the rest, least important
 * first:
 * https://github.com/botuniverse/onebot/blob/d533f0f/specs/connect/data-protocol/action-response.md
 */
export function refusedContent(error: PlatformError): readonly RefusedContent[] | undefined {
  const { status = 0, answer, message } = error;
  if (status < 10_000) return undefined;
  if (message.includes(": upload_file")) return ["media"];
  // Logic Error, such as a quote of a message that does not exist.
  if (Math.floor(status / 1000) === 35) return ["reply", "mention"];
  if (!SEGMENT_FAULTS.includes(status)) return undefined;
  const reason = asString(asFields(answer).message) ?? "";
  const named = NAMED.filter(([wording]) => wording.test(reason)).map(([, content]) => content);
  return [...named, "native", "reply", "mention", "mediaType"];
}
