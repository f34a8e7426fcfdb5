import { Card, Text } from "unimessage";
import { Components, codec } from "unimessage/discord/codec";
import { codec as telegram } from "unimessage/telegram/codec";
import { expect, it } from "vitest";
import { checkPart, USER } from "../../emulators/discord/discord.js";

const CI = { id: "33", username: "ci", bot: true };
const picture = { url: "https://cdn.example.com/graph.png", content_type: "image/png" };
const layout = [
  {
    type: 17,
    components: [
      { type: 10, content: "**Release 4**" },
      {
        type: 9,
        components: [{ type: 10, content: "for <@34>" }],
        accessory: { type: 11, media: picture },
      },
      {
        type: 12,
        items: [{ media: { url: "https://cdn.example.com/a", content_type: "video/mp4" } }],
      },
      { type: 1, components: [{ type: 2, style: 1, label: "Ship", custom_id: "ship" }] },
    ],
  },
];
const embed = {
  type: "rich",
  author: { name: "Monitor" },
  title: "Disk",
  description: "*almost* full",
  fields: [{ name: "Free", value: "2%" }],
  footer: { text: "rack 4" },
  image: picture,
};
const poll = { question: { text: "When?" }, answers: [{ poll_media: { text: "Noon" } }] };
const typesOf = ({ segments }) => segments.map(({ type }) => type).join(" ");

it.each([
  [
    { components: layout },
    "Release 4\nfor ",
    "text at image video button other",
    { components: layout },
  ],
  [
    { content: "Alert", embeds: [embed] },
    "Alert\nMonitor\nDisk\nalmost full\nFree: 2%\nrack 4",
    "text image card",
    { content: "Alert", embeds: [embed] },
  ],
  [
    { embeds: [{ title: "A" }, { title: "B" }] },
    "A\nB",
    "text card text card",
    { embeds: [{ title: "A" }, { title: "B" }] },
  ],
  [{ poll }, "When?\n• Noon", "text other", { poll }],
])("gives the words and media of %j, and sends them back once", (fields, text, types, sent) => {
  const message = codec.import({ author: CI, ...fields });
  expect([message.extractPlainText(), typesOf(message)]).toEqual([text, types]);
  expect(JSON.stringify(telegram.export(message).parts)).toContain(text.split("\n")[0]);
  const { parts, losses } = codec.export(message);
  expect([parts.length, parts.map(checkPart).filter(Boolean), losses]).toEqual([1, [], []]);
  const { allowed_mentions: _, flags: __, ...params } = parts[0].params;
  expect(params).toEqual(sent);
});

it("writes out a layout with a file, which cannot be sent as it came", () => {
  const file = { type: 13, file: { url: "https://cdn.example.com/n.pdf" }, name: "n.pdf", size: 9 };
  const message = codec.import({ components: [{ type: 10, content: "Notes <@34>" }, file] });
  expect([typesOf(message), message.has(Components)]).toEqual(["text at file other", true]);
  expect(codec.export(message)).toMatchObject({
    parts: [{ params: { content: "Notes @34", attachments: [{ filename: "n.pdf" }] } }],
    losses: [{ index: 3, type: "other" }],
  });
});

it("reads layouts and embeds inside a quote and a forward", () => {
  const quote = codec.import({
    message_reference: { message_id: "5" },
    referenced_message: { author: CI, components: layout },
  });
  expect(typesOf(quote.segments[0].message)).toBe("text at image video button other");
  const forward = codec.import({
    message_reference: { type: 1, message_id: "5", channel_id: "6" },
    message_snapshots: [{ message: { embeds: [{ title: "Disk" }] } }],
  });
  expect(forward.segments[0].nodes[0].message.extractPlainText()).toBe("Disk");
  const sent = JSON.stringify(codec.export(forward).parts);
  expect(sent.match(/Disk/g)).toHaveLength(1);
});

it("keeps the words when a program has taken the embed out or changed them", () => {
  const message = codec.import({ embeds: [{ description: "full" }] });
  expect(codec.export(message.exclude(Card)).parts[0].params.content).toBe("full");
  expect(codec.export(["empty", message.exclude(Text)]).parts[0].params.content).toBe("empty");
});

it.each([
  ["a person's", { author: USER }, "text"],
  ["a forwarded", {}, "text"],
  ["a bot's", { author: CI }, "text card"],
  ["a webhook's", { author: USER, webhook_id: "8" }, "text card"],
])("tells a rich preview from an embed in %s message", (_, fields, types) => {
  const url = "https://social.example/p/9";
  const message = codec.import({
    content: url,
    embeds: [{ type: "rich", url, title: "P" }],
    ...fields,
  });
  expect(typesOf(message)).toBe(types);
});
