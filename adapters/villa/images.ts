import {
  asFields,
  asNumber,
  asString,
  readAll,
  required,
  type SendContext,
} from "../../src/adapter/index.js";
import { type OutgoingMedia, PlatformError } from "../../src/message/core.js";
import { type Client, dataOf, type VillaHost } from "./client.js";

const MAX_READ = 32 * 1024 * 1024;
/** The fields of the storage service's form, by their names in Villa's response. */
const FORM_FIELDS = {
  accessid: "OSSAccessKeyId",
  signature: "signature",
  success_action_status: "success_action_status",
  name: "name",
  callback: "callback",
  x_oss_content_type: "x-oss-content-type",
  key: "key",
  policy: "policy",
  content_disposition: "Content-Disposition",
};

/** Copies an image to Villa's servers, and returns its URL there. */
export async function hostImage(
  host: VillaHost,
  client: Client,
  villa: string,
  media: OutgoingMedia,
  context: SendContext,
): Promise<string> {
  if (media.url && !media.raw && !media.path) {
    const { new_url } = await client.call("transferImage", { url: media.url }, villa);
    return required(asString(new_url), "new_url");
  }
  const file = await context.open(media);
  const body = await readAll(file, MAX_READ);
  const ext = /^image\/(\w+)$/.exec(file.mimeType)?.[1]?.replace("jpeg", "jpg");
  if (!ext)
    throw new PlatformError("limit", `villa: ${file.mimeType} is not a picture that Villa takes.`);
  const md5 = process.getBuiltinModule("node:crypto").createHash("md5").update(body).digest("hex");
  const { params, max_file_size } = await client.call("getUploadImageParams", { md5, ext }, villa);
  const limit = asNumber(max_file_size) || MAX_READ;
  if (body.length > limit)
    throw new PlatformError("limit", `villa: a picture can have at most ${limit} bytes.`);

  const given = asFields(params);
  const multipart = {
    "x:extra": String(asFields(given.callback_var)["x:extra"] ?? ""),
    ...Object.fromEntries(
      Object.entries(FORM_FIELDS).map(([key, field]) => [field, String(given[key] ?? "")]),
    ),
    // The file must be the last field, because the service ignores any after it.
    file: { ...file, body },
  };
  const response = await host.request({
    url: required(asString(given.host), "params.host"),
    multipart,
  });
  return required(asString(dataOf("an upload", response).url), "url");
}
