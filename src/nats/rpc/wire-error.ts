import * as z from "zod/mini";
import { type Refusal, refusalOf, withRefusal } from "../../bot/send/refusals.js";
import { asFields } from "../../codec/fields.js";
import { type ErrorCode, messageOf, PlatformError, UniMessageError } from "../../error.js";

/** An error on its way to another process. */
export const WireError = z.object({
  message: z.string(),
  code: z.optional(z.custom<ErrorCode>((code) => typeof code === "string")),
  hint: z.optional(z.string()),
  refusal: z.optional(z.custom<Refusal>((value) => Array.isArray(asFields(value).content))),
  platform: z.optional(
    z.object({
      status: z.optional(z.number()),
      answer: z.optional(z.unknown()),
      retryAfter: z.optional(z.number()),
      global: z.boolean(),
    }),
  ),
});
type WireError = z.infer<typeof WireError>;

export function packError(error: unknown): WireError {
  if (!(error instanceof UniMessageError)) return { message: messageOf(error) };
  const { message, code, hint } = error;
  const refusal = refusalOf(error);
  if (!(error instanceof PlatformError)) return { message, code, hint, refusal };
  const { status, answer, retryAfter, global } = error;
  return { message, code, hint, refusal, platform: { status, answer, retryAfter, global } };
}

export function unpackError({ message, code, hint, refusal, platform }: WireError): Error {
  if (code === undefined) return new Error(message);
  const error = platform
    ? new PlatformError(code, message, platform)
    : new UniMessageError(code, message);
  // Set after construction, because the message already ends with the hint.
  error.hint = hint;
  return withRefusal(error, refusal);
}
