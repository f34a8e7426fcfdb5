import type { FileFacts } from "../../codec/export/file-facts.js";
import { PlatformError, UniMessageError } from "../../error.js";
import type { OutgoingMedia, Part } from "../../message/core.js";
import type { BotApi, RefusedContent } from "../api.js";
import type { Target } from "../target.js";

/**
 * Why a part failed, when a changed part might succeed. It is plain data, because a cluster sends
 * it over NATS.
 */
export interface Refusal {
  /** What may be at fault, the likeliest first. */
  readonly content: readonly RefusedContent[];
  /**
   * The {@link sourceOf} of the media that failed, if the bot found the problem and not the
   * platform.
   */
  readonly source?: string | undefined;
  /** The media's real type and size. With these, the codec would have exported it differently. */
  readonly facts?: FileFacts | undefined;
}

const refusals = new WeakMap<object, Refusal>();

/** Attaches a refusal to an error. */
export function withRefusal<E extends object>(error: E, refusal: Refusal | undefined): E {
  if (refusal) refusals.set(error, refusal);
  return error;
}

/** What was refused, if sending the part again without it is safe. */
export function refusalOf(error: unknown): Refusal | undefined {
  if (!(error instanceof UniMessageError) || error.code === "outcome_unknown") return undefined;
  // An adapter may have wrapped the failure to open a file in an error of its own.
  return refusals.get(error) ?? refusalOf(error.cause);
}

/**
 * Identifies media content in the same way in every process. It returns `undefined` for bytes in
 * memory.
 */
export function sourceOf(media: OutgoingMedia): string | undefined {
  const { id, url, path, raw } = media.transfer ?? media;
  return raw ? undefined : (path ?? id ?? url);
}

/** Asks the adapter what the platform refused, and attaches that to the error. */
export function noteRefusal(error: unknown, part: Part | undefined, api: BotApi): void {
  if (!part || !(error instanceof PlatformError) || refusalOf(error)) return;
  if (error.code !== "refused" && error.code !== "limit") return;
  const tooLarge = part.uploads?.length && (error.code === "limit" || error.status === 413);
  const content = api.refusedContent?.(error, part) ?? (tooLarge ? "media" : undefined);
  if (content) withRefusal(error, { content: [content].flat() });
}

/** Tells whether the adapter expects its platform to accept all of these parts. */
export function passesCheck(api: BotApi, target: Target, parts: readonly Part[]): boolean {
  try {
    api.check?.(target, parts);
    return true;
  } catch {
    return false;
  }
}
