import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  defined,
  type EntityText,
  type Fields,
  fromEntities,
  importedMessage,
  isFields,
  required,
  tryParseJson,
  withOrigin,
} from "../../src/codec/index.js";
import {
  At,
  AtAll,
  Button,
  type Image,
  Other,
  type Reply,
  type Segment,
  Text,
  type UniMessage,
} from "../../src/message/core.js";
import { FONT_STYLES, PLATFORM } from "./native.js";

const isWebUrl = (url: unknown): url is string =>
  typeof url === "string" && /^https?:\/\/\S+$/.test(url);

function mentionIn(entity: Fields, label: string): At | AtAll | undefined {
  const at = (kind: At["kind"], id: unknown): At | undefined => {
    const target = asId(id);
    return target === undefined
      ? undefined
      : At(kind, target, label.replace(/^[@#]|\s$/g, "") || undefined);
  };
  switch (entity.type) {
    case "mentioned_user":
      return at("user", entity.user_id);
    case "mentioned_robot":
      return at("user", entity.bot_id);
    case "villa_room_link":
      return at("channel", entity.room_id);
    case "mentioned_all":
    case "mention_all":
      return AtAll();
    default:
      return undefined;
  }
}

/**
 * A mention's entity includes the space after the name. An entity of an unknown type stays text.
 */
function readEntity(text: string, native: unknown): EntityText["entities"] {
  const { offset, length, entity: given } = asFields(native);
  const entity = asFields(given);
  const start = asNumber(offset) ?? 0;
  const end = start + (asNumber(length) ?? 0);
  const style = FONT_STYLES.find((name) => entity.type === "style" && name === entity.font_style);
  if (style) return [{ style, start, end }];
  if (entity.type === "link" && isWebUrl(entity.url))
    return [{ style: "link", url: entity.url, start, end }];
  const mention = mentionIn(entity, text.slice(start, end));
  return mention ? [{ start, end, segment: withOrigin(mention, PLATFORM, entity) }] : [];
}

function readImage(native: unknown): Segment {
  const { url, size, file_size } = asFields(native);
  if (!isWebUrl(url)) return Other(PLATFORM, native);
  const [width, height, bytes] = [asFields(size).width, asFields(size).height, file_size].map(
    (given) =>
      typeof given === "number" && Number.isSafeInteger(given) && given > 0 ? given : undefined,
  );
  return withOrigin(
    defined<Image>({ type: "image", url, width, height, size: bytes }),
    PLATFORM,
    native,
  );
}

function readButtons(panel: unknown): Segment[] {
  const rows = ["small", "mid", "big"].flatMap((size) =>
    asList(asFields(panel)[`${size}_component_group_list`]),
  );
  return rows.flatMap((buttons, row) =>
    asList(buttons).map((native) => {
      const { id, text, c_type, link, extra } = asFields(native);
      const data = asString(extra) || asId(id);
      const press =
        c_type === 3 && isWebUrl(link)
          ? { url: link }
          : c_type === 1 && data
            ? { data }
            : undefined;
      return press && typeof text === "string" && text !== ""
        ? withOrigin(Button(text, { ...press, row }), PLATFORM, native)
        : Other(PLATFORM, native);
    }),
  );
}

/** `quoted` is the event's summary of the quoted message. */
function readReply(quote: Fields, quoted: Fields): Segment[] {
  const id = asId(quote.quoted_message_id) ?? asId(quoted.msg_uid);
  if (id === undefined) return [];
  const summary = asString(quoted.content);
  const shown = [
    ...(summary ? [Text(summary)] : []),
    ...asList(quoted.images).map((url) => readImage({ url })),
  ];
  const reply = defined<Reply>({
    type: "reply",
    id,
    message: shown.length > 0 ? importedMessage(PLATFORM, shown) : undefined,
    user: asId(quoted.from_user_id_str) ?? asId(quoted.from_user_id),
  });
  const send_at = asNumber(quote.quoted_message_send_time ?? quoted.send_at);
  return [withOrigin(reply, PLATFORM, defined({ msg_uid: id, send_at }))];
}

/** Reads a message, given as an object or as its JSON text. */
export function importContent(native: unknown, quoted?: unknown): UniMessage {
  const { content: given, quote, panel } = asFields(tryParseJson(native) ?? native);
  const content = required(isFields(given) ? given : undefined, "content");
  const text = asString(content.text) ?? "";
  const entities = asList(content.entities).flatMap((entity) => readEntity(text, entity));
  const post_id = asId(content.post_id);
  return importedMessage(PLATFORM, [
    ...readReply(asFields(quote), asFields(quoted)),
    // A message with no text has a zero-width space as a placeholder.
    ...(text === "\u200b" ? [] : fromEntities({ text, entities })),
    ...(content.url === undefined ? asList(content.images) : [content]).map(readImage),
    ...(post_id === undefined ? [] : [Other(PLATFORM, { type: "post", post_id })]),
    ...["preview_link", "badge"].flatMap((type) =>
      isFields(content[type]) ? [Other(PLATFORM, { ...content[type], type })] : [],
    ),
    ...readButtons(panel),
  ]);
}
