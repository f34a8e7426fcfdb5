import { describe, expect, it } from "vitest";
import { codec, minecraft } from "../../../adapters/minecraft/index.js";
import { Button, Card, Other, Text } from "../../../src/index.js";
import { chatEvent, event, MinecraftEmulator, PLAYER, SERVER } from "../../emulators/minecraft.js";
import { closing, running } from "../running.js";

const EVERYONE = { id: SERVER, kind: "group" };
const url = "https://example.org/map";

async function connected(state = {}) {
  const peer = await closing(MinecraftEmulator.start());
  Object.assign(peer, { type: "fabric", ...state });
  const { app } = await running(minecraft({ url: peer.loopback.wsUrl, serverName: SERVER }));
  return { peer, app, bot: app.bots[0] };
}

describe.each([
  [
    "a raw component",
    "",
    Other("minecraft", { text: "x", hover_event: { action: "show_item" } }),
    "[other]",
  ],
  ["a link", "click_event", Text("map", { style: "link", url }), `map (${url})`],
  ["a link button", "click_event", Button("map", { url }), `\nmap (${url})`],
  ["a spoiler", "hover_event", Text("end", "spoiler"), "[spoiler: end]"],
])("when the game cannot read %s", (_, refuses, segment, shown) => {
  it.each([EVERYONE, { id: PLAYER.nickname, kind: "private" }])(
    "the words reach %j",
    async (to) => {
      const { peer, bot } = await connected({ refuses });
      const { losses } = await bot.send(to, ["go ", segment]);
      expect(peer.texts).toEqual([`go ${shown}`]);
      expect(losses).not.toEqual([]);
    },
  );

  it("a forbidden fallback throws", async () => {
    const { peer, bot } = await connected({ refuses });
    const sending = bot.send(EVERYONE, ["go ", segment], { fallback: "forbid" });
    await expect(sending).rejects.toMatchObject({ code: "refused", status: 500 });
    expect(peer.texts).toEqual([]);
  });
});

it("does not report success on the vanilla build, which shows nothing", async () => {
  const { bot } = await connected({ type: "origin" });
  await expect(bot.send(EVERYONE, "hi")).rejects.toMatchObject({ code: "unsupported" });
});

it.each(
  [
    [{ title: "Patch 2", description: "Notes", color: 255 }, 1],
    [{ text: "Patch 2", blocks: [{ type: "divider" }] }, 1],
    [[{ type: "mrkdwn", text: "*Patch 2*" }], 1],
    [{ type: "text", text: "Patch 2", color: "gold", insertion: "2" }, 0],
  ].map(([card, lost]) => [JSON.stringify(card), lost]),
)("gives the card %s %i losses", (json, lost) => {
  expect(codec.export(Card("json", json)).losses).toHaveLength(lost);
});

it.each([
  ["a slash command", event("player_command", { command: "weather" }), true],
  ["a line of chat", chatEvent(`@${SERVER} hello`), false],
])("tells whether %s addresses the bot", async (_, payload, toMe) => {
  const { peer, app } = await connected();
  const heard = new Promise((resolve) => app.on("message").handle((ctx) => resolve(ctx.toMe)));
  peer.push(payload);
  expect(await heard).toBe(toMe);
});

it("answers a player while a handler in the public chat still runs", async () => {
  const { peer, app } = await connected();
  const release = await new Promise<() => void>((started) => {
    app.command("slow").handle(() => new Promise<void>((done) => started(done)));
    peer.push(chatEvent("/slow"));
  });
  peer.push(event("player_command", { command: "echo here" }));
  await expect.poll(() => peer.texts).toEqual(["here"]);
  release();
});
