import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  defined,
  type Fields,
  importedMessage,
  isFields,
  required,
  tryParseJson,
  withOrigin,
} from "../../src/codec/index.js";
import {
  At,
  type Emoji,
  type Image,
  type Segment,
  Text,
  type UniMessage,
  type Voice,
} from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

const STICKER = 1;
const VOICE = 2;

/** A field that holds an object, or the JSON text of one. */
const objectIn = (value: unknown): Fields =>
  asFields(isFields(value) ? value : tryParseJson(value));

function webUrl(value: unknown): string | undefined {
  const url = asString(value) ?? "";
  return /^https?:\/\/\S+$/.test(url) ? url : undefined;
}

function positive(value: unknown): number | undefined {
  const number = asNumber(value) ?? 0;
  return number > 0 ? number : undefined;
}

/** The details of a web danmaku, from its `info[0][15]` or from the response to a send. */
export function extraOf(modeInfo: unknown): Fields {
  return objectIn(asFields(modeInfo).extra);
}

function mention(id: unknown, name: unknown): At[] {
  const target = asId(id);
  return target && target !== "0" ? [At("user", target, asString(name) || undefined)] : [];
}

function sticker(native: Fields, label: string): Image | undefined {
  const url = webUrl(native.url);
  if (!url) return undefined;
  const [id, width, height] = [
    asId(native.emoticon_unique),
    positive(native.width),
    positive(native.height),
  ];
  const image = defined<Image>({ type: "image", url, id, width, height, sticker: true });
  return withOrigin(image, PLATFORM, { ...native, label });
}

function voice(native: Fields): Voice | undefined {
  const given = asString(native.voice_url) ?? "";
  const url = webUrl(given) ?? webUrl(new URLSearchParams(`url=${given}`).get("url"));
  if (!url) return undefined;
  const duration = positive(native.file_duration);
  return withOrigin(defined<Voice>({ type: "voice", url, duration }), PLATFORM, native);
}

/** A `[name]` is an emoji only if the danmaku lists it. */
function words(text: string, emots: Fields): Segment[] {
  return text.split(/(\[[^[\]]+\])/).map((piece, at) => {
    if (at % 2 === 0 || !Object.hasOwn(emots, piece)) return Text(piece);
    const [name, url] = [piece.slice(1, -1), webUrl(asFields(emots[piece]).url)];
    return withOrigin(
      defined<Emoji>({ type: "emoji", id: name, name, url }),
      PLATFORM,
      emots[piece],
    );
  });
}

function webDanmaku(info: readonly unknown[]): Segment[] {
  const head = asList(info[0]);
  const text = required(asString(info[1]), "info[1]");
  const extra = extraOf(head[15]);
  const picture = head[12] === STICKER ? sticker(objectIn(head[13]), text) : undefined;
  const sound = head[12] === VOICE ? voice(objectIn(head[14])) : undefined;
  return [
    ...mention(extra.reply_mid, extra.reply_uname),
    // The text that comes with a voice danmaku is its transcript.
    ...(sound ? [sound] : []),
    ...(picture ? [picture] : words(text, asFields(extra.emots))),
  ];
}

/** Reads a danmaku or a super chat, of either interface. */
export function importCommand(command: unknown): UniMessage {
  const { info, data } = asFields(command);
  if (Array.isArray(info)) return importedMessage(PLATFORM, webDanmaku(info));
  const { msg, message, dm_type, emoji_img_url, reply_open_id, reply_uname } = asFields(data);
  const text = required(asString(msg ?? message), "data.msg");
  const picture = dm_type === STICKER ? sticker({ url: emoji_img_url }, text) : undefined;
  return importedMessage(PLATFORM, [...mention(reply_open_id, reply_uname), picture ?? Text(text)]);
}
