import { isDoubtful } from "../../bot/send/retry.js";
import { PlatformError } from "../../error.js";
import type { OutgoingMedia, Part } from "../../message/core.js";

/**
 * A copy of a part's params in which each upload's `field`, a path such as `message.0.data.file`,
 * holds what `upload` gives for its media. An upload whose outcome is unknown fails as
 * `"not_sent"`, since the message itself has not left.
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
