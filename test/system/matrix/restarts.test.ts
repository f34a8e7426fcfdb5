import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { soon, World } from "./world.js";

const world = new World();

it("without stateDir, answers nothing twice", async () => {
  const { app, room, account } = await world.meet();
  await room.say("!double 1");
  await soon(room.texts).toEqual(["2"]);
  await app.stop();
  await world.start(account);
  await room.say("!double 2");
  await soon(room.texts).toEqual(["2", "4"]);
});

it("with stateDir, hears once and in order more than a sync holds, with the sender's name", async () => {
  const options = { stateDir: world.stateDir() };
  const { app, room, account } = await world.meet({ options });
  await room.say("!double 1");
  await soon(room.texts).toEqual(["2"]);
  await app.stop();
  const texts = Array.from({ length: 104 }, (_, at) => `note ${at}`);
  for (const text of texts) await room.say(text);
  const { heard, named } = await world.start(account, { options });
  await soon(heard).toEqual(texts);
  expect(new Set(named("message").map(({ user }) => user.name))).toEqual(new Set(["Noor"]));
});

it("answers a direct chat that was opened while it was off", async () => {
  const options = { stateDir: world.stateDir() };
  const account = await world.synapse.register("Robin");
  await (await world.start(account, { options })).app.stop();
  const room = await world.person.open(account.id, { is_direct: true });
  await room.say("!double 9");
  await world.start(account, { options });
  await soon(room.texts).toEqual(["18"]);
});

it("replays no history from a sync token that was cut short", async () => {
  const options = { stateDir: world.stateDir() };
  const { app, room, account } = await world.meet();
  await room.say("!double 1");
  await soon(room.texts).toEqual(["2"]);
  await app.stop();
  await (await world.start(account, { options })).app.stop();
  const file = join(options.stateDir, `matrix-${encodeURIComponent(account.id)}.sync`);
  truncateSync(file, "unimessage matrix sync 1\ns1".length);
  const { warnings } = await world.start(account, { options });
  await room.say("!double 2");
  await soon(room.texts).toEqual(["2", "4"]);
  expect(warnings).toEqual([expect.stringContaining("cut short")]);
});

it("reports a send to an encrypted room as a loss, before and after a restart", async () => {
  const options = { stateDir: world.stateDir() };
  const content = { algorithm: "m.megolm.v1.aes-sha2" };
  const encrypted = { initial_state: [{ type: "m.room.encryption", content }] };
  const { app, bot, room, account } = await world.meet({ options, room: encrypted });
  const lost = [{ reason: expect.stringContaining("without encryption") }];
  expect((await bot.send(room.target, "one")).losses).toMatchObject(lost);
  await app.stop();
  const next = await world.start(account, { options });
  expect((await next.bot.send(room.target, "two")).losses).toMatchObject(lost);
});

it("outlasts a crash of the homeserver, and a send made meanwhile arrives once", async () => {
  const { bot, room } = await world.meet({ config: { retries: 20 } });
  await world.synapse.kill();
  await Promise.all([bot.send(room.target, "meanwhile"), world.synapse.run()]);
  await room.say("!double 50");
  await soon(room.texts).toEqual(["meanwhile", "100"]);
}, 150_000);
