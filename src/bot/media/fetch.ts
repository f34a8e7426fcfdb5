import { type DownloadPolicy, download } from "../../driver/files/download.js";
import type { FileContent } from "../../driver/files/file-content.js";
import { PlatformError, UniMessageError } from "../../error.js";
import type { Media } from "../../message/core.js";
import type { BotApi } from "../api.js";

/**
 * Fetches media through the platform that stores it, or else by its URL. An expired URL is renewed
 * once.
 */
export async function fetchMedia(
  media: Media,
  api: BotApi,
  {
    downloads,
    closed,
    platform,
  }: { downloads: DownloadPolicy; closed: AbortSignal; platform: string },
): Promise<FileContent> {
  const held = media.origin ? media.origin.platform === platform : media.id !== undefined;
  const attempt = async (fresh: boolean): Promise<FileContent> => {
    const located = held ? await api.locate?.(media, fresh) : undefined;
    if (located && "body" in located) return located;
    const request = located ?? (media.url === undefined ? undefined : { url: media.url });
    if (request) {
      const file = await download({ ...request, signal: closed }, downloads);
      return located?.name ? { ...file, name: located.name } : file;
    }
    const hint = "It has no URL, and the platform gives no way to fetch it by id.";
    const message = `${platform}: this ${media.type} cannot be downloaded.`;
    throw new UniMessageError("unsupported", message, { hint });
  };
  try {
    return await attempt(false);
  } catch (error) {
    const code = error instanceof PlatformError ? error.code : undefined;
    const stale = code === "refused" || code === "unauthorized";
    if (stale && held && api.locate) return attempt(true);
    throw error;
  }
}
