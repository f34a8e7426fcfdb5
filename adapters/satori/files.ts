import {
  asFields,
  asId,
  type FileContent,
  fillUploads,
  readAll,
  readBase64,
  type SendContext,
} from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import { escapeText } from "./elements.js";
import { PLATFORM, type SatoriPart } from "./native.js";

const MIB = 1024 * 1024;
/**
 * How many bytes of a message's files are sent as `data:` URLs. This keeps the body under Koishi's
 * 10 MB. These are preferred to uploads, because the reference server renames an upload, and some
 * of its adapters then fail to send it.
 * https://github.com/satorijs/satori/blob/v4/packages/server/src/index.ts
 */
const INLINE_BUDGET = 7 * MIB;
/** The largest file that is sent as a `data:` URL if the server does not support uploads. */
const MAX_INLINE = 50 * MIB;
/** Matches the placeholder of an upload. User text cannot match, because its quotes are escaped. */
const PLACEHOLDER = / (src|poster)="(attachment:\d+)"( title=)?/g;

/** Calls `upload.create`. It gives `undefined` if the login does not have that call. */
export type Uploader = (file: FileContent) => Promise<{ answer: unknown } | undefined>;

/** The server refused an upload. */
export class UploadError extends PlatformError {}

async function uploaded(file: FileContent, upload: Uploader): Promise<string | undefined> {
  const result = await upload(file).catch((error: unknown) => {
    // The reference server responds with 500 to any error. An upload shows nothing in the chat, so
    // it is safe to treat that as a refusal.
    const refused =
      error instanceof PlatformError && (error.code === "refused" || error.status === 500);
    if (!refused) throw error;
    const { message, status, answer } = error;
    throw new UploadError("refused", message, { status, answer, cause: error });
  });
  if (!result) return undefined;
  const src = asId(asFields(result.answer).file);
  if (src) return src;
  throw new UploadError("refused", `${PLATFORM}: upload.create gave no URL.`, result);
}

const dataUrl = async (file: FileContent): Promise<string> =>
  `data:${file.mimeType};base64,${await readBase64(file, MAX_INLINE)}`;

/** A part's content, with a URL in place of each of its uploads. */
export async function withFiles(
  part: SatoriPart,
  context: SendContext,
  upload: Uploader,
): Promise<string> {
  let budget = INLINE_BUDGET;
  const filled = await fillUploads({ ...part, params: {} }, async (media) => {
    let file = await context.open(media);
    let { size } = file;
    if (size === undefined) {
      const body = await readAll(file);
      size = body.length;
      file = { ...file, body, size };
    }
    const { name } = file;
    if (size <= budget) {
      budget -= size;
      return { name, src: await dataUrl(file) };
    }
    // A failed upload has consumed the stream, so the file is opened again.
    const src = (await uploaded(file, upload)) ?? (await dataUrl(await context.open(media)));
    return { name, src };
  });
  return part.params.content.replace(PLACEHOLDER, (_, key, field, title = "") => {
    const { src, name } = asFields(asFields(filled)[field]);
    const titled = key === "src" && !title ? ` title="${escapeText(String(name))}"` : title;
    return ` ${key}="${escapeText(String(src))}"${titled}`;
  });
}
