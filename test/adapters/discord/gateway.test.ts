import { discordCommands } from "unimessage/discord";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { BOT, CHANNEL, DM, GUILD } from "../../emulators/discord/discord.js";
import { channel, setUp } from "./running.js";

const SLOW = { timeout: 10_000 };

it("outlasts a 403 in front of the gateway, at the start and later", async () => {
  const { emulator, start } = await setUp();
  const refuseOne = () => emulator.server.inject({ status: 403 }, ({ upgrade }) => upgrade);
  refuseOne();
  await start();
  refuseOne();
  emulator.server.cutSockets();
  await expect.poll(() => emulator.gateway.resumes, SLOW).toBe(1);
});

it("logs a signed interaction that is refused for its time", async () => {
  const { emulator, app, start, logs } = await setUp({
    config: ({ publicKey }) => ({ webhook: { publicKey } }),
  });
  await start();
  const request = emulator.signed({ type: 1 }, Date.now() - 20 * 60_000);
  expect((await app.fetch(new Request("http://127.0.0.1/discord", request))).status).toBe(401);
  expect(logs.join()).toContain("behind this machine's clock");
});

describe("without the Message Content intent", () => {
  it("connects, says so, and answers slash commands, mentions and direct messages", async () => {
    const { emulator, app, start, texts, logs } = await setUp({
      emulator: { privileged: false },
      app: { extensions: [discordCommands()] },
    });
    app.command("hours").handle(() => "9 to 5");
    await start();
    emulator.say("/hours");
    emulator.say(`<@${BOT.id}> /hours`, { mentions: [BOT] });
    emulator.say("/hours", { channel_id: DM });
    emulator.interact(2, { type: 1, name: "hours" });
    await expect.poll(texts).toEqual(["9 to 5", "9 to 5", "9 to 5"]);
    expect(logs.join()).toContain("connects without it");
  });

  it("warns once when people's messages come empty, and not for a sticker or a bot", async () => {
    const { emulator, app, start, logs } = await setUp({ config: () => ({ intents: 513 }) });
    let heard = 0;
    app.on("message").handle(() => void heard++);
    await start();
    const warnings = () => logs.filter((line) => line.includes("came empty"));
    emulator.say("", { sticker_items: [{ id: "31", name: "owl", format_type: 1 }] });
    emulator.say("", { author: { id: "32", username: "ci", bot: true } });
    await expect.poll(() => heard).toBe(2);
    expect(warnings()).toEqual([]);
    for (const text of ["one", "two"]) emulator.say(text);
    await expect.poll(() => heard).toBe(4);
    expect(warnings()).toEqual([expect.stringContaining('add 32768 to "intents"')]);
  });
});

describe("shards", () => {
  const guildOn = (shard: number) => String((3000n + BigInt(shard)) << 22n);

  it("opens as many as Discord recommends, and stays connected while one is cut", async () => {
    const { emulator, app, start, texts } = await setUp({
      emulator: { shards: 3, concurrency: 3 },
    });
    const told = [];
    app.on("meta").handle(({ event }) => void told.push(event.name));
    app.on("message").handle(({ message }) => message);
    await start();
    await expect.poll(() => emulator.gateway.identifies, SLOW).toBe(3);
    emulator.gateway.socketOf(1)?.terminate();
    for (const shard of [0, 1, 2]) emulator.say(`on ${shard}`, { guild_id: guildOn(shard) });
    await expect.poll(() => texts().toSorted(), SLOW).toEqual(["on 0", "on 1", "on 2"]);
    expect(told.filter((name) => name.endsWith("connect"))).toEqual(["connect"]);
  });

  it("lets five seconds pass between the identifies of one bucket", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"], shouldAdvanceTime: true });
    const { emulator, start, calls } = await setUp({ emulator: { shards: 2 } });
    onTestFinished(() => void vi.useRealTimers());
    await start();
    await expect.poll(() => calls(/gateway\/bot/).length, SLOW).toBe(2);
    await vi.advanceTimersByTimeAsync(5300);
    await expect.poll(() => emulator.gateway.identifies, SLOW).toBe(2);
    expect(emulator.gateway.tooSoon).toBe(0);
  });

  it("runs only the shard that the config names", async () => {
    const { emulator, start, calls } = await setUp({
      emulator: { shards: 2, concurrency: 2 },
      config: () => ({ shard: [1, 4] }),
    });
    await (await start()).typing(channel);
    const identifies = emulator.gateway.received.filter(({ op }) => op === 2);
    expect([identifies.map(({ d }) => d.shard), calls(/gateway\/bot/).length]).toEqual([
      [[1, 4]],
      1,
    ]);
  });
});

describe("toMe", () => {
  const [OWN, OTHERS, LATER] = ["510000000000000001", "510000000000000002", "510000000000000003"];
  const roles = [
    { id: OTHERS, tags: { bot_id: "77" } },
    { id: OWN, tags: { bot_id: BOT.id } },
  ];
  const reply = (message_id: string) => ({
    type: 19,
    message_reference: { message_id, channel_id: CHANNEL },
  });

  async function listening() {
    const running = await setUp();
    const heard: [boolean, string][] = [];
    running.app.on("message").handle(({ toMe, message }) => {
      heard.push([toMe, message.extractPlainText()]);
    });
    const bot = await running.start();
    running.emulator.gateway.dispatch("GUILD_CREATE", { id: GUILD, roles });
    return { ...running, heard, bot };
  }

  it.each([
    ["a direct message", "hi", { channel_id: DM }, [true, "hi"]],
    ["a mention", `<@${BOT.id}> hi`, {}, [true, "hi"]],
    ["a mention by nickname", `hi<@!${BOT.id}>`, {}, [true, "hi"]],
    ["the bot's role in front", `<@&${OWN}> hi`, {}, [true, "hi"]],
    ["the bot's role further on", `hi<@&${OWN}>`, {}, [true, "hi"]],
    ["the bot's role with no content", "", { mention_roles: [OWN] }, [true, ""]],
    ["a reply", "hi", { ...reply("5"), referenced_message: { author: BOT } }, [true, "hi"]],
    ["a reply that notifies", "hi", { ...reply("5"), mentions: [BOT] }, [true, "hi"]],
    ["another bot's role", `<@&${OTHERS}> hi`, { mention_roles: [OTHERS] }, [false, " hi"]],
    ["everyone", "@everyone hi", { mention_everyone: true }, [false, " hi"]],
  ])("for %s", async (_, content, fields, wanted) => {
    const { emulator, heard } = await listening();
    emulator.say(content, fields);
    await expect.poll(() => heard).toEqual([wanted]);
  });

  it("for a slash command, and for a role that is made later", async () => {
    const { emulator, heard } = await listening();
    const role = { id: LATER, tags: { bot_id: BOT.id } };
    emulator.gateway.dispatch("GUILD_ROLE_CREATE", { guild_id: "82", role });
    emulator.say(`<@&${LATER}> hi`, { guild_id: "82" });
    emulator.interact(2, { type: 1, name: "hours" });
    await expect
      .poll(() => heard.toSorted())
      .toEqual([
        [true, "/hours"],
        [true, "hi"],
      ]);
  });

  it("for a reply that names no author, to a message of an earlier run", async () => {
    const { emulator, heard, bot } = await listening();
    emulator.options.echo = false;
    const old = Object(await bot.call(`POST /channels/${CHANNEL}/messages`, { content: "Tea?" }));
    emulator.say("yes", reply(old.id));
    emulator.say("no", reply("6"));
    await expect
      .poll(() => heard)
      .toEqual([
        [true, "yes"],
        [false, "no"],
      ]);
  });
});
