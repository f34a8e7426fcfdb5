import {
  asFields,
  asNumber,
  asString,
  defined,
  importedMessage,
  styledText,
} from "../../src/codec/index.js";
import {
  type ForwardNode,
  type MediaSource,
  type Origin,
  type Segment,
  type Style,
  type StyleSpan,
  type UniMessage,
  UniMessageError,
} from "../../src/message/core.js";
import { parseElements, wordsOf } from "./elements.js";
import {
  isInternal,
  isPortable,
  PLATFORM,
  type SatoriAttributes,
  type SatoriElement,
  type SatoriNode,
  STYLE_TAGS,
} from "./native.js";

type SpanStyle = Omit<StyleSpan, "start" | "end">;

const STYLES = new Map<string, Style>([
  ...STYLE_TAGS.map(([style, name]) => [name, style] as const),
  ["strong", "bold"],
  ["em", "italic"],
  ["ins", "underline"],
  ["del", "strikethrough"],
  // The reference server's adapters make these and some below, which the standard does not have.
  // https://github.com/satorijs/satori/tree/v4/adapters
  ["pre", "pre"],
  ["blockquote", "quote"],
]);
/** Elements that are replaced by their content, as their own meaning has no universal form. */
const TRANSPARENT = new Set(["a", "sup", "sub", "template", "text"]);
/** Elements that have lines of their own. */
const BLOCKS = new Set(["p", "message", "figure", "quote", "code-block", "blockquote", "li"]);
/** The children of a quote or a forwarded message that describe it, and are not its content. */
const DESCRIPTIONS = new Set(["author", "user", "member", "channel", "guild"]);
/** The content of quotes and forwards that are nested more deeply is kept only in native form. */
const MAX_NESTING = 8;

const text = (value: unknown): string | undefined => asString(value) || undefined;

function childOf({ children }: SatoriElement, ...types: string[]): SatoriElement | undefined {
  return children.filter((node) => typeof node !== "string").find((n) => types.includes(n.type));
}

function lookOf({ type, attrs }: SatoriElement): SpanStyle | undefined {
  if (type === "a") return text(attrs.href) ? { style: "link", url: text(attrs.href) } : undefined;
  if (type === "quote") return { style: "quote" };
  if (type === "code-block") {
    return defined<SpanStyle>({ style: "pre", language: text(attrs.lang ?? attrs.language) });
  }
  const style = STYLES.get(type);
  return style && { style };
}

function sourceOf(value: unknown): MediaSource | undefined {
  const src = text(value) ?? "";
  if (isInternal(src)) return { id: src };
  return isPortable(src) ? { url: src } : undefined;
}

/** Adapters differ in where they put a file's name, and some put its address in `file`. */
function nameOf({ title, filename, file }: SatoriAttributes): string | undefined {
  return (
    text(title) ?? text(filename) ?? (/[:/\\]/.test(text(file) ?? "") ? undefined : text(file))
  );
}

function readMedia({ type, attrs }: SatoriElement, origin: Origin): Segment | undefined {
  const source = sourceOf(attrs.src ?? attrs.url);
  if (!source) return undefined;
  const file = { ...source, name: nameOf(attrs), origin };
  const [width, height, duration] = [attrs.width, attrs.height, attrs.duration]
    .map(asNumber)
    .map((number) => (number && number > 0 ? number : undefined));
  if (type === "file") return { type, ...file };
  if (type === "audio" || type === "record") return { type: "voice", ...file, duration };
  if (type !== "video") return { type: "image", ...file, width, height };
  const poster = sourceOf(attrs.poster);
  const thumbnail = poster && ({ type: "image", ...poster, origin } as const);
  return { type, ...file, width, height, duration, thumbnail };
}

function readMention({ type, attrs }: SatoriElement, origin: Origin): Segment | undefined {
  if (type === "at" && (attrs.type === "all" || attrs.type === "here")) {
    return { type: "atAll", here: attrs.type === "here" || undefined, origin };
  }
  const id = text(attrs.id);
  const role = text(attrs.role);
  // Some platforms give only the user's name, which then has to serve as the id.
  const target = id ?? role ?? (type === "at" ? text(attrs.name) : undefined);
  const kind = type === "sharp" ? "channel" : role && !id ? "role" : "user";
  return target ? { type: "at", kind, target, display: text(attrs.name), origin } : undefined;
}

/**
 * Detects the media of a Discord embed, which is a link preview if the message has a link. Unlike
 * attachments, it has no `file` attribute.
 */
function isEmbedded({ type, attrs }: SatoriElement): boolean {
  const proxied = attrs["proxy-url"] ?? attrs.proxy_url;
  return (type === "img" || type === "video") && proxied !== undefined && attrs.file === undefined;
}

/** Collects the segments of one message. */
class Reader {
  readonly segments: Segment[] = [];
  /** Set when a block starts or ends, so that the next content starts a new line. */
  #breakDue = false;
  #rows = 0;
  #row: number | undefined;

  constructor(
    private readonly platform: string | undefined,
    private readonly nesting: number,
  ) {}

  read(nodes: readonly SatoriNode[], looks: readonly SpanStyle[]): this {
    const hasLink = this.platform === "discord" && /https?:\/\//.test(nodes.map(wordsOf).join(""));
    for (const node of nodes) {
      if (typeof node === "string") this.#addText(node, looks);
      else if (!(hasLink && isEmbedded(node))) this.#addElement(node, looks);
    }
    return this;
  }

  #add(segment: Segment): void {
    const last = this.segments.at(-1);
    if (this.#breakDue && last && last.type !== "reply" && segment.type !== "button") {
      const ended = last.type === "text" && last.text.endsWith("\n");
      const begins = segment.type === "text" && segment.text.startsWith("\n");
      if (!ended && !begins) this.segments.push({ type: "text", text: "\n" });
    }
    this.#breakDue = false;
    this.segments.push(segment);
  }

  #addText(words: string, looks: readonly SpanStyle[]): void {
    const spans = looks.map((look) => ({ ...look, start: 0, end: words.length }));
    if (words) this.#add(styledText(words, spans));
  }

  #addElement(element: SatoriElement, looks: readonly SpanStyle[]): void {
    const { type, attrs, children } = element;
    const origin = { platform: PLATFORM, native: defined({ ...element, platform: this.platform }) };
    const segment = this.#segmentOf(element, origin);
    const look = lookOf(element);
    if (segment) this.#add(defined(segment));
    else if (type === "br") this.#addText("\n", looks);
    else if (type === "button-group") {
      this.#row = this.#rows++;
      this.read(children, looks);
      this.#row = undefined;
    } else if (type === "ul" || type === "ol") {
      for (const [at, item] of children.entries()) {
        this.#breakDue = true;
        this.#addText(type === "ol" ? `${at + 1}. ` : "• ", looks);
        this.read(typeof item !== "string" && item.type === "li" ? item.children : [item], looks);
      }
      this.#breakDue = true;
    } else if (look || TRANSPARENT.has(type) || BLOCKS.has(type)) {
      const inner = look ? [...looks, look] : looks;
      this.#breakDue ||= BLOCKS.has(type);
      if (children.length > 0) this.read(children, inner);
      else this.#addText(text(attrs.content ?? attrs.href) ?? "", inner);
      this.#breakDue ||= BLOCKS.has(type);
    } else this.#add({ type: "other", origin });
  }

  #segmentOf(element: SatoriElement, origin: Origin): Segment | undefined {
    const { type, attrs } = element;
    const id = text(attrs.id);
    switch (type) {
      case "at":
      case "sharp":
        return readMention(element, origin);
      case "emoji":
      case "face": {
        const { url } = sourceOf(childOf(element, "img", "image")?.attrs.src) ?? {};
        return id ? { type: "emoji", id, name: text(attrs.name), url, origin } : undefined;
      }
      case "img":
      case "image":
      case "audio":
      case "record":
      case "video":
      case "file":
        return readMedia(element, origin);
      case "sticker": {
        const source = sourceOf(childOf(element, "img", "image")?.attrs.src);
        return source && { type: "image", ...source, sticker: true, origin };
      }
      case "button": {
        const url = attrs.type === "link" ? text(attrs.href) : undefined;
        const data = (attrs.type ?? "action") === "action" ? id : undefined;
        const label = wordsOf(element);
        return url || data ? { type, label, data, url, row: this.#row, origin } : undefined;
      }
      case "quote": {
        if (!id) return undefined;
        const { user, message } = this.#nodeOf(element);
        return { type: "reply", id, user: user?.id, message, origin };
      }
      case "message":
        return attrs.forward ? this.#forwardOf(element, origin) : undefined;
      default:
        return undefined;
    }
  }

  #forwardOf(element: SatoriElement, origin: Origin): Segment {
    const id = text(element.attrs.id);
    const held = element.children.filter((node) => typeof node !== "string");
    const bundle =
      held.length === element.children.length && held.every((n) => n.type === "message");
    const nodes = bundle
      ? held.map((node) => defined({ id: text(node.attrs.id), ...this.#nodeOf(node) }))
      : [this.#nodeOf(element)];
    const readable = id !== undefined || nodes.length > 0;
    return readable ? { type: "forward", id, nodes, origin } : { type: "other", origin };
  }

  /** The author and content of a quoted or forwarded message. */
  #nodeOf(element: SatoriElement): ForwardNode {
    const author = childOf(element, "author", "user");
    const name = author && (text(author.attrs.name) ?? text(wordsOf(author)));
    const user = author && defined({ id: text(author.attrs.id), name });
    const content = element.children.filter(
      (node) => typeof node === "string" || !DESCRIPTIONS.has(node.type),
    );
    if (content.length === 0 || this.nesting >= MAX_NESTING) return defined({ user });
    const { segments } = new Reader(this.platform, this.nesting + 1).read(content, []);
    return defined({ user, message: importedMessage(PLATFORM, segments) });
  }
}

/** Reads content, or a message that holds it. `platform` is that of the login that received it. */
export function importMessage(native: unknown, platform?: string): UniMessage {
  const content = asString(asFields(native).content ?? native);
  if (content === undefined) {
    throw new UniMessageError("invalid", `${PLATFORM}: this is not a message.`, {
      hint: "Give the content as a string, or an object that has it as its content.",
    });
  }
  const { segments } = new Reader(platform, 0).read(parseElements(content), []);
  return importedMessage(PLATFORM, segments);
}
