import type { Media } from "./segment.js";

const distrusted = new WeakSet<Media>();

/** Marks media that was built from outside data, so that its `path` or `file:` URL is never read. */
export function distrust<M extends Media>(media: M): M {
  distrusted.add(media);
  return media;
}

/** A copy with some fields changed, which is trusted no more than the original. */
export function amended<M extends Media>(media: M, changes: object): M {
  const copy = { ...media, ...changes };
  return distrusted.has(media) ? distrust(copy) : copy;
}

/** Tells whether the program itself made this segment, and so may name a local file in it. */
export function mayReadLocalFile(media: Media): boolean {
  return media.origin === undefined && !distrusted.has(media);
}

/** Tells whether a URL names a local file. */
export function isFileUrl(url: string | undefined): url is `file:${string}` {
  return url !== undefined && /^\s*file:/i.test(url);
}
