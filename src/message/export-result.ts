import { UniMessageError } from "../error.js";
import type { Button, Media, MessageLike, Segment, SegmentType } from "./segment.js";

/**
 * Reports a segment that a platform cannot show as it was written. Exports and receipts list their
 * losses, so that a bot can tell what the user did not see.
 */
export interface Loss {
  /** The segment's position in the exported message. */
  readonly index: number;
  readonly type: SegmentType;
  /** `degraded`: a substitute is shown. `dropped`: nothing is shown. */
  readonly kind: "degraded" | "dropped";
  readonly reason: string;
}

/**
 * A media segment prepared for sending. It keeps only those of `id`, `url`, `path` and `raw` that
 * are safe to use on the target platform.
 */
export type OutgoingMedia = Media & {
  /** The original received segment, if the bot that received it must download the bytes first. */
  readonly transfer?: Media;
};

/** Media that the bot must attach to a part, or upload before it. */
export interface Upload {
  /** The field of the part that takes the content, or the id that the upload returns. */
  readonly field: string;
  readonly media: OutgoingMedia;
}

/**
 * One API call in the platform's own format, without the destination chat. A message may need
 * several parts. A part is plain data, so it can be previewed and tested without a network.
 */
export interface Part<Action extends string = string, Params = unknown> {
  readonly action: Action;
  readonly params: Params;
  readonly uploads?: readonly Upload[];
}

/** The result of exporting a message: the API calls that send it, and what they cannot show. */
export interface ExportResult<P extends Part = Part> {
  readonly parts: P[];
  readonly losses: Loss[];
  /**
   * The buttons that were converted to a numbered list, in list order. Absent if there are none.
   */
  readonly choices?: Button[];
}

/**
 * What happens to a segment that the platform cannot show.
 *
 * - `auto`: the nearest thing that the platform has.
 * - `text`: a bare placeholder such as `[image]`.
 * - `ignore`: nothing is shown for it.
 * - `forbid`: the export throws an {@link ExportError}.
 */
export type Fallback = "auto" | "text" | "ignore" | "forbid";

/**
 * Custom substitutes for unsupported segments, by segment type. Return `undefined` to use the
 * fallback.
 */
export type DegradeRules = {
  readonly [Type in SegmentType]?: (
    segment: Extract<Segment, { type: Type }>,
    platform: string,
  ) => MessageLike | undefined;
};

/** How to export a message. */
export interface ExportOptions {
  /** The default is `"auto"`. */
  readonly fallback?: Fallback;
  /** Tried before the fallback, for each segment that the platform cannot show. */
  readonly degrade?: DegradeRules;
}

/** Anything that can export a message for a platform: a codec or a bot. */
export interface Exporter<P extends Part = Part> {
  /** Converts a message to the API calls that send it, and lists what the platform cannot show. */
  export(message: MessageLike, options?: ExportOptions): ExportResult<P>;
}

/**
 * Thrown if the platform cannot show the whole message and the fallback is `"forbid"`. Nothing was
 * sent.
 */
export class ExportError extends UniMessageError {
  override name = "ExportError";
  /** What would have been lost. */
  readonly losses: readonly Loss[];

  constructor(platform: string, losses: readonly Loss[]) {
    const listed = losses.slice(0, 5).map((loss) => `segment ${loss.index}: ${loss.reason}`);
    super("loss", `${platform}: the message cannot be shown whole (${listed.join("; ")}).`, {
      hint: 'Change the message, or use fallback "auto".',
    });
    this.losses = losses;
  }
}
