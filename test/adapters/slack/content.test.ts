import { codec } from "unimessage/slack/codec";
import { describe, expect, it } from "vitest";
import { BOT, BOT_ID, checkPart, DIRECT, USER } from "../../emulators/slack/slack.js";
import { channel, setUp } from "./running.js";
import { rich, section, text } from "./samples.js";

const mrkdwn = (words: string) => ({ type: "mrkdwn", text: words });
const plain = (words: string) => ({ type: "plain_text", text: words });
const typesOf = ({ segments }) => segments.map(({ type }) => type).join(" ");
const url = "https://tracker.example/41";

describe("what comes in", () => {
  it.each([
    [{ type: "attachment_mention", url, text: "Bug 41" }, "Bug 41", url],
    [{ type: "attachment_mention", url }, url, url],
    [{ type: "canvas", file_id: "F1", url, label: "Plan" }, "Plan", url],
    [{ type: "citation", index: 1, url, text: "source" }, "source", url],
    [{ type: "work_object_mention", url, text: "Deal" }, "Deal", url],
    [{ type: "tag", text: "urgent" }, "urgent", undefined],
  ])("reads the words and address of %j", (element, words, address) => {
    const [only, ...rest] = codec.import({ blocks: [rich(section(element))] }).segments;
    expect([only.text, only.styles?.[0].url, rest]).toEqual([words, address, []]);
  });

  const button = { type: "button", text: plain("Retry"), value: "retry" };
  const image = { type: "image", image_url: "https://ci.example/a.png", alt_text: "a" };
  it.each([
    [
      {
        blocks: [
          {
            type: "section",
            text: mrkdwn("*Failed*"),
            fields: [mrkdwn("main")],
            accessory: button,
          },
        ],
      },
      "Failed\nmain",
      "text button card",
    ],
    [
      { text: "by Lin", blocks: [{ type: "context", elements: [image, mrkdwn("by Lin")] }] },
      "by Lin",
      "text card",
    ],
    [
      { blocks: [{ type: "section", text: plain("Load"), accessory: image }] },
      "Load",
      "text image card",
    ],
    [{ blocks: [{ type: "markdown", text: "Done" }] }, "Done", "text card"],
    [
      { blocks: [{ type: "video", title: plain("Demo"), video_url: url }] },
      `Demo\n${url}`,
      "text card",
    ],
    [
      {
        text: "Heads up",
        attachments: [
          {
            pretext: "New",
            title: "Bug 41",
            title_link: url,
            text: "It hangs",
            fields: [{ title: "Rank", value: "2" }],
            image_url: image.image_url,
          },
        ],
      },
      "Heads up\nNew\nBug 41\nIt hangs\nRank: 2",
      "text image card",
    ],
    [{ attachments: [{ fallback: "Only this" }] }, "Only this", "text card"],
  ])("gives the words and pictures of %j, and sends them back once", (native, words, types) => {
    const message = codec.import(native);
    expect([message.extractPlainText(), typesOf(message)]).toEqual([words, types]);
    const { parts, losses } = codec.export(message);
    expect([parts.map(checkPart).filter(Boolean), losses]).toEqual([[], []]);
    const again = parts.map(({ params }) => codec.import(params).extractPlainText());
    expect(again.join("\n")).toBe(words);
  });

  it("reads a picture that Slack holds, and the attachments of a shared message", () => {
    const message = codec.import({
      blocks: [{ type: "image", slack_file: { id: "F0PIC" }, alt_text: "a" }],
      attachments: [{ is_share: true, from_url: url, attachments: [{ text: "It hangs" }] }],
    });
    expect(message.segments[0]).toMatchObject({ type: "image", id: "F0PIC" });
    expect(message.segments[1].nodes[0].message.extractPlainText()).toBe("It hangs");
  });

  it.each([{ from_url: url }, { is_app_unfurl: true, app_unfurl_url: url }])(
    "leaves out the preview %j",
    (preview) => {
      const message = codec.import({ text: "see", attachments: [{ title: "Bug", ...preview }] });
      expect([message.extractPlainText(), typesOf(message)]).toEqual(["see", "text"]);
    },
  );
});

describe("toMe", () => {
  const mention = (user_id: string) => ({
    blocks: [rich(section(text("hi "), { type: "user", user_id }))],
  });
  const thread_ts = "1770000000.000100";

  async function listening() {
    const running = await setUp();
    const heard: boolean[] = [];
    running.app.on("message").handle(({ toMe }) => void heard.push(toMe));
    return { ...running, heard, bot: await running.start() };
  }

  it.each([
    ["a direct message", { channel: DIRECT, channel_type: "im" }, true],
    ["a mention", mention(BOT), true],
    ["a mention by the bot's id", mention(BOT_ID), true],
    ["an app_mention", { type: "app_mention" }, true],
    ["the thread under the bot's message", { thread_ts, parent_user_id: BOT }, true],
    [
      "that thread, sent to the channel too",
      { thread_ts, subtype: "thread_broadcast", root: { bot_id: BOT_ID } },
      true,
    ],
    ["the thread under a person's message", { thread_ts, parent_user_id: USER }, false],
    ["a group of people", { channel_type: "mpim" }, false],
  ])("for %s", async (_, fields, wanted) => {
    const { emulator, heard } = await listening();
    await emulator.say("hi", fields);
    await expect.poll(() => heard).toEqual([wanted]);
  });

  it("for a slash command, and for a thread whose event does not name the root's author", async () => {
    const { emulator, heard, bot } = await listening();
    const { ids } = await bot.send(channel, "Ready?");
    await emulator.command("/hours");
    await emulator.say("yes", { thread_ts: ids[0] });
    await emulator.say("no", { thread_ts });
    await expect.poll(() => heard).toEqual([true, true, false]);
  });
});
