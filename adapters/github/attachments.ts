import { asWebUrl, withOrigin } from "../../src/codec/index.js";
import type { File, Video } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

// GitHub writes an upload into the comment: a file as a link, and a video as an address on a line
// of its own. The second form in each pattern is that of older comments.
// https://docs.github.com/en/get-started/writing-on-github/working-with-advanced-formatting/attaching-files
const FILE =
  /^https:\/\/(?:[^/\s]+\/user-attachments|github\.com\/[\w-]+\/[\w.-]+)\/files\/\d+\/[^/\s?#]+$/;
const ASSET = String.raw`(?:[^/\s]+/user-attachments/assets|github\.com/[\w-]+/[\w.-]+/assets/\d+)/[\da-f-]{36}`;
const HOSTED = String.raw`user-images\.githubusercontent\.com/\d+/[\w-]+\.(?:mp4|mov|webm)`;

/** Matches the URLs that GitHub shows as a video player. */
export const VIDEO_LINE = new RegExp(`^(https://(?:${ASSET}|${HOSTED}))$`, "m");

/** The file that a link leads to, if it is an upload whose label is a file's name. */
export function attachedFile(url: string | undefined, label: string): File | undefined {
  if (url === undefined || !FILE.test(url) || !/^[^/\n]+\.\w+$/.test(label)) return undefined;
  return withOrigin<File>({ type: "file", url, name: label }, PLATFORM, { type: "file" });
}

/** The video at an address. */
export function attachedVideo(address: string | undefined): Video | undefined {
  const url = asWebUrl(address);
  return url ? withOrigin<Video>({ type: "video", url }, PLATFORM, { type: "video" }) : undefined;
}
