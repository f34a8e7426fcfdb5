import { At, Audio, File, Image, Text, Video } from "unimessage";
import { describe, expect, it } from "vitest";
import { ALIAS, BOT, ROOM, USER } from "../../emulators/matrix/matrix.js";
import { room, setUp } from "./running.js";

const archive = File({ raw: Buffer.alloc(300), name: "backup.tar" });
const FORBID = { fallback: "forbid" } as const;

describe("a file that the homeserver does not take", () => {
  it("is not uploaded if it is over m.upload.size, and throws if it is alone", async () => {
    const { emulator, start, calls, texts } = await setUp();
    emulator.maxUpload = 299;
    const bot = await start();
    await expect(bot.send(room, archive)).rejects.toMatchObject({
      code: "limit",
      message: expect.stringMatching(/300 bytes.*299/),
    });
    await expect(bot.send(room, ["nightly", archive], FORBID)).rejects.toThrow();
    const { losses } = await bot.send(room, ["nightly", archive]);
    expect([texts(), losses, calls("/upload")]).toMatchObject([
      [expect.stringMatching(/nightly.*backup\.tar/s)],
      [{ type: "file" }],
      [],
    ]);
  });

  it("is uploaded at exactly the limit, which an older homeserver tells at another path", async () => {
    const { emulator, start, calls } = await setUp();
    emulator.maxUpload = 300;
    emulator.server.inject(
      { status: 404, json: { errcode: "M_UNRECOGNIZED" } },
      "/v1/media/config",
    );
    const { losses } = await (await start()).send(room, archive);
    expect([losses, emulator.media.size, calls("/v3/config").length]).toEqual([[], 1, 1]);
  });

  it.each([
    ["a proxy's limit", { status: 413, body: "<html>Request Entity Too Large</html>" }],
    ["a quota", { status: 400, json: { errcode: "M_RESOURCE_LIMIT_EXCEEDED" } }],
  ])("leaves the words and a note after %s", async (_, refusal) => {
    const { emulator, start, texts } = await setUp();
    const bot = await start();
    emulator.server.inject(refusal, "/upload", 2);
    await expect(bot.send(room, ["nightly", archive], FORBID)).rejects.toThrow();
    const { losses } = await bot.send(room, ["nightly", archive]);
    expect([texts(), losses]).toMatchObject([
      [expect.stringMatching(/nightly.*backup\.tar/s)],
      [{ type: "file" }],
    ]);
  });
});

it.each([
  Image({ raw: Buffer.from("49492a0008000000", "hex"), name: "scan.tiff" }),
  Audio({ raw: Buffer.from("#!AMR\n0000"), name: "memo.amr" }),
  Video({ raw: Buffer.from("FLV\x01 0000"), name: "clip.flv" }),
])("sends $name as a file, since clients cannot show it", async (media) => {
  const { emulator, start } = await setUp();
  const { losses } = await (await start()).send(room, media);
  expect([emulator.sent, losses]).toMatchObject([[{ msgtype: "m.file" }], [{ type: media.type }]]);
});

describe("a refused event", () => {
  it.each([
    ["at", At("user", USER, "Ada"), (content) => content["m.mentions"].user_ids],
    ["text", Text("https://example.org/deal"), ({ body }) => body.includes("https:")],
    ["file", archive, ({ url }) => url],
  ])("goes without the %s that a spam checker objects to", async (type, segment, isSpam) => {
    const { emulator, start, texts } = await setUp();
    emulator.isSpam = isSpam;
    const bot = await start();
    await expect(bot.send(room, ["look ", segment], FORBID)).rejects.toThrow();
    const { losses } = await bot.send(room, ["look ", segment]);
    expect([texts(), losses]).toMatchObject([[expect.stringMatching(/^look/)], [{ type }]]);
  });

  it("goes without its HTML if it is too large", async () => {
    const { emulator, start } = await setUp();
    const bot = await start();
    emulator.server.inject({ status: 413, json: { errcode: "M_TOO_LARGE" } }, "/send/", 2);
    await expect(bot.send(room, Text("big", "bold"), FORBID)).rejects.toThrow();
    const { losses } = await bot.send(room, Text("big", "bold"));
    expect([emulator.sent, losses.length]).toEqual([
      [{ msgtype: "m.notice", body: "big", "m.mentions": {} }],
      1,
    ]);
  });

  it("goes to the room if its thread's root is unknown", async () => {
    const { emulator, start } = await setUp();
    const { losses } = await (await start()).send({ ...room, thread: "$purged" }, "late");
    expect([emulator.sent[0]["m.relates_to"], losses]).toMatchObject([
      undefined,
      [{ type: "reply" }],
    ]);
  });

  it("names the new room after an upgrade, and makes an alias be looked up again", async () => {
    const { emulator, start, calls } = await setUp();
    const bot = await start();
    const alias = { id: ALIAS, kind: "group" } as const;
    await bot.send(alias, "a");
    const content = { replacement_room: "!next" };
    emulator.add({ type: "m.room.tombstone", state_key: "", content });
    await expect(bot.send(room, "b")).rejects.toThrow(/upgraded, and !next replaces it/);
    await expect(bot.send(alias, "c")).rejects.toMatchObject({ code: "refused" });
    expect(calls("/directory/")).toHaveLength(2);
  });
});

it("reports a send to an encrypted room as a loss, even if no sync showed the encryption", async () => {
  const { emulator, start } = await setUp({ webhook: { port: 0, secret: "unused" } });
  emulator.add({ type: "m.room.encryption", state_key: "", content: { algorithm: "m.megolm" } });
  const { losses } = await (await start()).send(room, "pin 0815");
  expect(losses).toMatchObject([{ reason: expect.stringContaining("without encryption") }]);
});

describe("recalling an edited message", () => {
  async function edited() {
    const run = await setUp();
    const receipt = await (await run.start()).send(room, "v1");
    for (const text of ["v2", "v3"]) await receipt.edit(text);
    return { ...run, receipt };
  }

  it("redacts the edits too, also when a response is lost", async () => {
    const { emulator, receipt, texts } = await edited();
    emulator.server.inject("cut-after", "/redact/");
    await receipt.recall();
    expect(texts()).toEqual([]);
  });

  it("does not wait for the edits that the rate limit holds back", async () => {
    const { emulator, receipt, texts } = await edited();
    const oldest = emulator.log.find(({ content }) => content.body === "* v2").event_id;
    const limited = { status: 429, json: { errcode: "M_LIMIT_EXCEEDED", retry_after_ms: 150 } };
    emulator.server.inject(limited, `/redact/${encodeURIComponent(oldest)}/`);
    await receipt.recall();
    expect(texts()).toEqual(["* v2"]);
    await expect.poll(texts).toEqual([]);
  });

  it("tells the app of neither the edits nor their redaction", async () => {
    const { emulator, receipt, events } = await edited();
    const [id] = receipt.ids;
    await receipt.recall();
    emulator.member(ROOM, BOT, { membership: "join", displayname: "Last" });
    await expect
      .poll(() => events.slice(1))
      .toMatchObject(expect.arrayContaining([expect.objectContaining({ name: "member_updated" })]));
    const about = events.filter(({ name }) => /^message_(?:edited|deleted)$/.test(name));
    expect(about).toMatchObject([{ name: "message_deleted", messageId: id }]);
  });
});

it.each([
  ["a thread whose root is unknown", {}, { ...room, thread: "$purged" }, "late"],
  ["a mention in a notice", { msgtype: "m.notice" }, room, At("user", USER, "Ada")],
])("sends nothing for %s, if fallback is forbidden", async (_, config, target, message) => {
  const { emulator, start } = await setUp(config);
  await expect((await start()).send(target, message, FORBID)).rejects.toMatchObject({
    code: "loss",
  });
  expect(emulator.sent).toEqual([]);
});

it("sends nothing to an encrypted room, if fallback is forbidden", async () => {
  const { emulator, start } = await setUp();
  emulator.add({ type: "m.room.encryption", state_key: "", content: { algorithm: "m.megolm" } });
  await expect((await start()).send(room, "pin 4711", FORBID)).rejects.toMatchObject({
    code: "loss",
  });
  expect(emulator.sent).toEqual([]);
});
