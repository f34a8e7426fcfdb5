import { expect, it } from "vitest";
import { CHANNEL, USER } from "../../emulators/kook/kook.js";
import { rig, running } from "./rig.js";

const ME = "2000000002";
const extra = (more) => ({ extra: { guild_id: "5005", author: { id: USER }, ...more } });
const role = (name) => extra({ kmarkdown: { mention_role_part: [{ role_id: 31, name }] } });
const quoting = (id) =>
  extra({ quote: { rong_id: "aa-1", type: 9, content: "x", author: { id } } });
const item = (target_id) => ({ type: "item", data: { user_id: USER, target_id, item_id: 1 } });
const card = JSON.stringify([
  {
    type: "card",
    modules: [{ type: "section", text: { type: "kmarkdown", content: `(met)${ME}(met)` } }],
  },
]);

it.each([
  ["a direct message", "hi", { channel_type: "PERSON", target_id: ME }, true],
  ["a mention", `hi (met)${ME}(met)`, {}, true],
  [
    "a mention in the old text type",
    `@helper#${ME}`,
    { type: 1, ...extra({ mention: [ME] }) },
    true,
  ],
  ["a mention in a card", card, { type: 10 }, true],
  ["a mention of the bot's role", "(rol)31(rol) hi", role("helper"), true],
  ["a quote of the bot", "why", quoting(ME), true],
  ["an item used on the bot", item(ME), { type: 12, ...extra({ mention: [ME] }) }, true],
  ["a mention of another role", "(rol)31(rol) hi", role("mods"), false],
  ["a mention of everyone", "(met)all(met)", {}, false],
  ["a quote of another user", "why", quoting("42"), false],
  ["an item used on another user", item("42"), { type: 12, ...extra({ mention: ["42"] }) }, false],
])("tells whether %s addresses the bot", async (_, content, fields, toMe) => {
  const { server, next } = await running();
  expect((await next(server.say(content, fields))).toMe).toBe(toMe);
});

it("reads a command after a mention of the bot's role", async () => {
  const { server, next } = await running();
  expect((await next(server.say("(rol)31(rol) /ping", role("helper")))).text).toBe("/ping");
});

it("answers one chat while the handler of an earlier event in another still runs", async () => {
  const { server, app } = await rig();
  let resolve: () => void;
  const promise = new Promise<void>((done) => {
    resolve = done;
  });
  app.command("slow", { priority: 0 }).handle(() => promise);
  app.command("ping", { priority: 0 }).handle(() => "pong");
  await app.start();
  await server.say("/slow", { target_id: "4009" });
  await server.say("/ping");
  await expect.poll(() => server.sent).toMatchObject([{ target_id: CHANNEL, content: "pong" }]);
  resolve();
});
