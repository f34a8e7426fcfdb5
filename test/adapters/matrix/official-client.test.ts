import { createClient, Direction, MatrixEvent } from "matrix-js-sdk";
import { logger } from "matrix-js-sdk/lib/logger.js";
import { Reply } from "unimessage";
import { codec } from "unimessage/matrix/codec";
import { expect, it, onTestFinished } from "vitest";
import { ALIAS, BOT, ROOM, TOKEN } from "../../emulators/matrix/matrix.js";
import { room, setUp } from "./running.js";

logger.disableAll();

function clientOf(emulator, accessToken = TOKEN) {
  const client = createClient({
    baseUrl: emulator.server.url,
    accessToken,
    userId: BOT,
    deviceId: "DEVICE",
  });
  onTestFinished(() => client.stopClient());
  return client;
}

it("the emulator serves the calls of matrix-js-sdk, and the codec reads what that sends", async () => {
  const { emulator } = await setUp();
  const client = clientOf(emulator);
  expect([
    (await client.whoami()).user_id,
    (await client.getRoomIdForAlias(ALIAS)).room_id,
  ]).toEqual([BOT, ROOM]);
  const { event_id } = await client.sendHtmlMessage(ROOM, "hi", "<b>hi</b>");
  expect(
    codec.parseEvent(await client.fetchRoomEvent(ROOM, event_id)).message.at(0).styles,
  ).toMatchObject([{ style: "bold" }]);
  await client.sendEvent(ROOM, "m.reaction", {
    "m.relates_to": { rel_type: "m.annotation", event_id, key: "👍" },
  });
  expect(
    (await client.fetchRelations(ROOM, event_id, "m.annotation", "m.reaction")).chunk,
  ).toHaveLength(1);
  await client.sendTyping(ROOM, true, 1000);
  await client.redactEvent(ROOM, event_id);
  const { chunk } = await client.createMessagesRequest(ROOM, null, 1, Direction.Backward);
  expect(codec.parseEvent(chunk[0])).toMatchObject({
    name: "message_deleted",
    messageId: event_id,
  });

  const { content_uri } = await client.uploadContent(Buffer.from("一"), {
    name: "周报.txt",
    type: "text/plain",
  });
  const url = client.mxcUrlToHttp(content_uri, undefined, undefined, undefined, false, true, true);
  expect(await (await fetch(url, { headers: { authorization: `Bearer ${TOKEN}` } })).text()).toBe(
    "一",
  );
  expect([(await fetch(url)).status, emulator.media.get(content_uri).name]).toEqual([
    401,
    "周报.txt",
  ]);
  await expect(clientOf(emulator, "wrong").whoami()).rejects.toMatchObject({
    errcode: "M_UNKNOWN_TOKEN",
  });
});

it("matrix-js-sdk syncs from the emulator, and reads the adapter's reply, edit and thread as such", async () => {
  const { emulator, start } = await setUp();
  const root = emulator.say("root").event_id;
  const bot = await start();
  const client = clientOf(emulator);
  await client.startClient({ initialSyncLimit: 10 });
  await expect
    .poll(() => client.getRoom(ROOM)?.getMyMembership(), { timeout: 10_000 })
    .toBe("join");
  const receipt = await bot.send(room, [Reply(root), "first"]);
  await receipt.edit("second");
  const shown = () => client.getRoom(ROOM).findEventById(receipt.ids[0]);
  await expect.poll(() => shown()?.getContent().body, { timeout: 10_000 }).toBe("second");
  expect(shown().replyEventId).toBe(root);
  await bot.send({ ...room, thread: root }, "aside");
  expect(new MatrixEvent(emulator.log.at(-1)).threadRootId).toBe(root);
});
