import { isDoubtful } from "../../bot/send/retry.js";
import { PlatformError } from "../../error.js";
import type { OutgoingMedia, Part } from "../../message/core.js";

/**
 * Calls `upload` for each of a part's uploads, and returns a copy of the part's params with the
 * results filled in. Each result goes to the upload's `field`, a path such as
 * `message.0.data.file`.
 *
 * An upload whose outcome is unknown fails as `"not_sent"`, because the message itself was not
 * sent.
 *
 * @example
 * declare const part: Part;
 * const params = await fillUploads(part, async (media) =>
 *   readBase64(await context.open(media), 10 * 1024 * 1024),
 * );
 * await api.call(part.action, params);
 */
export async function fillUploads<P extends Part>(
  part: P,
  upload: (media: OutgoingMedia) => Promise<unknown>,
): Promise<P["params"]> {
  const params = structuredClone(part.params);
  for (const { field, media } of part.uploads ?? []) {
    const path = field.split(".");
    const key = path.pop() ?? field;
    const holder = path.reduce<unknown>((value, step) => Object(value)[step], params);
    try {
      Object(holder)[key] = await upload(media);
    } catch (cause) {
      if (!isDoubtful(cause)) throw cause;
      const { status, answer } = cause;
      const text = `The ${media.type} was not uploaded: ${cause.message}`;
      throw new PlatformError("not_sent", text, { status, answer, cause });
    }
  }
  return params;
}
