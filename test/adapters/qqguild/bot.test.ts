import { createOpenAPI } from "qq-guild-bot";
import { expect, it, onTestFinished, vi } from "vitest";
import { qqguild } from "../../../adapters/qqguild/index.js";
import { Button, Emoji, Image, Text } from "../../../src/index.js";
import { refuse } from "../../emulators/qq/qq.js";
import { running } from "../qq/rig.js";

async function addressed(config = {}, kind = "AT_MESSAGE_CREATE") {
  const rig = await running(config, [qqguild]);
  return { ...rig, ctx: await rig.next(rig.server.say("hi", {}, kind)) };
}

it("uploads an image with its name, its caption and a quote, even past a stale token", async () => {
  const { server, ctx } = await addressed();
  server.revoke();
  await ctx.reply(["a < b", Image({ raw: Buffer.from("picture"), name: "图 (1).png" })]);
  expect(server.sent).toMatchObject([
    {
      content: "a &lt; b",
      msg_id: ctx.event.messageId,
      message_reference: { message_id: ctx.event.messageId },
      file_image: { name: "图 (1).png", bytes: Buffer.from("picture") },
    },
  ]);
});

it("uploads an image whose URL QQ will not fetch", async () => {
  const { server, ctx } = await addressed();
  await ctx.send(Image({ url: `${server.server.url}/cdn/a.png` }));
  expect(String(server.sent[0].file_image.bytes)).toBe("bytes of a.png");
});

it("reacts, and takes an unchanged reaction for a success", async () => {
  const { server, ctx } = await addressed();
  const receipt = await ctx.send("vote");
  for (const emoji of ["👍", "👍", Emoji("76"), "☀️"]) await receipt.react(emoji);
  expect([...server.reactions].map((path) => path.split("reactions/")[1])).toEqual([
    "2/128077",
    "1/76",
    "2/9728",
  ]);
  await expect(receipt.react("👩‍🔧")).rejects.toMatchObject({ code: "unsupported" });
});

it("answers a direct chat, and a press in it, through its own guild", async () => {
  const { server, ctx, next } = await addressed({ markdown: true }, "DIRECT_MESSAGE_CREATE");
  await (await ctx.send(Button("Yes", { data: "y" }))).recall();
  const data = { resolved: { button_data: "y", user_id: "1441" } };
  const press = { id: "p1", type: 11, guild_id: "1800", channel_id: "600100", data };
  await (await next(server.push("INTERACTION_CREATE", press, "/dms/1800"))).send("done");
  expect(server.sent.map(({ chat }) => chat)).toEqual(["/dms/1800", "/dms/1800"]);
  expect(server.recalled).toHaveLength(1);
});

it("opens a direct chat with a member once", async () => {
  const { server, bot } = await addressed();
  server.proactive = true;
  for (const text of ["a", "b"])
    await bot.send({ id: "1441", kind: "private", guild: "1700" }, text);
  expect(server.sent.map(({ chat }) => chat)).toEqual(["/dms/1801", "/dms/1801"]);
  expect(server.server.requests.filter(({ path }) => path.endsWith("@me/dms"))).toHaveLength(1);
});

it("has no reply budget, and goes proactive after five minutes", async () => {
  const { server, ctx } = await addressed();
  await ctx.send("x".repeat(2000 * 7));
  vi.setSystemTime(Date.now() + 6 * 60_000);
  onTestFinished(() => void vi.useRealTimers());
  await expect(ctx.send("late")).rejects.toMatchObject({ code: "refused" });
  expect(server.sent).toHaveLength(7);
});

it("keeps to five messages a second in a channel", async () => {
  const { server, ctx } = await addressed({ rateLimit: undefined });
  await ctx.send("x".repeat(2000 * 6));
  expect(server.sent[5].time - server.sent[0].time).toBeGreaterThanOrEqual(990);
});

it.each([400, 500])(
  "sends Markdown without a quote that QQ refuses with %i, as a loss",
  async (status) => {
    const { server, ctx, log } = await addressed({ markdown: true });
    server.server.inject(refuse(50037, "markdown goes only with a keyboard", status), "/messages");
    const { losses } = await ctx.reply(Text("b", "bold"));
    expect(losses).toMatchObject([{ index: 0, type: "reply", kind: "dropped" }]);
    expect([server.texts, log]).toEqual([["**b**"], [expect.stringContaining("quote")]]);
  },
);

it("makes the calls that the official SDK makes", async () => {
  const { server, ctx, bot } = await addressed();
  server.proactive = true;
  // The SDK's host is fixed, so its one way to the network is replaced.
  const credentials = { appID: server.appId, token: "unused" };
  const prototype = Object.getPrototypeOf(createOpenAPI(credentials));
  const spy = vi
    .spyOn(prototype, "request")
    .mockImplementation(async ({ method, url, rest, data }) => {
      const path = url.replace(/:(\w+)/g, (_, name) => rest[name]);
      const headers = { authorization: `QQBot ${server.tokens[0]}` };
      const answer = await fetch(server.server.url + path, {
        method,
        headers,
        body: JSON.stringify(data),
      });
      expect(answer.ok).toBe(true);
      return JSON.parse((await answer.text()) || "{}");
    });
  onTestFinished(() => spy.mockRestore());
  const sdk = createOpenAPI(credentials);
  const calls = () =>
    server.server.requests
      .splice(0)
      .map(({ method, path, text }) => [
        method,
        path.replace(/08out\d+/, "id"),
        text && JSON.parse(text),
      ]);
  calls();

  const { messageId } = ctx.event;
  const body = { content: "yes", msg_id: messageId, message_reference: { message_id: messageId } };
  const { id } = await sdk.messageApi.postMessage("600100", body);
  await sdk.reactionApi.postReaction("600100", { message_id: id, emoji_type: 1, emoji_id: "76" });
  await sdk.messageApi.deleteMessage("600100", id);
  const member = { recipient_id: "1441", source_guild_id: "1700" };
  const chat = await sdk.directMessageApi.createDirectMessage(member);
  await sdk.directMessageApi.postDirectMessage(chat.guild_id, { content: "psst" });
  const theirs = calls();

  const receipt = await ctx.reply("yes");
  await receipt.react(Emoji("76"));
  await receipt.recall();
  await bot.send({ id: "1441", kind: "private", guild: "1700" }, "psst");
  expect(theirs).toHaveLength(5);
  expect(calls()).toEqual(theirs);
});
