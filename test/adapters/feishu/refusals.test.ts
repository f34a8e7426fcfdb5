import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { codec } from "../../../adapters/feishu/codec.js";
import {
  At,
  Button,
  Card,
  Emoji,
  File,
  Forward,
  Image,
  Other,
  Reply,
  Text,
} from "../../../src/index.js";
import { picture } from "../../codec/pictures.js";
import { running, team } from "./rig.js";
import { said } from "./samples.js";

const raw = Buffer.from("some bytes");
const json = (card) => Card("json", JSON.stringify(card));
const earlier = (facts) => (server) =>
  server.hold(said("text", { text: "a" }, { message_id: "om_a", ...facts }));
const badLink = ({ server }) =>
  server.inject({ status: 400, json: { code: 230001, msg: "ext=invalid href" } }, "/messages");
const noUploads = (server) => {
  server.mayUpload = false;
};

describe.each([
  ["a quote of a recalled message", Reply("om_a"), earlier({ recalled: true })],
  ["a quote of a hidden message", Reply("om_a"), earlier({ hidden: true })],
  ["a quote of an expiring message", Reply("om_a"), earlier({ expiring: true })],
  ["a quote of a system message", Reply("om_a"), earlier({ message_type: "system" })],
  ["a quote of an unknown message", Reply("om_b")],
  [
    "a link that Feishu finds invalid",
    Text("wiki", { style: "link", url: "http://wiki/a" }),
    badLink,
  ],
  ["a stranger's mention on a card", [At("user", "ou_stranger", "Kim"), Button("OK")]],
  [
    "a template that is not published",
    json({ type: "template", data: { template_id: "a_draft" } }),
  ],
  ["a private chat's card", Other("feishu", { type: "share_chat", content: { chat_id: "oc_dm" } })],
  ["a forward of a recalled message", Forward([], "om_a"), earlier({ recalled: true })],
  ["a picture that is a web page", Image({ raw: Buffer.from("<p>404</p>") })],
  ["a key that is not the bot's", Image({ id: "img_v3_other" })],
  ["a picture without the scope for uploads", Image({ raw }), noUploads],
  ["a file without the scope for uploads", File({ raw, name: "a.pdf" }), noUploads],
])("%s", (_, extra, prepare) => {
  const message = [extra, "三点开会"].flat();

  it("is a loss, and the words arrive once", async () => {
    const { bot, server } = await running({}, prepare);
    expect(codec.export(message).losses).toEqual([]);
    const { losses } = await bot.send(team, message);
    expect(losses).toMatchObject([{ index: 0, type: message[0].type }]);
    expect(JSON.stringify(server.sent).match(/三点开会/g)).toHaveLength(1);
  });

  it("throws where losses are forbidden", async () => {
    const { bot, server } = await running({}, prepare);
    await expect(bot.send(team, message, { fallback: "forbid" })).rejects.toThrow(/feishu/);
    expect(server.sent).toEqual([]);
  });
});

it.each([{ recalled: true }, { message_type: "merge_forward" }])(
  "sends to the chat where a thread's first message is %j",
  async (facts) => {
    const { bot, server } = await running({}, earlier(facts));
    const { losses } = await bot.send({ ...team, thread: "om_a" }, "三点开会");
    expect([losses, server.sent]).toMatchObject([[{ type: "reply" }], [{ to: "oc_team" }]]);
    expect(server.sent[0]).not.toHaveProperty("parent_id");
  },
);

it("sends nothing to the chat of a dead thread, if fallback is forbidden", async () => {
  const { bot, server } = await running({}, earlier({ recalled: true }));
  await expect(
    bot.send({ ...team, thread: "om_a" }, "三点开会", { fallback: "forbid" }),
  ).rejects.toMatchObject({ code: "loss" });
  expect(server.sent).toEqual([]);
});

it("sends no line that it would have to break, if fallback is forbidden", async () => {
  const { bot, server } = await running();
  await expect(
    bot.send(team, [Text("ls", "code"), Emoji("SMILE")], { fallback: "forbid" }),
  ).rejects.toMatchObject({ code: "loss" });
  expect(server.sent).toEqual([]);
});

it.each([
  ["png", 12_000, "image"],
  ["png", 12_001, "file"],
  ["gif", 2000, "image"],
  ["gif", 2001, "file"],
])("sends a %s on disk that is %i pixels high as: %s", async (format, height, type) => {
  const { bot, server } = await running();
  const folder = await mkdtemp(join(tmpdir(), "feishu-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  const path = join(folder, "chart");
  await writeFile(path, picture(format, 600, height));
  const { losses } = await bot.send(team, Image({ path }));
  expect([server.sent[0].msg_type, losses.length]).toEqual([type, type === "file" ? 1 : 0]);
  expect(server.server.requests.filter((one) => /images|files/.test(one.path))).toHaveLength(1);
});

it.each([
  [0, { schema: "2.0", body: { elements: [{ tag: "markdown", content: "a" }] } }],
  [0, { i18n_elements: { zh_cn: [{ tag: "hr" }] } }],
  [0, { header: { title: { tag: "plain_text", content: "a" } } }],
  [0, { type: "card", data: { card_id: "7355" } }],
  [1, { title: "Build", description: "passed", color: 255 }],
  [1, { type: "AdaptiveCard", body: [{ type: "TextBlock", text: "a" }] }],
  [1, { type: "context", elements: [{ type: "mrkdwn", text: "a" }] }],
  [1, { type: "bubble", header: { type: "box" }, body: { type: "box", contents: [] } }],
  [1, { type: "json", data: { data: "{}" } }],
])("has %i losses for the card %j", (count, card) => {
  expect(codec.export(json(card)).losses).toHaveLength(count);
});
