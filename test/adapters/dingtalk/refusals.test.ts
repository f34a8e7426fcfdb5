import { describe, expect, it } from "vitest";
import { codec } from "../../../adapters/dingtalk/codec.js";
import { At, Button, Card, File, Image, Other, Text, Voice } from "../../../src/index.js";
import { running, team } from "./rig.js";
import { said } from "./samples.js";

const raw = Buffer.from("some bytes");
const url = "https://unsafe.example/win";
const link = { title: "Prize", text: "yours", messageUrl: url };

describe.each(["webhook", "api"])("with replies by %s", (replies) => {
  async function answering() {
    const rig = await running({ replies });
    rig.server.listedFormatsOnly = true;
    return { ...rig, target: await rig.hear(said("text", "hi")) };
  }

  describe.each([
    ["an unsafe address", Text(`${url} `)],
    ["an unsafe link", Text("prize", { style: "link", url })],
    ["a button with an unsafe link", Button("Prize", { url })],
    ["a link card with an unsafe link", Other("dingtalk", { type: "link", content: link })],
    ["a picture that fails the review", Image({ raw: Buffer.from("unfit") })],
    ["a file in a format that is not listed", File({ raw, name: "log.txt" })],
    ["a voice message that the upload refuses", Voice({ raw, name: "a.ogg", duration: 2 })],
  ])("%s", (_, extra) => {
    const message = [extra, "三点开会"];

    it("is a loss, and the words arrive once", async () => {
      const { bot, server, target } = await answering();
      expect(codec.export(message).losses).toEqual([]);
      expect((await bot.send(target, message)).losses[0]).toMatchObject({ type: extra.type });
      expect(server.texts.join().match(/三点开会/g)).toHaveLength(1);
      expect(server.sent.map(({ type }) => type)).not.toContain("sampleFile");
    });

    it("throws where losses are forbidden", async () => {
      const { bot, server, target } = await answering();
      await expect(bot.send(target, message, { fallback: "forbid" })).rejects.toThrow(/dingtalk/);
      expect(server.sent).toEqual([]);
    });
  });
});

it("throws for a mention whose reply webhook has ended, where losses are forbidden", async () => {
  const { bot, server, hear } = await running();
  const target = await hear(said("text", "hi"));
  server.sessions.clear();
  const sending = bot.send(target, [At("user", "7"), " hi"], { fallback: "forbid" });
  await expect(sending).rejects.toThrow(/needs a reply webhook/);
  expect(server.sent).toEqual([]);
});

it.each([
  ["receivers.exceed", "BySession", At("user", "7", "Lin"), "@Lin see"],
  ["invalidParameter.msg.unsupport", "BySession", Text("now", "bold"), "now see"],
])("sends plain text after %s", async (code, path, extra, text) => {
  const { bot, server, hear } = await running();
  const target = await hear(said("text", "hi"));
  server.server.inject({ status: 400, json: { code } }, path);
  expect((await bot.send(target, [extra, " see"])).losses).toHaveLength(1);
  expect(server.sent).toMatchObject([{ type: "text", content: { content: text } }]);
});

it("does not send again after a system error, which may have shown the message", async () => {
  const { bot, server } = await running();
  server.server.inject({ status: 400, json: { code: "system.error" } }, "groupMessages");
  await expect(bot.send(team, Text("a", "bold"))).rejects.toMatchObject({
    code: "outcome_unknown",
  });
  expect(server.sent).toEqual([]);
});

it("degrades a JSON card", () => {
  const { losses } = codec.export(Card("json", '{"title":"Build","color":255}'));
  expect(losses).toMatchObject([{ type: "card" }]);
});
