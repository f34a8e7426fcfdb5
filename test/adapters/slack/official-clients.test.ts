import { SocketModeClient } from "@slack/socket-mode";
import { LogLevel, WebClient } from "@slack/web-api";
import { Button, Text } from "unimessage";
import { codec } from "unimessage/slack/codec";
import { expect, it, onTestFinished } from "vitest";
import {
  APP_TOKEN,
  BOT,
  CHANNEL,
  CLOSED,
  SlackEmulator,
  TOKEN,
} from "../../emulators/slack/slack.js";

async function open() {
  const emulator = await SlackEmulator.start();
  onTestFinished(() => emulator.close());
  const options = {
    slackApiUrl: `${emulator.apiRoot}/`,
    logLevel: LogLevel.ERROR,
    retryConfig: { retries: 0 },
  };
  return { emulator, options, web: new WebClient(TOKEN, options) };
}

it("the emulator serves @slack/web-api as it serves the adapter", async () => {
  const { emulator, web, options } = await open();
  expect(await web.auth.test()).toMatchObject({
    user_id: BOT,
    response_metadata: { scopes: emulator.scopes },
  });
  const { params } = codec.export([Text("hi", "bold"), Button("Go")]).parts[0];
  const { ts } = await web.chat.postMessage({ channel: CHANNEL, ...params });
  expect(emulator.messages.get(ts).blocks).toEqual(params.blocks);
  await web.chat.update({ channel: CHANNEL, ts, text: "new", blocks: [] });
  await web.reactions.add({ channel: CHANNEL, timestamp: ts, name: "tada" });
  await web.chat.delete({ channel: CHANNEL, ts });
  await web.filesUploadV2({
    channel_id: CHANNEL,
    filename: "周报.txt",
    file: Buffer.from("一"),
    initial_comment: "see",
  });
  expect([...emulator.messages.values()]).toMatchObject([
    { text: "see", files: [{ name: "周报.txt", bytes: Buffer.from("一") }] },
  ]);
  await expect(web.chat.postMessage({ channel: CLOSED, text: "a" })).rejects.toMatchObject({
    data: { error: "not_in_channel" },
  });
  await expect(new WebClient("xoxb-no", options).auth.test()).rejects.toMatchObject({
    data: { error: "invalid_auth" },
  });
});

it("the emulator serves @slack/socket-mode, whose bodies the codec reads", async () => {
  const { emulator, web, options } = await open();
  const socket = new SocketModeClient({
    appToken: APP_TOKEN,
    logLevel: LogLevel.ERROR,
    clientOptions: options,
    autoReconnectEnabled: false,
  });
  const heard = [];
  for (const name of ["message", "slash_commands", "interactive"]) {
    socket.on(name, ({ body, ack }) => {
      heard.push(`${name} ${codec.parseEvent(body).type}`);
      return ack();
    });
  }
  await socket.start();
  await web.chat.postMessage({ channel: CHANNEL, ...codec.export(Button("Go")).parts[0].params });
  await Promise.all([emulator.say("hi"), emulator.command("/roll"), emulator.press("Go")]);
  await expect.poll(() => emulator.unacknowledged.size).toBe(0);
  expect(heard).toEqual(["message message", "slash_commands message", "interactive action"]);
  await socket.disconnect();
});
