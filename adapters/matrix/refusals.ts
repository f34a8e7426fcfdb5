import { asFields, asString, type RefusedContent } from "../../src/adapter/index.js";
import type { PlatformError } from "../../src/message/core.js";
import { refusedWith } from "./client.js";
import { UploadError } from "./uploads.js";

// The error texts are in
// https://github.com/element-hq/synapse/blob/develop/synapse/handlers/message.py

const reasonOf = ({ answer }: PlatformError): string => asString(asFields(answer).error) ?? "";

/** Tells whether a thread's root is unknown, is in another room, or has a relation of its own. */
export function isRefusedThread(error: unknown): boolean {
  return refusedWith(error) && error.status === 400 && /relation|thread/i.test(reasonOf(error));
}

/** Returns the kinds of content that may have made the homeserver refuse a message. */
export function refusedContent(error: PlatformError): readonly RefusedContent[] | undefined {
  if (error instanceof UploadError || error.code === "limit") return ["media"];
  // Without its HTML, an event is at most half as large.
  if (error.status === 413) return ["style", "mention", "native"];
  // A spam checker or a room's policy server does not say what it found.
  if (/probable spam/i.test(reasonOf(error))) return ["mention", "address", "media"];
  return undefined;
}
