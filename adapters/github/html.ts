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
import { type HtmlTag, tagsIn } from "./html-tags.js";
import { type GitHubImage, PLATFORM } from "./native.js";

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

export function describedImage(image: Image, alt: string): Image {
  return withOrigin(image, PLATFORM, { type: "image", alt } satisfies GitHubImage);
}

function imageIn({ attributes }: HtmlTag): Image | undefined {
  const url = attributes.get("src") ?? "";
  if (!WEB_URL.test(url)) return undefined;
  const size = (name: string): number | undefined => {
    const pixels = asNumber(attributes.get(name)) ?? 0;
    return Number.isInteger(pixels) && pixels > 0 ? pixels : undefined;
  };
  const image = defined<Image>({
    type: "image",
    url,
    width: size("width"),
    height: size("height"),
  });
  return describedImage(image, attributes.get("alt") ?? "");
}

type Piece = string | Image | Video | Other;

function readTag(tag: HtmlTag, html: string): Piece {
  const { name, closes, attributes } = tag;
  if (name === "br") return "\n";
  if (name === "span" || (name === "video" && closes)) return "";
  const video = name === "video" && attachedVideo(attributes.get("src"));
  if (video) return video;
  if (name !== undefined && !STYLE_OF.has(name) && !SHOWN.test(name)) return html;
  return (name === "img" && imageIn(tag)) || Other(PLATFORM, { type: "html", html });
}

/** Cuts raw HTML into text, images, videos and single tags. */
export function readHtml(source: string): Piece[] {
  const pieces: Piece[] = [];
  let from = 0;
  for (const tag of tagsIn(source)) {
    pieces.push(decodeEntities(source.slice(from, tag.start)));
    pieces.push(readTag(tag, source.slice(tag.start, tag.end)));
    from = tag.end;
  }
  pieces.push(decodeEntities(source.slice(from)));
  return pieces;
}

/** The styles that the tags read so far have opened. */
export class OpenTags {
  readonly #open = new Map<string, Omit<StyleSpan, "start" | "end">>();

  get styles(): Omit<StyleSpan, "start" | "end">[] {
    return [...this.#open.values()];
  }

  /** Tells whether the tag opened or closed a style. */
  take(html: string): boolean {
    const [tag] = tagsIn(html);
    if (!tag?.name) return false;
    const { name, closes, attributes } = tag;
    if (closes) return this.#open.delete(name) || STYLE_OF.has(name);
    const url = name === "a" ? attributes.get("href") : undefined;
    const style = STYLE_OF.get(name);
    if (style) this.#open.set(name, { style });
    else if (url && WEB_URL.test(url)) this.#open.set(name, { style: "link", url });
    else return false;
    return true;
  }
}
