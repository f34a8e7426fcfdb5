import { REST } from "@discordjs/rest";
import { WebSocketManager, WebSocketShardEvents } from "@discordjs/ws";
import { type APIMessage, Routes } from "discord-api-types/v10";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  CHANNEL,
  DiscordEmulator,
  type DiscordOptions,
  TOKEN,
} from "../../emulators/discord/discord.js";

async function open(options?: DiscordOptions) {
  const emulator = await DiscordEmulator.start(options);
  onTestFinished(() => emulator.close());
  const rest = new REST({
    api: `${emulator.server.url}/api`,
    hashSweepInterval: 0,
    handlerSweepInterval: 0,
  }).setToken(TOKEN);
  return { emulator, rest };
}

describe("the emulator, driven by discord.js", () => {
  const messages = Routes.channelMessages(CHANNEL);

  it("takes uploads, nonces, edits, reactions and deletes", async () => {
    const { emulator, rest } = await open();
    const body = { content: "a", nonce: "n1", enforce_nonce: true };
    const { id } = (await rest.post(messages, {
      body,
      files: [{ name: "表.txt", data: "x" }],
    })) as APIMessage;
    expect(await rest.post(messages, { body })).toMatchObject({ id });
    await rest.patch(Routes.channelMessage(CHANNEL, id), { body: { content: "b" } });
    await rest.put(Routes.channelMessageOwnReaction(CHANNEL, id, "👍"));
    await rest.delete(Routes.channelMessage(CHANNEL, id));
    expect(emulator.sent).toMatchObject([
      {
        body: { content: "b" },
        files: [{ name: "表.txt" }],
        reactions: new Set(["👍"]),
        deleted: true,
      },
    ]);
  });

  it("refuses in a form that the client understands", async () => {
    const { rest } = await open();
    await expect(
      rest.post(messages, { body: { content: "x".repeat(2001) } }),
    ).rejects.toMatchObject({ code: 50035, message: expect.stringContaining("content[INVALID]") });
    await expect(rest.setToken("wrong").get(Routes.gatewayBot())).rejects.toMatchObject({
      status: 401,
    });
  });

  it("states a bucket that the client can keep to", async () => {
    const { emulator, rest } = await open({ bucket: { limit: 2, per: 200 } });
    for (const content of "abcde") await rest.post(messages, { body: { content } });
    expect([emulator.sent.length, emulator.limited]).toEqual([5, 0]);
  });

  it("identifies, acknowledges heartbeats and replays on resume", async () => {
    const { emulator, rest } = await open({ heartbeatInterval: 1000 });
    const manager = new WebSocketManager({ token: TOKEN, intents: 1, rest });
    const seen: string[] = [];
    let beats = 0;
    manager.on(WebSocketShardEvents.Dispatch, ({ t }) => void seen.push(t));
    manager.on(WebSocketShardEvents.HeartbeatComplete, () => void beats++);
    await manager.connect();
    await expect.poll(() => beats).toBeGreaterThan(0);
    emulator.server.cutSockets();
    emulator.say("missed");
    await expect.poll(() => seen).toEqual(["READY", "MESSAGE_CREATE", "RESUMED"]);
    await manager.destroy();
  });
});
