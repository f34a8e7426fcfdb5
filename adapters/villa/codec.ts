import { type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { render, rules } from "./export.js";
import { importContent } from "./import.js";
import {
  isBadge,
  isPost,
  isPreviewLink,
  PLATFORM,
  type VillaContent,
  type VillaPart,
} from "./native.js";

export type {
  VillaBadge,
  VillaContent,
  VillaPart,
  VillaPost,
  VillaPreviewLink,
} from "./native.js";

/**
 * Converts between Villa's payloads and universal messages, without a connection. It imports a
 * `VillaContent`, or its JSON text.
 *
 * @example
 * import { codec } from "unimessage/villa";
 *
 * const received = codec.import({ content: { text: "hello" } });
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<VillaContent | string, VillaPart> = defineCodec({
  ...rules,
  parseEvent,
  import: (native: VillaContent | string) => importContent(native),
  render,
});

/**
 * Matches a post from the Miyoushe forum.
 *
 * @example
 * import { Post } from "unimessage/villa";
 *
 * const post = ctx.message.at(Post, 0)?.origin.native;
 * if (post) await ctx.send(`You shared post ${post.post_id}.`);
 */
export const Post = nativeSegment(PLATFORM, "post", isPost);

/** Matches a card for a link. */
export const PreviewLink = nativeSegment(PLATFORM, "preview_link", isPreviewLink);

/** Matches a small label with a link. */
export const Badge = nativeSegment(PLATFORM, "badge", isBadge);
