import { expect, it } from "vitest";
import { qq } from "../../../adapters/qq/index.js";
import { At, File, Image, Reply, readAll, Text } from "../../../src/index.js";
import { ALICE, refuse } from "../../emulators/qq/qq.js";
import { running } from "./rig.js";

it.each([10, 10_500_000])("uploads %i bytes under their name", async (size) => {
  const { server, next } = await running();
  const raw = Buffer.alloc(size, "0123456");
  await (await next(server.say("hi"))).send(File({ raw, name: "周报 (终).pdf" }));
  const { bytes, ...file } = server.sent[0].file;
  expect(file).toMatchObject({ type: 4, name: "周报 (终).pdf" });
  expect(raw.equals(bytes)).toBe(true);
});

it("lets QQ fetch a URL, and uploads the bytes where it cannot", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi"));
  await ctx.send(["look", Image({ url: "https://example.com/a.png" })]);
  await ctx.send(Image({ url: `${server.server.url}/cdn/b.png` }));
  expect(server.sent[0]).toMatchObject({
    content: "look",
    file: { url: "https://example.com/a.png" },
  });
  expect(String(server.sent[1].file.bytes)).toBe("bytes of b.png");
});

it("downloads and echoes what it received", async () => {
  const { server, bot, next } = await running();
  const attachments = [
    { content_type: "file", filename: "预算.xlsx", url: `${server.server.url}/cdn/7` },
  ];
  const ctx = await next(server.say("", { attachments }));
  const file = await bot.download(ctx.message.at(0));
  expect([file.name, Buffer.from(await readAll(file)).toString()]).toEqual([
    "预算.xlsx",
    "bytes of 7",
  ]);
  await ctx.send(ctx.message);
  expect(server.sent[0].file.name).toBe("预算.xlsx");
});

it("quotes by index, and recalls by id", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi", { message_scene: { ext: ["msg_idx=REFIDX_a=="] } }));
  const receipt = await ctx.reply("yes");
  await receipt.recall();
  expect(server.sent[0].message_reference).toEqual({ message_id: "REFIDX_a==" });
  expect(server.recalled).toEqual([server.sent[0].id]);
});

it("leaves out a quote whose index it does not know, and reports the loss", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi"));
  const { losses } = await ctx.send([Reply("ROBOT1.0_old"), "yes"]);
  expect(losses).toMatchObject([{ index: 0, type: "reply", kind: "dropped" }]);
  expect(server.texts).toEqual(["yes"]);
  expect(server.sent[0]).not.toHaveProperty("message_reference");
});

it("sends nothing for a quote whose index it does not know, if fallback is forbidden", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi"));
  await expect(
    ctx.send([Reply("ROBOT1.0_old"), "yes"], { fallback: "forbid" }),
  ).rejects.toMatchObject({ code: "loss" });
  expect(server.sent).toEqual([]);
});

it("recognises the bot under its openid, and in a quote", async () => {
  const { server, next } = await running();
  const own = "B07B0700000000000000000000000002";
  const mentions = [{ scope: "single", id: own, is_you: true }];
  const ctx = await next(server.say(`<@${own}> /ping`, { mentions }, "GROUP_MESSAGE_CREATE"));
  expect([ctx.toMe, ctx.message.segments]).toEqual([true, [Text("/ping")]]);
  await ctx.send(ctx.event.message);
  expect(server.texts).toEqual([`<qqbot-at-user id="${own}" /> /ping`]);
  const msg_elements = [{ msg_idx: "REFIDX_b", content: "pong", author: server.me }];
  expect((await next(server.say("why", { msg_elements }, "GROUP_MESSAGE_CREATE"))).toMe).toBe(true);
});

it("reports a mention in a one-to-one chat as a loss", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi", {}, "C2C_MESSAGE_CREATE"));
  const { losses } = await ctx.send(At("user", ALICE, "Al"));
  expect([server.texts, losses.length]).toEqual([["@Al"], 1]);
});

it("says what to set where Markdown is refused, and works with that", async () => {
  const rich = await running();
  const plain = await running({ markdown: false });
  rich.server.rights.markdown = plain.server.rights.markdown = false;
  const answer = async ({ server, next }) => (await next(server.say("hi"))).send(Text("b", "bold"));
  expect((await answer(rich)).losses[0].reason).toContain("markdown: false");
  expect((await answer(plain)).losses).toHaveLength(1);
});

it("renews a refused token once for calls that run side by side", async () => {
  const { server, bot } = await running();
  server.revoke();
  const answers = await Promise.all([1, 2, 3].map(() => bot.call("GET /users/@me")));
  expect(answers).toEqual([server.me, server.me, server.me]);
  expect(server.server.requests.filter(({ path }) => path.startsWith("/app"))).toHaveLength(2);
});

it("waits out a rate limit", async () => {
  const { server, next } = await running();
  const ctx = await next(server.say("hi"));
  server.server.inject(
    { ...refuse(22009, "slow down", 429), headers: { "retry-after": "0.01" } },
    "/messages",
  );
  await ctx.send("ok");
  expect(server.sent).toMatchObject([{ content: "ok" }]);
});

it("explains bad calls, targets and configs", async () => {
  const { bot, server } = await running();
  await expect(bot.call("me")).rejects.toThrow("a method and a path");
  await expect(bot.send({ id: "..", kind: "group" }, "x")).rejects.toThrow("not an id");
  await expect(bot.send({ id: "1", kind: "channel" }, "x")).rejects.toThrow("qqguild");
  expect(() => qq({ appId: "1" })).toThrow("appSecret");
  expect(() => qq({ ...server.config, webhook: { secret: "s" } })).toThrow("signs with appSecret");
});
