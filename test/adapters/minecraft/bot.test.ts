import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { minecraft } from "../../../adapters/minecraft/index.js";
import { Button, Text } from "../../../src/index.js";
import { chatEvent, event, MinecraftEmulator, PLAYER, SERVER } from "../../emulators/minecraft.js";
import { closing, running } from "../running.js";

const EVERYONE = { id: SERVER, kind: "group" };

async function connected(state = {}) {
  const peer = await closing(MinecraftEmulator.start());
  Object.assign(peer, state);
  const run = await running(minecraft({ url: peer.loopback.wsUrl, serverName: SERVER }));
  return { peer, ...run, bot: run.app.bots[0] };
}

describe("sending", () => {
  it("answers a slash command to its player alone", async () => {
    const { peer, log } = await connected();
    peer.push(event("player_command", { command: "echo hi" }));
    await expect
      .poll(() => peer.shown)
      .toMatchObject([{ api: "send_private_msg", data: { nickname: "Moss_7" }, text: "hi" }]);
    expect(inspect(log, { depth: 9 })).not.toContain(PLAYER.address);
  });

  it("hears a player who is named like the server", async () => {
    const { peer } = await connected();
    peer.push(chatEvent("/echo hi", { player: { nickname: SERVER } }));
    await expect.poll(() => peer.shown).toMatchObject([{ api: "broadcast", text: "hi" }]);
  });

  it("reaches a player by UUID", async () => {
    const { bot, peer } = await connected();
    await bot.send({ id: PLAYER.uuid, kind: "private" }, "hi");
    expect(peer.shown).toMatchObject([{ data: { uuid: PLAYER.uuid } }]);
  });

  it.each([
    [{ id: "Away_1", kind: "private" }, "refused", /did not reach Away_1/],
    [{ id: "Creative", kind: "group" }, "invalid", /server is not "Creative"/],
  ])("does not report success for %j", async (target, code, words) => {
    const { bot, peer } = await connected();
    const error = await bot.send(target, "hi").catch((thrown) => thrown);
    expect(error).toMatchObject({ code, message: expect.stringMatching(words) });
    expect(peer.shown).toEqual([]);
  });

  it("does not send again when the answer is lost", async () => {
    const { bot, peer } = await connected();
    peer.cutNext = true;
    await expect(bot.send(EVERYONE, "one")).rejects.toMatchObject({ code: "outcome_unknown" });
    await bot.send(EVERYONE, "two");
    expect(peer.texts).toEqual(["one", "two"]);
  });

  it("lists buttons, and takes a number as a press", async () => {
    const { app, peer } = await connected();
    app.on("action").handle(({ event }) => `got ${event.data}`);
    app.command("day").handle(() => ["Day?", Button("Yes", { data: "y" })]);
    peer.push(chatEvent("/day"));
    await expect.poll(() => peer.texts).toEqual(["Day?\n1. Yes"]);
    peer.push(chatEvent("1"));
    await expect.poll(() => peer.texts).toEqual(["Day?\n1. Yes", "got y"]);
  });

  it("streams without editing", async () => {
    const { bot, peer } = await connected();
    async function* words() {
      yield* ["one **two", "**\n\nthree"];
    }
    await bot.stream(EVERYONE, words());
    expect(peer.texts.join(" ").split(/\s+/)).toEqual(["one", "two", "three"]);
  });
});

describe("private messages", () => {
  const MOSS = { id: PLAYER.nickname, kind: "private" };
  const url = "https://example.org/map";
  const link = { style: "link", url };

  it.each([
    [
      "spigot",
      [Text("the ", link), Text("map", link, "bold"), "!"],
      `the map (${url})!`,
      [/address/],
    ],
    ["spigot", ["See", Button("Map", { url })], `See\n[Map] (${url})`, [/address/]],
    ["spigot", Text("gold", "spoiler"), "gold", [/hover/]],
    ["spigot", [Text(url, link), ' {"clickEvent":1}'], `${url} {"clickEvent":1}`, []],
    ["fabric", Text("map", link), "map", []],
  ])("reports what %s would drop: %#", async (type, message, text, reasons) => {
    const { bot, peer } = await connected({ type });
    const { losses } = await bot.send(MOSS, message);
    expect(peer.texts).toEqual([text]);
    expect(losses.map(({ reason }) => reason)).toEqual(
      reasons.map((one) => expect.stringMatching(one)),
    );
    expect((await bot.send(EVERYONE, message)).losses).toEqual([]);
  });

  it("sends no link that Spigot would drop, if fallback is forbidden", async () => {
    const { bot, peer } = await connected({ type: "spigot" });
    await expect(bot.send(MOSS, Text("map", link), { fallback: "forbid" })).rejects.toMatchObject({
      code: "loss",
    });
    expect(peer.texts).toEqual([]);
  });

  it.each(["dialled", "dialling"])("shows none to everyone on a %s Velocity", async (way) => {
    const peer = Object.assign(await closing(MinecraftEmulator.start()), { type: "velocity" });
    const dialled = { url: peer.loopback.wsUrl, serverName: SERVER };
    const { app, address } = await running(
      minecraft(way === "dialled" ? dialled : { webhook: { port: 0 } }),
    );
    if (address) await peer.dial(address);
    await expect(app.bots[0].send(MOSS, "code 4471")).rejects.toMatchObject({
      code: "unsupported",
    });
    expect(peer.shown).toEqual([]);
  });

  it("knows Velocity by its events where there is no get_status", async () => {
    const { bot, peer, named } = await connected({ type: "velocity", without: ["get_status"] });
    peer.push(event("player_join", { server_type: "velocity" }));
    await expect.poll(() => named("member_joined")).toHaveLength(1);
    await expect(bot.send(MOSS, "hi")).rejects.toMatchObject({ code: "unsupported" });
  });

  it("fails when Forge names the player and could not read the message", async () => {
    const { bot } = await connected({ type: "forge", verdict: "消息内容错误" });
    await expect(bot.send(MOSS, "hi")).rejects.toMatchObject({ code: "refused" });
  });
});

describe("raw calls", () => {
  it("shows a title and runs a command", async () => {
    const { bot, peer } = await connected();
    await bot.call("send_title", { title: bot.export("Night").parts[0].params.message });
    expect(peer.shown).toMatchObject([{ api: "send_title", text: "Night" }]);
    expect(await bot.call("send_rcon_command", { command: "list" })).toBe("1 player");
  });

  it.each([
    ["send_title", { code: "refused", status: 400 }],
    ["smelt", { code: "unsupported", status: 404 }],
    // This one throws in the server, which then answers without the echo.
    ["broadcast", { code: "refused", status: 500 }],
  ])("tells at once why %s fails", async (api, error) => {
    const { bot } = await connected();
    await expect(bot.call(api)).rejects.toMatchObject(error);
  });
});

describe("connecting", () => {
  it("needs a way to connect", () => {
    expect(() => minecraft({})).toThrow(/needs "url" or "webhook"/);
  });

  it("says when the server has another name", async () => {
    const peer = await closing(MinecraftEmulator.start());
    const starting = running(minecraft({ url: peer.loopback.wsUrl }));
    await expect(starting).rejects.toThrow(/Set "serverName"/);
  });

  it("connects to a release without get_status", async () => {
    const { bot } = await connected({ without: ["get_status"] });
    expect(bot).toMatchObject({ id: `server:${SERVER}`, name: SERVER });
  });

  it("makes a bot of each server that dials in", async () => {
    const { app, address } = await running(minecraft({ webhook: { port: 0 }, token: "t0ken" }));
    const one = await closing(MinecraftEmulator.start({ token: "t0ken" }));
    const two = await closing(MinecraftEmulator.start({ token: "t0ken", name: "Lobby" }));
    expect(address).toMatch(/\/minecraft\/ws$/);
    await expect(one.dial(address, { authorization: "Bearer no" })).rejects.toThrow(/401/);
    await expect(one.dial(address, { "x-client-origin": "bot" })).rejects.toThrow(/400/);
    await expect(one.dial(address, { "x-self-name": "" })).rejects.toThrow(/400/);
    await one.dial(address);
    await two.dial(address);
    expect(app.bots.map(({ name }) => name)).toEqual([SERVER, "Lobby"]);
    two.push(chatEvent("/echo hi", { server_name: "Lobby" }));
    await expect.poll(() => [one.texts, two.texts]).toEqual([[], ["hi"]]);
  });
});
