import { asFields, asId, type RefusedContent } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import type { DingTalkPart } from "./native.js";

const NO_SESSION = /^(?:300001|session\.(?:expired|notExisted))$/;

/**
 * The likely causes by error: the OpenAPI's error name, and the reply webhook's number for it. The
 * numbers come from community clients.
 */
const SUSPECTS: readonly (readonly [RegExp, readonly RefusedContent[]])[] = [
  [/^(?:contain\.unsafe\.url|430101)$/, ["native", "address"]],
  // An image that DingTalk's content review refused is not retried as a file.
  [/^(?:contain\.notAllowed\.picture|430103)$/, ["media", "native"]],
  [/^(?:illegal\.receivers|receivers\.exceed)$/, ["mention"]],
  [NO_SESSION, ["mention", "native"]],
  [
    /^(?:invalidParameter\.(?:msg\.unsupport|param\.invalid)|sendMessage\.model\.notMatch|400105)$|^(?:miss|invalid)\.param\./,
    ["native", "button", "mediaType", "style"],
  ],
];

function faultOf({ answer }: PlatformError): string {
  const { code, errcode } = asFields(answer);
  return asId(errcode ?? code) ?? "";
}

/** Tells whether a reply webhook has expired, or was never issued. */
export function isWebhookGone(error: unknown): boolean {
  return error instanceof PlatformError && NO_SESSION.test(faultOf(error));
}

/** The refusal of a mention or a feed card in a chat whose reply webhook has ended. */
export function noWebhook(): PlatformError {
  const text =
    "dingtalk: a mention or a feed card needs a reply webhook, and the chat's has ended.";
  return new PlatformError("refused", text, {
    answer: { code: "session.expired" },
    hint: "Each message to the robot brings one, which lasts about 90 minutes.",
  });
}

/** Returns the kinds of content that may have made DingTalk refuse a part, most likely first. */
export function refusedContent(
  error: PlatformError,
  part: DingTalkPart,
): readonly RefusedContent[] | undefined {
  const fault = faultOf(error);
  const named = SUSPECTS.find(([pattern]) => pattern.test(fault))?.[1];
  // Uploads use the older API. Its reference names only 40004, and the rest of this range of type
  // and size errors is a guess.
  return (
    named ?? (part.uploads && /^400(?:0[4-9]|1[0-2])$/.test(fault) ? ["mediaType"] : undefined)
  );
}
