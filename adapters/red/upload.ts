import {
  asFields,
  asId,
  asString,
  defined,
  type Fields,
  required,
  type SendContext,
} from "../../src/adapter/index.js";
import type { OutgoingMedia } from "../../src/message/core.js";
import type { RedCalls } from "./calls.js";

/** A file on Chronocat's disk. */
export interface Uploaded {
  readonly media: OutgoingMedia;
  /** The name to show. */
  readonly name: string;
  readonly extension: string;
  readonly md5: string;
  readonly size: string;
  readonly path: string;
  readonly image: Fields;
}

/** Puts media on Chronocat's disk. */
export async function upload(
  calls: RedCalls,
  media: OutgoingMedia,
  context: SendContext,
): Promise<Uploaded> {
  const content = await context.open(media);
  const extension = /\.\w{1,10}$/.exec(content.name)?.[0] ?? "";
  // Chronocat uses this name in a path, so send a safe one. The element carries the real name.
  const file = { ...content, name: `upload${extension}` };
  const answer = asFields((await calls.request("upload", { multipart: { file } })).json());
  return {
    media,
    name: content.name,
    extension,
    md5: required(asString(answer.md5), "md5"),
    size: required(asId(answer.fileSize), "fileSize"),
    path: required(asString(answer.ntFilePath), "ntFilePath"),
    image: asFields(answer.imageInfo),
  };
}

/** The content of the element that sends an uploaded file. */
export function elementOf({ media, name, md5, size: fileSize, path, image }: Uploaded): Fields {
  const fileName = path.split(/[\\/]/).at(-1);
  if (media.type === "image") {
    return defined({
      original: true,
      md5HexStr: md5,
      fileSize,
      fileName,
      sourcePath: path,
      picWidth: image.width,
      picHeight: image.height,
      picSubType: media.sticker ? 1 : 0,
    });
  }
  if (media.type === "voice") {
    return {
      md5HexStr: md5,
      fileSize,
      fileName,
      filePath: path,
      duration: Math.max(1, Math.round(media.duration ?? 1)),
      formatType: 1,
      voiceType: 1,
      voiceChangeType: 0,
      playState: 1,
      canConvert2Text: true,
      waveAmplitudes: new Array(17).fill(50),
    };
  }
  // QQ requires these keys, although it fills in their values itself.
  const blanks = { file10MMd5: "", fileSha: "", fileSha3: "", fileUuid: "", fileSubId: "" };
  const preview = { picWidth: 0, picHeight: 0, picThumbPath: {}, thumbFileSize: 750 };
  return { fileMd5: md5, fileSize, fileName: name, filePath: path, ...blanks, ...preview };
}

/** An uploaded image as a forward's node holds it. */
export function customFaceOf({ md5, size, extension, image }: Uploaded): Fields {
  const guid = md5.toUpperCase().replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  return defined({
    filePath: `{${guid}}${extension}`,
    md5: [...Buffer.from(md5, "hex")],
    size: Number(size),
    width: image.width,
    height: image.height,
    fileId: Number.parseInt(md5.slice(0, 4), 16),
    fileType: 1001,
    imageType: 1001,
    useful: 1,
    origin: 0,
  });
}
