import {
  addCard,
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  asWebUrl,
  defined,
  type Fields,
  fromEntities,
  importedMessage,
  required,
} from "../../src/codec/index.js";
import type { At, AtAll, Origin, Segment, UniMessage } from "../../src/message/core.js";
import { readHistory } from "./history.js";
import { PLATFORM } from "./native.js";
import { readXml, type XmlElement } from "./xml.js";

type Xml = ReadonlyMap<string, XmlElement>;

/** How a mention shows: a phone ends it with U+2005, and other clients may use a space. */
const MENTION_FORMS = [
  /@([^@\u2005\n]+)(?=\u2005)/g,
  /@([^@\u2005\n]+(?=\u2005)|(?<![\w.]@)[^@\s]+)/g,
];

/**
 * Maps WeChat's message types, which a quote uses for the quoted message, to ntchat's event types.
 */
const EVENT_TYPES = new Map<unknown, number>([
  ["1", 11046],
  ["3", 11047],
  ["34", 11048],
  ["42", 11050],
  ["43", 11051],
  ["47", 11052],
  ["48", 11053],
  ["49", 11061],
]);
/** The kinds of app message: https://github.com/BlueMatthew/WechatExporter/blob/8f8ce41/WechatExporter/core/MessageParser.h */
const APP = { text: 1, link: 5, file: 6, sticker: 8, history: 19, miniApp: 33, quote: 57 } as const;
const MINI_APPS: readonly unknown[] = [APP.miniApp, 36];
/** The app messages that have an event type of their own. */
const APP_EVENT_TYPES = new Map<unknown, number>([
  [APP.link, 11054],
  [APP.file, 11055],
  [APP.sticker, 11052],
  [APP.miniApp, 11056],
]);

/** The received message stays in `data`, beside what was read from its XML. */
function originOf(type: string, data: Fields, fields: Fields = {}): Origin {
  return { platform: PLATFORM, native: { type, ...defined(fields), data } };
}

function mention(target: string, display?: string): At | AtAll {
  return target === "notify@all"
    ? { type: "atAll" }
    : defined<At>({ type: "at", kind: "user", target, display });
}

/**
 * Imports text with its mentions. WeChat lists who is mentioned, but not where. The ids are paired
 * with the `@name` pieces in order, but only if there are as many of each.
 */
function readText(text: string, listed: unknown): Segment[] {
  const targets = asList(listed).flatMap((one) => asId(one) ?? []);
  if (targets.length === 0) return [{ type: "text", text }];
  for (const form of MENTION_FORMS) {
    const names = [...text.matchAll(form)];
    if (names.length !== targets.length) continue;
    const entities = names.map(({ 0: whole, 1: name, index }, at) => ({
      start: index,
      end: index + whole.length,
      segment: mention(targets[at] ?? "", name),
    }));
    return fromEntities({ text, entities });
  }
  return [...targets.map((target) => mention(target)), { type: "text", text }];
}

function readQuote(xml: Xml, data: Fields): Segment[] {
  const field = (name: string): string | undefined => xml.get(`msg/appmsg/refermsg/${name}`)?.text;
  const [type, content = ""] = [EVENT_TYPES.get(field("type")), field("content")];
  // For any type but text, the quoted content is itself XML.
  const quoted = type && content ? readContent(type, { msg: content, raw_msg: content }, true) : [];
  const reply = defined<Segment>({
    type: "reply",
    id: required(asId(field("svrid")), "refermsg/svrid"),
    user: asId(field("chatusr")) ?? asId(field("fromusr")),
    message: quoted.length > 0 ? importedMessage(PLATFORM, quoted) : undefined,
    origin: originOf("quote", data),
  });
  return [reply, ...readText(xml.get("msg/appmsg/title")?.text ?? "", data.at_user_list)];
}

/**
 * Received media is on the client's disk, so the bot cannot download it. Only a sticker has a URL.
 */
function readMedia(type: unknown, xml: Xml, data: Fields): Segment | undefined {
  const measure = (path: string, key: string): number | undefined =>
    Math.max(0, asNumber(xml.get(path)?.attributes.get(key)) ?? 0) || undefined;
  switch (type) {
    case 11047: {
      const size = measure("msg/img", "length");
      return defined<Segment>({ type: "image", size, origin: originOf("image", data) });
    }
    case 11048: {
      const length = measure("msg/voicemsg", "voicelength");
      const duration = length && length / 1000;
      return defined<Segment>({ type: "voice", duration, origin: originOf("voice", data) });
    }
    case 11051: {
      const [size, duration] = ["length", "playlength"].map((key) => measure("msg/videomsg", key));
      return defined<Segment>({ type: "video", size, duration, origin: originOf("video", data) });
    }
    case 11052: {
      // Often only the colon is encoded, and then decoding the rest would change the query.
      const address = xml.get("msg/emoji")?.attributes.get("cdnurl");
      const given = address?.replace(/^https?%3A(?:\/\/|%2F%2F.*)/is, decodeAddress);
      const url = asWebUrl(given);
      return defined<Segment>({
        type: "image",
        url,
        sticker: true,
        origin: originOf("emoji", data),
      });
    }
    case 11055: {
      const name = xml.get("msg/appmsg/title")?.text || asString(data.file)?.split(/[\\/]/).at(-1);
      return defined<Segment>({ type: "file", name, origin: originOf("file", data) });
    }
    default:
      return undefined;
  }
}

function decodeAddress(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}

/** The type and fields of what is neither text nor media. */
function readNative(type: unknown, xml: Xml): [type: string, fields?: Fields] {
  const app = (path: string): string | undefined => xml.get(`msg/appmsg/${path}`)?.text;
  switch (type) {
    case 11050: {
      const card = xml.get("msg")?.attributes;
      return ["contact", { card_wxid: card?.get("username"), nickname: card?.get("nickname") }];
    }
    case 11053: {
      const place = xml.get("msg/location")?.attributes;
      const [latitude, longitude] = ["x", "y"].map((key) => asNumber(place?.get(key)));
      const [label, poiname] = ["label", "poiname"].map((key) => place?.get(key));
      return ["location", { latitude, longitude, label, poiname }];
    }
    case 11054: {
      const [title = "", desc = "", url = "", image_url = ""] = [
        "title",
        "des",
        "url",
        "thumburl",
      ].map(app);
      return ["link", { title, desc, url, image_url }];
    }
    case 11056:
      return ["miniapp", { title: app("title"), appid: app("weappinfo/appid") }];
    case 11057:
      return [
        "transfer",
        { feedesc: app("wcpayinfo/feedesc"), pay_memo: app("wcpayinfo/pay_memo") },
      ];
    default:
      return [type === 11061 ? "app" : "other"];
  }
}

/** The text of a card: its title, its description and its address. */
export function contentOf(segment: Segment): Segment[] {
  if (segment.type !== "card" || segment.format !== "xml") return [];
  const xml = readXml(segment.raw);
  const field = (name: string): string | undefined =>
    (xml.get(`msg/appmsg/${name}`) ?? xml.get(`appmsg/${name}`))?.text.trim();
  // A mini program opens only inside WeChat, so show its name instead of its URL.
  const isMiniApp = MINI_APPS.includes(asNumber(field("type")));
  const source = isMiniApp ? field("sourcedisplayname") : asWebUrl(field("url"));
  const lines = new Set([field("title"), field("des"), source].filter(Boolean));
  return lines.size > 0 ? [{ type: "text", text: [...lines].join("\n") }] : [];
}

/** Imports a message's content. For a quote inside a quote, only its own text is kept. */
function readContent(given: unknown, data: Fields, isQuoted = false): Segment[] {
  if (given === 11046) return readText(required(asString(data.msg), "msg"), data.at_user_list);
  const raw = asString(data.raw_msg);
  const xml = readXml(raw);
  const app = given === 11061 && asNumber(data.wx_sub_type ?? xml.get("msg/appmsg/type")?.text);
  if (app === APP.quote && !isQuoted) return readQuote(xml, data);
  if (app === APP.quote || app === APP.text) {
    return readText(xml.get("msg/appmsg/title")?.text ?? "", data.at_user_list);
  }
  const nodes =
    app === APP.history ? readHistory(xml.get("msg/appmsg/recorditem")?.text ?? "") : [];
  if (nodes.length > 0) {
    const origin = originOf("history", data);
    return [defined<Segment>({ type: "forward", id: asId(data.msgid), nodes, origin })];
  }
  const type = APP_EVENT_TYPES.get(app) ?? given;
  const media = readMedia(type, xml, data);
  if (media) return [media];
  const [kind, fields] = readNative(type, xml);
  const origin = originOf(kind, data, fields);
  const isCard = raw && ["link", "miniapp", "app"].includes(kind);
  if (!isCard) return [{ type: "other", origin }];
  const segments: Segment[] = [];
  addCard(segments, { type: "card", format: "xml", raw, origin }, contentOf);
  return segments;
}

/** Reads one message, which holds one kind of content. */
export function importMessage(message: unknown): UniMessage {
  const { type, data } = asFields(message);
  return importedMessage(PLATFORM, readContent(required(asNumber(type), "type"), asFields(data)));
}
