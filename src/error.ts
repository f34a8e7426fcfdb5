/**
 * The kind of failure. Branch on this code, not on an error's message, whose wording may change.
 */
export type ErrorCode =
  /** An option or credential is missing or malformed. */
  | "config"
  /** A definition or value that the program supplied is wrong. */
  | "invalid"
  /** The platform has no such operation. */
  | "unsupported"
  /** The platform cannot show part of the message, and the fallback is `"forbid"`. */
  | "loss"
  /** A size limit or a count limit was exceeded. */
  | "limit"
  /** A safety rule blocked access to a local file or to a private network address. */
  | "blocked"
  /** The platform refused the credentials. */
  | "unauthorized"
  /** The platform's rate limit was reached, and it did not carry out the request. */
  | "rate_limited"
  /** The platform refused the request and did not carry it out. */
  | "refused"
  /** The request never reached the platform. */
  | "not_sent"
  /**
   * The request was sent, but no usable response arrived. The platform may have carried it out, so
   * a retry can send a message twice.
   */
  | "outcome_unknown"
  /** Nobody answered a prompt in time. */
  | "timeout"
  /** The app or the bot stopped before the operation finished. */
  | "stopped";

/** Optional details of a {@link UniMessageError}. */
export interface ErrorDetails {
  /** Advice on how to fix the problem. It is appended to the error's message. */
  readonly hint?: string;
  /** The error that led to this one. */
  readonly cause?: unknown;
}

/**
 * The base class of this package's errors. Its `code` names the kind of failure in the same way on
 * every platform, so one `catch` block can serve all of them.
 *
 * @example
 * try {
 *   await ctx.prompt("What is your name?");
 * } catch (error) {
 *   if (!(error instanceof UniMessageError) || error.code !== "timeout") throw error;
 *   await ctx.send("You did not answer in time.");
 * }
 */
export class UniMessageError extends Error {
  override name = "UniMessageError";
  /** The kind of failure. */
  readonly code: ErrorCode;
  /** Advice on how to fix the problem, if there is any. */
  hint: string | undefined;

  constructor(code: ErrorCode, message: string, { hint, cause }: ErrorDetails = {}) {
    super(hint ? `${message} ${hint}` : message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.hint = hint;
  }
}

/** Details from the platform's response to a failed request. */
export interface PlatformErrorDetails extends ErrorDetails {
  /** The HTTP status, or the platform's own error number. */
  readonly status?: number;
  /** The platform's original response. */
  readonly answer?: unknown;
  /** How long the platform asked to wait, in milliseconds. */
  readonly retryAfter?: number;
  /** `true` if `retryAfter` applies to the whole bot, not only to one chat. */
  readonly global?: boolean;
}

/**
 * A call to a platform failed, because the platform refused it or because of a network error.
 * Adapters throw this error, and must pick the right `code`, because retries depend on it.
 *
 * @example
 * try {
 *   await ctx.send("Hello");
 * } catch (error) {
 *   if (!(error instanceof PlatformError)) throw error;
 *   console.error(error.code, error.status, error.answer);
 * }
 */
export class PlatformError extends UniMessageError {
  override name = "PlatformError";
  /** The HTTP status, or the platform's own error number. */
  readonly status: number | undefined;
  /** The platform's original response, with secrets masked. */
  answer: unknown;
  /** How long the platform asked to wait, in milliseconds. */
  readonly retryAfter: number | undefined;
  /** `true` if `retryAfter` applies to the whole bot, not only to one chat. */
  readonly global: boolean;

  constructor(code: ErrorCode, message: string, details: PlatformErrorDetails = {}) {
    super(code, message, details);
    this.status = details.status;
    this.answer = details.answer;
    this.retryAfter = details.retryAfter;
    this.global = details.global ?? false;
  }
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
