import { describe, expect, it, vi } from "vitest";
import { kook } from "../../../adapters/kook/index.js";
import { At, AtAll, Button, Card, Emoji, File, Image, readAll, Text } from "../../../src/index.js";
import { CHANNEL, USER } from "../../emulators/kook/kook.js";
import { running } from "./rig.js";

const channel = { id: CHANNEL, kind: "channel" } as const;
const raw = Buffer.from("bytes");
const modulesOf = ({ content }) => JSON.parse(content)[0].modules;

it("uploads each medium, and shows a file under its name", async () => {
  const { server, bot } = await running();
  const fetched = File({ url: `${server.server.url}/cdn/预算.xlsx` });
  await bot.send(channel, ["see", Image({ raw }), File({ raw, name: "周报 (终).pdf" }), fetched]);
  const [, , file, download] = modulesOf(server.sent[0]);
  expect([file.title, download.title]).toEqual(["周报 (终).pdf", "预算.xlsx"]);
  expect(server.assets.get(file.src)).toMatchObject({ name: "周报 (终).pdf", bytes: raw });
});

it("downloads a received image, and uploads it anew to send it back", async () => {
  const { server, bot, next } = await running();
  const ctx = await next(server.say(`${server.server.url}/cdn/a.png`, { type: 2 }));
  expect(Buffer.from(await readAll(await bot.download(ctx.message.at(0)))).toString()).toBe(
    "bytes of a.png",
  );
  await ctx.reply(ctx.message);
  expect(server.sent).toMatchObject([{ type: 2, quote: ctx.event.messageId }]);
  expect(String(server.assets.get(server.sent[0].content).bytes)).toBe("bytes of a.png");
});

describe.each([
  ["message", {}],
  ["direct-message", { channel_type: "PERSON", target_id: "2000000002" }],
])("%s", (area, where) => {
  it("answers, edits, reacts and recalls", async () => {
    const { server, next } = await running();
    const receipt = await (await next(server.say("hi", where))).send("a");
    await receipt.edit(Text("b", "bold"));
    await receipt.react("👍");
    await receipt.react(Emoji("5/Ab"));
    await receipt.recall();
    expect(server.sent).toMatchObject([
      { area, content: "**b**", reactions: ["👍", "5/Ab"], deleted: true },
    ]);
  });

  it("asks for the type of a message that it does not remember, and edits a card as a card", async () => {
    const { server, bot, next } = await running();
    const { target } = await next(server.say("hi", where));
    const [{ params }] = bot.export(["Sure?", Button("Yes", { data: "y" })]).parts;
    const { msg_id } = await bot.call(`${area}/create`, { ...params, target_id: target.id });
    await bot.receipt(target, [msg_id]).edit("Done");
    expect(modulesOf(server.sent[0])).toMatchObject([{ text: { content: "Done" } }]);
    await bot.receipt(target, [msg_id]).edit(Image({ raw }));
    expect(modulesOf(server.sent[0])).toMatchObject([{ type: "container" }]);
  });
});

it("reports a mention of everyone in a direct chat as a loss", async () => {
  const { server, bot } = await running();
  const { losses } = await bot.send({ id: USER, kind: "private" }, AtAll());
  expect([server.sent[0].content, losses.length]).toEqual(["@everyone", 1]);
});

it.each([
  ["atAll", AtAll()],
  ["at", At("role", "77")],
])("reports an %s that KOOK did not permit as a loss", async (type, mention) => {
  const { server, bot } = await running();
  expect((await bot.send(channel, ["hi ", mention])).losses).toEqual([]);
  server.forbidden = ["all", "77"];
  const { losses } = await bot.send(channel, ["hi ", mention]);
  expect(losses).toMatchObject([{ index: 1, type, kind: "degraded" }]);
});

describe("a card's JSON stays within 8,000 characters", () => {
  const text = '"\n'.repeat(2400);
  const shown = ({ sent }) => sent.flatMap((one) => (one.type === 10 ? modulesOf(one) : []));

  it("with media and text that JSON escapes", async () => {
    const { server, bot } = await running();
    await bot.send(channel, [Image({ raw }), text, Image({ raw })]);
    expect(
      shown(server)
        .map((one) => one.text?.content ?? "#")
        .join(""),
    ).toBe(`#${text}#`);
  });

  it.each(["x", '"'])("with buttons full of %s", async (filler) => {
    const { server, bot } = await running();
    const values = Array.from({ length: 12 }, (_, at) => `${at}`.padEnd(1000, filler));
    await bot.send(channel, [text, ...values.map((data) => Button("Go", { data }))]);
    expect(server.sent[0].content).toBe(text);
    expect(shown(server).flatMap(({ elements }) => elements.map(({ value }) => value))).toEqual(
      values,
    );
  });

  it("by degrading a card that is longer", async () => {
    const { bot } = await running();
    const modules = Array(5).fill({ type: "section", text: "x".repeat(2000) });
    const { losses } = await bot.send(
      channel,
      Card("json", JSON.stringify({ type: "card", modules })),
    );
    expect(losses).toMatchObject([{ type: "card", reason: expect.stringContaining("8000") }]);
  });
});

it("refuses an edit that would show a card's JSON as text", async () => {
  const { server, bot } = await running();
  const receipt = await bot.send(channel, "a");
  await expect(receipt.edit(["b", Button("Yes", { data: "y" })])).rejects.toMatchObject({
    code: "unsupported",
  });
  expect(server.sent[0].content).toBe("a");
});

it("answers a button press in its channel, from a stored target", async () => {
  const { server, app, next } = await running();
  const extra = {
    type: "message_btn_click",
    body: { value: "y", user_id: USER, target_id: CHANNEL },
  };
  const ctx = await next(
    server.say("", { type: 255, channel_type: "PERSON", target_id: server.me.id, extra }),
  );
  await app.send(JSON.parse(JSON.stringify(ctx.target)), ctx.event.data);
  expect(server.sent).toMatchObject([{ area: "message", content: "y" }]);
});

it("streams by editing one message", async () => {
  const { server, bot } = await running();
  async function* source() {
    yield "one ";
    await vi.waitUntil(() => server.sent.length > 0, 10_000);
    yield "**two**";
  }
  await bot.stream(channel, source(), { interval: 1 });
  expect(server.sent).toMatchObject([{ content: "one **two**" }]);
});

it.each([
  [undefined, 0],
  [false, 1],
])(
  "with rateLimit %s, overruns the stated limit at most %i times and loses nothing",
  async (rateLimit, overruns) => {
    const { server, bot } = await running({ rateLimit });
    server.limit = 1;
    await Promise.all(["a", "b"].map((text) => bot.send(channel, text)));
    expect(server.sent.map(({ content }) => content)).toEqual(["a", "b"]);
    expect(server.overruns).toBeLessThanOrEqual(overruns);
  },
);

it("does not repeat a send whose answer was lost", async () => {
  const { server, bot } = await running();
  server.server.inject("cut-after", "/create");
  await expect(bot.send(channel, "once")).rejects.toMatchObject({ code: "outcome_unknown" });
  expect(server.sent).toHaveLength(1);
});

it("explains a refusal that comes with status 200, a bad call and a bad config", async () => {
  const { server, bot } = await running();
  await expect(bot.send({ id: "1", kind: "channel" }, "x")).rejects.toMatchObject({
    code: "refused",
    message: "kook: message/create failed (40000): no such target.",
  });
  expect(await bot.call("GET /user/me")).toEqual(server.me);
  await expect(bot.call("../x")).rejects.toThrow("needs a route");
  expect(() => kook({ token: "t", webhook: {} })).toThrow("Verify Token");
  expect(() => kook({ token: "t", webhook: { secret: "s", encryptKey: "k".repeat(33) } })).toThrow(
    "32 bytes",
  );
});
