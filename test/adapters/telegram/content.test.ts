import { describe, expect, test } from "vitest";
import { codec } from "../../../adapters/telegram/codec.js";
import { Reply, UniMessage } from "../../../src/message/index.js";
import { update } from "./samples.js";

const read = (fields: object) => codec.parseEvent(update(fields)).message ?? new UniMessage();
const shape = (message = new UniMessage()) => [
  message.extractPlainText(),
  message.segments.flatMap(({ type }) => (type === "text" ? [] : type)).join(),
];
const photo = [{ file_id: "P", width: 4, height: 3 }];
const rich = (...blocks: object[]) => ({ rich_message: { blocks } });
const paragraph = (text: unknown) => ({ type: "paragraph", text });

describe.each<[string, object, string, string]>([
  [
    "a checklist",
    { checklist: { title: "Pack", tasks: [{ text: "tent" }, { text: "stove" }] } },
    "Pack\ntent\nstove",
    "other",
  ],
  [
    "a game",
    { game: { title: "Go", description: "Stones", photo, animation: { file_id: "A" } } },
    "Go\nStones",
    "image,video,other",
  ],
  ["an invoice", { invoice: { title: "Mug", description: "Blue" } }, "Mug\nBlue", "other"],
  ["a giveaway", { giveaway: { prize_description: "A kite" } }, "A kite", "other"],
  [
    "paid media",
    {
      caption: "Prints",
      paid_media: {
        paid_media: [{ photo }, { type: "preview" }, { live_photo: { file_id: "L", photo } }],
      },
    },
    "Prints",
    "image,image,other",
  ],
  [
    "a poll with pictures",
    { poll: { question: "Which?", media: { photo }, options: [{ text: "a", media: { photo } }] } },
    "",
    "image,image,other",
  ],
  [
    "a link's preview",
    { text: "a.org", link_preview_options: { url: "https://a.org" } },
    "a.org",
    "",
  ],
  [
    "a rich message of lists and tables",
    rich(
      {
        type: "list",
        items: [
          { label: "1.", blocks: [paragraph("mix"), paragraph("well")] },
          { label: "2.", has_checkbox: true, is_checked: true, blocks: [paragraph("bake")] },
        ],
      },
      { type: "divider" },
      { type: "table", cells: [[{ text: "egg" }, {}, { text: "2" }]], caption: ["Needs"] },
      {
        type: "details",
        summary: "More",
        blocks: [{ type: "mathematical_expression", expression: "x^2" }],
      },
      { type: "not_invented_yet", text: { type: "glitter", text: "new" } },
    ),
    "1. mix\nwell\n2. [x] bake\negg |  | 2\nNeeds\nMore\nx^2\nnew",
    "",
  ],
  [
    "a rich message with files and buttons",
    rich(
      {
        type: "collage",
        blocks: [{ type: "photo", photo }],
        caption: { text: "Pier", credit: "Wen" },
      },
      { type: "voice_note", voice_note: { file_id: "V" } },
      { type: "map", location: { latitude: 1, longitude: 2 } },
      { type: "buttons", buttons: [{ text: ["Book"], callback_data: "b" }] },
    ),
    "Pier\nWen",
    "image,voice,other,button",
  ],
])("%s", (_, fields, text, types) => {
  test("gives its words and files, also forwarded and in a quote", () => {
    const quoting = read({ text: "see", reply_to_message: { message_id: 2, ...fields } });
    const all = [
      read(fields),
      read({ forward_origin: {}, ...fields }),
      quoting.at(Reply, 0)?.message,
    ];
    expect(all.map((message) => shape(message))).toEqual(Array(3).fill([text, types]));
  });
});

test("a rich message keeps its styles, mentions and emoji", () => {
  const message = read(
    rich(
      { type: "heading", size: 1, text: "Menu" },
      paragraph([{ type: "url", url: "https://a.org", text: { type: "italic", text: "soup" } }]),
      { type: "pre", language: "sh", text: "ls" },
      { type: "expandable_blockquote", blocks: [paragraph("hot")] },
      paragraph([
        { type: "text_mention", text: "Wen", user: { id: 8 } },
        { type: "custom_emoji", custom_emoji_id: "53", alternative_text: "🔥" },
      ]),
    ),
  );
  expect(message.segments).toMatchObject([
    {
      text: "Menu\nsoup\nls\nhot\n",
      styles: [
        { style: "bold", start: 0, end: 4 },
        { style: "link", start: 5, end: 9, url: "https://a.org" },
        { style: "italic", start: 5, end: 9 },
        { style: "pre", start: 10, end: 12, language: "sh" },
        { style: "quote", start: 13, end: 16 },
      ],
    },
    { type: "at", target: "8", display: "Wen" },
    { type: "emoji", id: "53", name: "🔥" },
  ]);
});

describe("a reply", () => {
  const original = { message_id: 2, caption: "red or green", photo };

  test.each([
    [true, "green"],
    [undefined, "red or green"],
  ])("has the words that its user chose, and the files (chosen: %s)", (is_manual, text) => {
    const quote = { text: "green", position: 7, is_manual };
    const reply = read({ text: "this", reply_to_message: original, quote }).at(Reply, 0);
    expect([shape(reply?.message), reply?.origin?.native]).toEqual([[text, "image"], original]);
  });

  test("to a private chat's message has its words and files, and no id to send", () => {
    const external_reply = { origin: { type: "hidden_user" }, photo };
    const message = read({ text: "/save", external_reply, quote: { text: "the pier" } });
    expect(shape(message.at(Reply, 0)?.message)).toEqual(["the pier", "image"]);
    expect(codec.export(message).losses).toMatchObject([{ type: "reply", kind: "degraded" }]);
  });
});

test.each(["ton_wallet_transfer", "paid_messages_waived"])("%s is a notice", (name) => {
  expect(codec.parseEvent(update({ [name]: { amount: "-3" } }))).toMatchObject({
    type: "notice",
    name,
  });
});

test("a widget's query is a notice in its chat", () => {
  const widget_query = { id: "w", chat: { id: 6, type: "private" }, message_id: 2 };
  expect(codec.parseEvent({ update_id: 1, widget_query })).toMatchObject({
    name: "widget_query",
    chat: { id: "6" },
  });
});
