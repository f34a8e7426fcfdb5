import { CHANNEL, GUILD, USER } from "../../emulators/discord/discord.js";

let serial = 0;

/** A MESSAGE_CREATE frame in a guild's channel. */
export function frame(fields: object, t = "MESSAGE_CREATE") {
  const d = {
    id: `14000000000000001${String(++serial).padStart(2, "0")}`,
    type: 0,
    channel_id: CHANNEL,
    guild_id: GUILD,
    author: USER,
    timestamp: "2026-03-04T05:06:07.000000+00:00",
    content: "",
    ...fields,
  };
  return { op: 0, t, s: serial, d };
}

export const file = (filename: string, content_type: string, more: object = {}) => ({
  id: "1400000000000000900",
  filename,
  content_type,
  size: 4096,
  url: `https://cdn.example.com/attachments/1/2/${filename}`,
  ...more,
});

export const samples = [
  frame({
    content:
      "**Bold *and* more** ||hidden|| `a*b` [docs](https://example.com/d)\n> quoted\n```js\nrun()\n```",
  }),
  frame({
    content: `<@${USER.id}> <@&500000000000000005> <#${CHANNEL}> @here <a:wave:400000000000000004> <t:1790000000:R>`,
    mentions: [USER],
    mention_everyone: true,
  }),
  frame({
    content: "files",
    attachments: [
      file("plot.png", "image/png", { width: 8, height: 6 }),
      file("a.pdf", "application/pdf"),
    ],
  }),
  frame({
    flags: 8192,
    attachments: [file("voice-message.ogg", "audio/ogg", { duration_secs: 2.5, waveform: "AAEC" })],
  }),
  frame({
    type: 19,
    content: "nice",
    message_reference: { message_id: "1400000000000000050", channel_id: CHANNEL },
    referenced_message: {
      author: USER,
      content: "",
      sticker_items: [{ id: "300000000000000003", name: "owl", format_type: 1 }],
    },
  }),
  frame({
    embeds: [{ type: "rich", title: "Build 7", fields: [{ name: "State", value: "green" }] }],
    components: [
      {
        type: 1,
        components: [
          { type: 2, style: 3, label: "Ship", custom_id: "ship" },
          { type: 2, style: 5, label: "Log", url: "https://example.com/log" },
        ],
      },
    ],
  }),
  frame({
    message_reference: {
      type: 1,
      message_id: "1400000000000000051",
      channel_id: "800000000000000003",
      guild_id: GUILD,
    },
    message_snapshots: [{ message: { content: "moved to *noon*" } }],
  }),
  frame({
    poll: {
      question: { text: "Tea?" },
      answers: [{ answer_id: 1, poll_media: { text: "Yes" } }],
      expiry: "2026-03-05T00:00:00Z",
    },
  }),
];
