import { givenName } from "../../codec/export/media.js";
import type { Media } from "../../message/core.js";
import { toBase64 } from "../../message/stored/base64.js";
import { counted, el } from "./dom.js";

/** Caches base64, because every key press redraws all bubbles. */
const encoded = new WeakMap<Uint8Array, string>();

/**
 * Uses a data URL, not a blob URL: an SVG opened from a blob URL could run scripts in the page's
 * origin.
 */
function dataUrl(raw: Uint8Array, mimeType = ""): string {
  const base64 = encoded.get(raw) ?? toBase64(raw);
  encoded.set(raw, base64);
  return `data:${/^(?:image|audio|video)\/[\w.+-]+/.exec(mimeType)?.[0] ?? ""};base64,${base64}`;
}

function save(raw: Uint8Array, name: string): void {
  const href = URL.createObjectURL(new Blob([raw.slice()], { type: "application/octet-stream" }));
  el("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

function nameOf(media: Media): string {
  const path = media.url && URL.canParse(media.url) ? new URL(media.url).pathname : "";
  return givenName(media) || path.split("/").at(-1)?.slice(0, 80) || media.type;
}

/** Draws a placeholder for a file, or for media whose bytes the page does not have. */
function tile(media: Media): HTMLElement {
  const { raw, type, url } = media;
  const name = nameOf(media);
  const address = media.id ? "by id" : url ? "by URL" : "by path";
  const source = raw ? counted(raw.length, "byte") : address;
  const content = [el("b", {}, name), el("small", {}, `${type} · ${source}`)];
  return raw
    ? el("button", { className: "tile", title: "Save", onclick: () => save(raw, name) }, ...content)
    : el("span", { className: "tile", title: url ?? "" }, ...content);
}

/** Shows media from its bytes. The page never fetches an address. */
export function drawMedia(media: Media): HTMLElement {
  const { raw, type } = media;
  if (!raw || type === "file") return tile(media);
  const src = dataUrl(raw, media.mimeType);
  const element =
    type === "image"
      ? el("img", { src, alt: nameOf(media) })
      : el(type === "video" ? "video" : "audio", { src, controls: true, ariaLabel: nameOf(media) });
  element.addEventListener("error", () => element.replaceWith(tile(media)));
  return element;
}
