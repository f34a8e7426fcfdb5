import {
  asFields,
  asId,
  asString,
  defineCodec,
  importedMessage,
  renderMarkup,
  required,
} from "../../src/codec/index.js";
import { At, AtAll, Emoji, Reply, Text } from "../../src/message/core.js";

// "Pigeon", a made-up platform. Its markup is <b>, <i>, <code>, <pre>, <@1>, <@all> and <:1>.

const TAGS = { b: "bold", i: "italic", code: "code", pre: "pre" };

export const dialect = {
  marks: Object.fromEntries(
    Object.entries(TAGS).map(([tag, style]) => [style, { open: `<${tag}>`, close: `</${tag}>` }]),
  ),
  escape: (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
  atom: (one) => (one.type === "emoji" ? `<:${one.id}>` : `<@${one.target ?? "all"}>`),
};

export function readMarkup(markup) {
  const open = new Set();
  return markup.split(/(<\/?(?:b|i|code|pre)>|<[@:]\w+>)/).flatMap((token, index) => {
    if (index % 2 === 0) {
      return token ? [Text(token.replaceAll("&lt;", "<").replaceAll("&amp;", "&"), ...open)] : [];
    }
    if (token === "<@all>") return [AtAll()];
    if (token[1] === "@") return [At("user", token.slice(2, -1))];
    if (token[1] === ":") return [Emoji(token.slice(2, -1))];
    if (token[1] === "/") open.delete(TAGS[token.slice(2, -1)]);
    else open.add(TAGS[token.slice(1, -1)]);
    return [];
  });
}

export const definition = {
  platform: "pigeon",
  capabilities: {
    maxText: { size: 120, unit: "codePoint" },
    maxCaption: { size: 40, unit: "codePoint" },
    styles: Object.values(TAGS),
    mentions: ["user", "all"],
    emoji: true,
    reply: true,
    media: { image: { placement: "attached", max: 3 }, file: { placement: "alone" } },
    actions: ["edit"],
  },
  measured: (body) => renderMarkup(body, dialect),
  refuse(one) {
    const id = ["at", "emoji", "reply"].includes(one.type) ? (one.target ?? one.id) : "1";
    return /^\d+$/.test(id) ? undefined : "an id must be digits";
  },
  import: (markup) => importedMessage("pigeon", readMarkup(markup)),
  parseEvent(payload) {
    const { kind, id, from, room, text, replyTo } = asFields(payload);
    if (kind !== "said") return undefined;
    return {
      type: "message",
      name: "message",
      platform: "pigeon",
      id: asId(id) ?? "",
      time: 0,
      raw: payload,
      messageId: asId(id) ?? "",
      user: { id: required(asId(from), "from") },
      chat: { id: required(asId(room), "room"), kind: "group" },
      message: importedMessage("pigeon", [
        ...(replyTo ? [Reply(replyTo)] : []),
        ...readMarkup(required(asString(text), "text")),
      ]),
    };
  },
  render: ({ body, blocks, reply }) => ({
    action: "say",
    params: { text: renderMarkup(body, dialect), replyTo: reply?.id },
    uploads: blocks.map((media) => ({ field: "files", media })),
  }),
};

export const subject = {
  codec: defineCodec(definition),
  samples: [{ kind: "said", id: 1, from: 2, room: 3, text: "<b>hi</b> <@5> &lt;3 <:9>" }],
  ids: { user: "5", emoji: "9", message: "1" },
  read: ({ params }) => readMarkup(params.text),
  check({ params: { text }, uploads }) {
    if ([...text].length > (uploads.length > 0 ? 40 : 120)) return "too long";
    return text.trim() || uploads.length > 0 ? undefined : "empty";
  },
};
