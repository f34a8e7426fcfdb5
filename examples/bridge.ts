// Joins a Telegram group, a Discord channel and a QQ group: what is said in one shows in the others.
import { App, msg, type Target, Text } from "unimessage";
import { discord } from "unimessage/discord";
import { onebot11 } from "unimessage/onebot11";
import { telegram } from "unimessage/telegram";

const { env } = process;
const rooms: Target[] = [
  { platform: "telegram", id: env.TELEGRAM_CHAT?.trim() ?? "", kind: "group" },
  { platform: "discord", id: env.DISCORD_CHANNEL?.trim() ?? "", kind: "channel" },
  { platform: "onebot11", id: env.QQ_GROUP?.trim() ?? "", kind: "group" },
];

export const app = new App({
  adapters: [
    telegram({ token: env.TELEGRAM_TOKEN ?? "", apiRoot: env.TELEGRAM_API }),
    discord({ token: env.DISCORD_TOKEN ?? "", apiRoot: env.DISCORD_API }),
    onebot11({ url: env.ONEBOT_URL || "ws://127.0.0.1:3001", token: env.ONEBOT_TOKEN }),
  ],
});

app.on("message").handle(async ({ event, chat, user }) => {
  const home = rooms.find((room) => room.platform === event.platform && room.id === chat.id);
  if (!home || chat.kind === "private") return;
  // Media is downloaded by the bot that received it, and uploaded by the one that sends it.
  const message = msg`${Text(user.name ?? user.id, "bold")}: ${event.message}`;
  await Promise.all(rooms.filter((room) => room !== home).map((room) => app.send(room, message)));
});

await app.start();
