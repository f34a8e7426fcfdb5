import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  asWebUrl,
  defined,
  type Fields,
  importedMessage,
  markupParser,
  withOrigin,
} from "../../src/codec/index.js";
import {
  At,
  AtAll,
  Button,
  Card,
  Media,
  Other,
  type Segment,
  Text,
  type UniMessage,
} from "../../src/message/core.js";
import { readCards, textIn } from "./cards.js";
import { mention, parseKMarkdown } from "./kmarkdown.js";
import { type KookCard, PLATFORM, TYPE } from "./native.js";

type MediaType = "image" | "video" | "file" | "audio";

const MEDIA = new Map<unknown, MediaType>([
  [TYPE.image, "image"],
  [TYPE.video, "video"],
  [TYPE.file, "file"],
  [TYPE.audio, "audio"],
]);

const lists = (ids: unknown, id: string): boolean => asList(ids).some((one) => asId(one) === id);

/** The old text type has no escapes, so a mention counts only if the event lists it. */
const parseText = markupParser<Fields>({
  marks: [],
  tokens: [
    {
      pattern: /@(?:全体|在线)成员/,
      read([typed], extra) {
        const here = typed === "@在线成员";
        return (here ? extra.mention_here : extra.mention_all) === true ? AtAll({ here }) : typed;
      },
    },
    {
      pattern: /@role:(\d{1,20});/,
      read: ([typed, id = ""], extra) =>
        lists(extra.mention_roles, id) ? mention("role", id, extra) : typed,
    },
    {
      pattern: /#channel:(\d{1,20});/,
      read: ([, id = ""], extra) => mention("channel", id, extra),
    },
    {
      pattern: /@([^@#\n]{1,64})#(\d{1,20})/,
      read: ([typed, name, id = ""], extra) =>
        lists(extra.mention, id) ? At("user", id, name) : typed,
    },
  ],
});

function media(type: MediaType, address: unknown, native: Fields): Segment {
  const url = asString(address) ?? "";
  if (!asWebUrl(url)) return Other(PLATFORM, { ...native, type });
  const number = (key: string, has: boolean): number | undefined =>
    has ? asNumber(native[key]) : undefined;
  const shaped = type === "image" || type === "video";
  const fields = defined({
    url,
    name: asString(native.name ?? native.title) || undefined,
    mimeType: asString(native.file_type) || undefined,
    size: asNumber(native.size),
    width: number("width", shaped),
    height: number("height", shaped),
    duration: number("duration", type === "video" || type === "audio"),
  });
  return withOrigin({ type, ...fields }, PLATFORM, native);
}

function button(native: Fields, row: number): Segment {
  const value = asString(native.value) ?? "";
  const { click } = native;
  if (!value || (click !== "link" && click !== "return-val")) return Other(PLATFORM, native);
  const action = click === "link" ? { url: value } : { data: value };
  return withOrigin(Button(textIn(native.text), { ...action, row }), PLATFORM, native);
}

/** A module's content, or `undefined` if only a card can show it. */
function unfoldModule(
  module: Fields,
  at: number,
  bare: boolean,
  extra: Fields,
): Segment[] | undefined {
  const { type, text, accessory } = module;
  const elements = asList(module.elements).map(asFields);
  if (type === "file" || type === "audio" || type === "video")
    return [media(type, module.src, module)];
  if (type === "container" || type === "image-group") {
    return elements.map((image) => media("image", image.src, image));
  }
  if (!bare) return undefined;
  if (type === "action-group") return elements.map((one) => button(one, at));
  const form = asFields(text).type;
  if (type !== "section" || asFields(accessory).type || form === "paragraph") return undefined;
  return form === "kmarkdown" ? parseKMarkdown(textIn(text), extra) : [Text(textIn(text))];
}

/**
 * Imports cards as ordinary text and media, where that loses nothing. KOOK delivers users' files,
 * and their text with images, as cards.
 */
function unfold(cards: readonly KookCard[], extra: Fields): Segment[] | undefined {
  const segments: Segment[] = [];
  let previous: string | undefined;
  for (const { theme, modules } of cards) {
    for (const [at, module] of modules.entries()) {
      const content = unfoldModule(module, at, theme === "invisible", extra);
      if (!content) return undefined;
      if (module.type === "section" && previous === "section") segments.push(Text("\n"));
      segments.push(...content);
      previous = module.type;
    }
  }
  return segments.length > 0 ? segments : undefined;
}

/** The text and media in a module or an element, in reading order. Each text is a line. */
function shownIn(node: unknown, extra: Fields, depth = 3): Segment[] {
  const fields = asFields(node);
  const { type, text, accessory, elements = fields.fields } = fields;
  if (typeof node === "string" || type === "plain-text") return [Text(textIn(node))];
  if (type === "kmarkdown") return parseKMarkdown(textIn(node), extra);
  if (type === "image" || type === "file" || type === "audio" || type === "video") {
    return [media(type, fields.src, fields)];
  }
  if (type === "button" || depth === 0) return [];
  return inLines(
    [text, accessory, ...asList(elements)].map((one) => shownIn(one, extra, depth - 1)),
  );
}

function inLines(pieces: readonly Segment[][]): Segment[] {
  const segments: Segment[] = [];
  for (const piece of pieces) {
    const [last, next] = [segments.at(-1), piece[0]];
    if (last && next && !Media.is(last) && !Media.is(next)) segments.push(Text("\n"));
    for (const segment of piece) segments.push(segment);
  }
  return segments;
}

/**
 * Imports a card message. A card with a layout is kept as a `Card`, followed by its text and media.
 */
function readCardMessage(json: string, extra: Fields): Segment[] {
  const cards = readCards(json);
  const unfolded = cards && unfold(cards, extra);
  if (unfolded) return unfolded;
  const modules = cards?.flatMap((card) => card.modules) ?? [];
  return [
    withOrigin(Card("json", json), PLATFORM, cards ?? null),
    ...inLines(modules.map((module) => shownIn(module, extra))),
  ];
}

function contentOf({ type, content }: Fields, extra: Fields): Segment[] {
  const text = asString(content);
  const kind = MEDIA.get(type);
  if (kind) {
    const attachment = asFields(extra.attachments);
    return [media(kind, attachment.url ?? content, attachment)];
  }
  if (text === undefined || type === TYPE.item) {
    return [
      Other(PLATFORM, type === TYPE.item && text === undefined ? content : { type, content }),
    ];
  }
  if (type === TYPE.text) return parseText(text, extra);
  if (type === TYPE.kmarkdown) return parseKMarkdown(text, extra);
  return type === TYPE.card ? readCardMessage(text, extra) : [Other(PLATFORM, { type, content })];
}

/**
 * Imports the `d` of a message event. It also accepts a message from the HTTP API, which has the
 * fields of `extra` at its top level.
 */
export function importMessage(native: unknown): UniMessage {
  const message = asFields(native);
  const extra = asFields(message.extra ?? message);
  const segments = contentOf(message, extra);
  const quote = asFields(extra.quote);
  const id = asId(quote.rong_id) ?? asId(quote.id);
  if (id !== undefined) {
    const quoted = quote.content ? importedMessage(PLATFORM, contentOf(quote, quote)) : undefined;
    const user = asId(asFields(quote.author).id);
    const reply = defined({ type: "reply", id, message: quoted, user } as const);
    segments.unshift(withOrigin(reply, PLATFORM, quote));
  }
  return importedMessage(PLATFORM, segments);
}
