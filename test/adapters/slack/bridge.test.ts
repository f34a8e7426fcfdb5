import { telegram } from "unimessage/telegram";
import { expect, it, onTestFinished } from "vitest";
import { TelegramEmulator } from "../../emulators/telegram/telegram.js";
import { channel, setUp } from "./running.js";

it("uploads a Telegram photo again, and shows Slack nothing of Telegram's token", async () => {
  const source = await TelegramEmulator.start();
  onTestFinished(() => source.close());
  const { emulator, app, start, logs } = await setUp({}, [telegram(source.config)]);
  app
    .on("message")
    .handle(
      async ({ message }) => void (await app.send({ ...channel, platform: "slack" }, message)),
    );
  await start();
  const bytes = Buffer.from("a photo's bytes");
  source.say({ photo: source.addFile("photo", bytes), caption: "view" });
  await expect.poll(() => emulator.sent).toMatchObject([{ files: [{ bytes }] }]);
  const wire = emulator.server.requests.map(({ text }) => decodeURIComponent(text));
  expect([...wire, ...logs].join()).not.toContain(source.config.token);
});
