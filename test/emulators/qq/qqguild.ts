import type { Part } from "../../../src/index.js";
import { type Body, guildRefusal } from "./qq-rules.js";

/** One server stands for both sides of a QQ bot. */
export { QQEmulator } from "./qq.js";

/** Why QQ would refuse a part for a channel or a direct chat. */
export function checkPart({ action, params, uploads = [] }: Part): string | undefined {
  if (action !== "messages") return `unknown action ${action}`;
  if (uploads.length > 1 || uploads.some(({ media }) => media.type !== "image")) {
    return "one image at most";
  }
  const files = Object.fromEntries(uploads.map(({ field, media }) => [field, media]));
  return guildRefusal({ ...(params as Body), ...files })?.[1];
}
