import { asNumber, defined, withOrigin } from "../../src/codec/index.js";
import { decodeEntities } from "../../src/codec/markdown.js";
import {
  type Image,
  Other,
  type Style,
  type StyleSpan,
  type Video,
} from "../../src/message/core.js";
import { attachedVideo } from "./attachments.js";
import { type GitHubImage, PLATFORM } from "./native.js";

const PIECE = /(<!--(?:(?!<!--).)*?-->|<\/?[a-z][a-z\d]*(?:\s[^<>]*|\/)?>)/is;
const TAG = /^<(\/?)([a-z][a-z\d]*)/i;
const WEB_URL = /^https?:\/\/\S+$/i;

const STYLE_OF = new Map<string, Style>([
  ["b", "bold"],
  ["strong", "bold"],
  ["i", "italic"],
  ["em", "italic"],
  ["ins", "underline"],
  ["s", "strikethrough"],
  ["del", "strikethrough"],
  ["strike", "strikethrough"],
  ["code", "code"],
  ["tt", "code"],
  ["pre", "pre"],
  ["blockquote", "quote"],
]);
/** The other tags that GitHub shows. What merely looks like a tag, as in `Vec<T>`, stays text. */
const SHOWN =
  /^(?:a|details|summary|su[bp]|kbd|samp|var|q|p|div|h[1-6r]|[dou]l|li|d[dt]|table|t(?:head|body|foot|[rdh])|picture|source|video|img|ruby|r[tp])$/;

function attribute(tag: string, name: string): string | undefined {
  const found = new RegExp(`\\s${name}=(?:"([^"]*)"|'([^']*)'|([^\\s>]+))`, "i").exec(tag);
  return found ? decodeEntities(found[1] ?? found[2] ?? found[3] ?? "") : undefined;
}

export function describedImage(image: Image, alt: string): Image {
  return withOrigin(image, PLATFORM, { type: "image", alt } satisfies GitHubImage);
}

function imageIn(tag: string): Image | undefined {
  const url = attribute(tag, "src") ?? "";
  if (!WEB_URL.test(url)) return undefined;
  const size = (name: string): number | undefined => {
    const pixels = asNumber(attribute(tag, name)) ?? 0;
    return Number.isInteger(pixels) && pixels > 0 ? pixels : undefined;
  };
  const image = defined<Image>({
    type: "image",
    url,
    width: size("width"),
    height: size("height"),
  });
  return describedImage(image, attribute(tag, "alt") ?? "");
}

/** Cuts raw HTML into text, images, videos and single tags. */
export function readHtml(source: string): (string | Image | Video | Other)[] {
  return source.split(PIECE).map((piece, at) => {
    if (at % 2 === 0) return decodeEntities(piece);
    const name = TAG.exec(piece)?.[2]?.toLowerCase();
    if (name === "br") return "\n";
    if (name === "span" || /^<\/video\b/i.test(piece)) return "";
    const video = name === "video" && attachedVideo(attribute(piece, "src"));
    if (video) return video;
    if (name !== undefined && !STYLE_OF.has(name) && !SHOWN.test(name)) return piece;
    return (name === "img" && imageIn(piece)) || Other(PLATFORM, { type: "html", html: piece });
  });
}

/** The styles that the tags read so far have opened. */
export class OpenTags {
  readonly #open = new Map<string, Omit<StyleSpan, "start" | "end">>();

  get styles(): Omit<StyleSpan, "start" | "end">[] {
    return [...this.#open.values()];
  }

  /** Tells whether the tag opened or closed a style. */
  take(tag: string): boolean {
    const [, closes, given = ""] = TAG.exec(tag) ?? [];
    const name = given.toLowerCase();
    if (closes) return this.#open.delete(name) || STYLE_OF.has(name);
    const url = name === "a" ? attribute(tag, "href") : undefined;
    const style = STYLE_OF.get(name);
    if (style) this.#open.set(name, { style });
    else if (url && WEB_URL.test(url)) this.#open.set(name, { style: "link", url });
    else return false;
    return true;
  }
}
