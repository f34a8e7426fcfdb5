import type { SendContext } from "../../src/adapter/index.js";
import type { OutgoingMedia } from "../../src/message/core.js";
import { type Client, given } from "./client.js";

/** The type must match the message's: a `file` message refuses an upload of type `mp4`. */
const FILE_TYPE = { voice: "opus", video: "mp4", audio: "stream", file: "stream" } as const;

/**
 * Uploads media, and gives its key.
 * https://open.feishu.cn/document/uAjLw4CM/ukTMukTMukTM/reference/im-v1/file/create
 */
export async function upload(
  client: Client,
  media: OutgoingMedia,
  context: SendContext,
): Promise<string> {
  if (media.type === "image") {
    const data = await client.data("POST", "/im/v1/images", async () => ({
      multipart: { image_type: "message", image: await context.open(media) },
    }));
    return given(data, "image_key");
  }
  const file_type = FILE_TYPE[media.type];
  const seconds = media.type === "file" ? undefined : media.duration;
  const duration =
    seconds === undefined ? undefined : { duration: `${Math.round(seconds * 1000)}` };
  const data = await client.data("POST", "/im/v1/files", async () => {
    const file = await context.open(media);
    return { multipart: { file_type, file_name: file.name, ...duration, file } };
  });
  return given(data, "file_key");
}
