import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, describe, expect, test } from "vitest";
import {
  adapterConfig,
  defineAdapter,
  defineCodec,
  describeSegment,
  importedMessage,
  isOtherFormat,
} from "../../src/adapter/index.js";
import { BotRuntime } from "../../src/bot/runtime.js";
import { PlatformError } from "../../src/error.js";
import { At, AtAll, Button, File, Image, Reply, readAll, Text, Video } from "../../src/index.js";
import { picture } from "../codec/pictures.js";
import { group } from "./fake.js";

const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

const link = (label, url) => Text(label, { style: "link", url });
const no = (content, code = "refused") =>
  new PlatformError(code, `No ${content}.`, { answer: content });

/** With `apart`, a draft's words and each of its files are calls of their own. */
function pickyCodec(apart, file = "attached") {
  return defineCodec({
    platform: "picky",
    capabilities: {
      maxText: { size: 60, unit: "utf16" },
      styles: ["bold", "link"],
      mentions: ["user", "all"],
      media: {
        image: { placement: "attached", max: 3, maxBytes: 5000 },
        video: { placement: "alone" },
        ...(file && { file: { placement: file } }),
      },
      reply: true,
      buttons: {
        maxRows: 2,
        maxPerRow: 2,
        maxLabel: { size: 20, unit: "utf16" },
        maxData: { size: 8, unit: "utf16" },
        maxUrl: { size: 99, unit: "utf16" },
      },
      actions: ["edit", "recall"],
    },
    refuse(one) {
      if (one.type !== "image") return undefined;
      if (isOtherFormat(one, ["png", "jpg"])) return "a picture must be PNG or JPEG";
      return one.height > 900 ? "the picture is too tall" : undefined;
    },
    parseEvent: () => undefined,
    import: () => importedMessage("picky", []),
    render({ body, blocks, reply, buttons }) {
      const words = {
        text: body.map(describeSegment).join(""),
        styles: body.flatMap(({ styles = [] }) => styles.map(({ style }) => style)),
        mentions: body.filter(({ type }) => type !== "text").map(({ type }) => type),
        reply: reply?.id,
        buttons: buttons.flat().map(({ label, url }) => url ?? label),
      };
      const call = (params, media) => ({
        action: "post",
        params: { ...params, media: media.map(({ type, url }) => (url ? `${type} by URL` : type)) },
        uploads: media
          .flatMap((one) => [one, ...(one.thumbnail ? [one.thumbnail] : [])])
          .filter(({ url }) => !url)
          .map((one) => ({ field: "file", media: one })),
      });
      if (!apart || blocks.length === 0) return call(words, blocks);
      const files = blocks.map((one) => call({ text: "" }, [one]));
      return body.length > 0 ? [call(words, []), ...files] : files;
    },
  });
}

/** A platform that throws what `judge` gives for a call's params, and else shows them. */
async function picky(
  judge = (_params) => undefined,
  { apart = false, file, check, ...options } = {},
) {
  const shown = [];
  const tried = [];
  const take = async ({ params, uploads }, context) => {
    tried.push(params);
    if (params.reply === "0")
      context.lose({ type: "reply", kind: "dropped", reason: "it is gone" }, { ahead: true });
    const sizes = [];
    for (const { media } of uploads) sizes.push((await readAll(await context.open(media))).length);
    const error = await judge({ ...params, sizes });
    if (error) throw error;
    return { ...params, sizes };
  };
  const api = {
    id: "me",
    call: async () => undefined,
    send: async (_target, part, context) => String(shown.push(await take(part, context)) - 1),
    edit: async (_target, id, part, context) => void shown.splice(id, 1, await take(part, context)),
    check,
    refusedContent: ({ answer }) => answer,
  };
  const adapter = defineAdapter({
    codec: pickyCodec(apart, file),
    config: adapterConfig({}),
    start: async (host) => void host.connect(api),
  })({ proxy: false, retries: 0 });
  const quiet = { debug() {}, info() {}, warn() {}, error() {} };
  const runtime = new BotRuntime(
    { adapters: [adapter], logger: quiet, ...options },
    { handle: () => undefined },
  );
  await runtime.start();
  cleanUps.push(() => runtime.stop(0));
  return {
    bot: runtime.registry.bots[0],
    runtime,
    shown,
    tried,
    texts: () => shown.map(({ text }) => text),
  };
}

/** Serves these files by name. Any other is a 404, and "cut" breaks off. */
async function fileServer(files) {
  const server = createServer(({ url }, response) => {
    const body = files[url.slice(1)];
    if (url === "/cut") {
      response.writeHead(200, { "content-length": 4000 });
      return void response.write(picture("png", 4, 4, 900), () => response.destroy());
    }
    response.writeHead(body ? 200 : 404).end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  cleanUps.push(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  return { url: (name) => `http://${host}/${name}`, downloads: { allow: [host] } };
}

function onDisk(name, bytes) {
  const folder = mkdtempSync(join(tmpdir(), "refusals-"));
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

const noLinks = ({ styles }) => styles.includes("link") && no("link");
const noUrls = ({ media }) => media.some((one) => one.endsWith("URL")) && no("mediaSource");
const brief = ({ losses }) => losses.map(({ index, type, kind }) => `${index} ${type} ${kind}`);

describe("a part that the platform refuses", () => {
  test.each([
    [
      "a link",
      ["Open ", link("it", "http://wiki/a"), Text("!", "bold")],
      noLinks,
      { text: "Open it (http://wiki/a)!", styles: ["bold"] },
      ["1 text degraded"],
    ],
    [
      "an address in its text",
      [Text("See https://a.example/b?c=1, 或www.b.example。", "bold")],
      ({ text }) => text.includes(".example") && no("address"),
      { text: "See [link], 或[link]。" },
      ["0 text degraded"],
    ],
    [
      "its markup",
      [Text("Loud", "bold")],
      ({ styles }) => styles.length > 0 && no("style"),
      { text: "Loud", styles: [] },
      ["0 text degraded"],
    ],
    [
      "its quote",
      [Reply("7"), "Done."],
      ({ reply }) => reply && no("reply"),
      { text: "Done.", reply: undefined },
      ["0 reply dropped"],
    ],
    [
      "a mention of everyone",
      [At("user", "5", "Bo"), " ", AtAll(), " go"],
      ({ mentions }) => mentions.includes("atAll") && no("mention"),
      { text: "@Bo @everyone go", mentions: ["at"] },
      ["2 atAll degraded"],
    ],
    [
      "a link button",
      ["Pick", Button("Yes", { data: "y" }), Button("Docs", { url: "http://wiki/" })],
      ({ buttons }) => buttons.includes("http://wiki/") && no("button"),
      { text: "Pick\nDocs", styles: ["link"], buttons: ["Yes"] },
      ["2 button degraded"],
    ],
    [
      "a picture's type",
      ["Scan", Image({ raw: picture("png", 4, 4) })],
      ({ media }) => media.includes("image") && no("mediaType"),
      { text: "Scan", media: ["file"] },
      ["1 image degraded"],
    ],
    [
      "a file of any type",
      ["Scan", Image({ raw: picture("png", 4, 4), name: "p1.png" })],
      ({ media }) => media.length > 0 && no("mediaType"),
      { text: "Scan\n[file]p1.png", media: [] },
      ["1 image degraded", "1 image degraded"],
    ],
    [
      "one of several suspects",
      [Reply("7"), At("user", "5", "Bo"), " hi"],
      ({ mentions }) => mentions.length > 0 && no(["link", "mention", "reply"]),
      { text: "@Bo hi", reply: "7", mentions: [] },
      ["1 at degraded"],
    ],
  ])("for %s goes without it", async (_what, message, judge, wanted, losses) => {
    const { bot, shown } = await picky(judge);
    expect(brief(await bot.send(group, message))).toEqual(losses);
    expect(shown).toMatchObject([wanted]);
    await expect(bot.send(group, message, { fallback: "forbid" })).rejects.toMatchObject({
      code: "refused",
    });
    expect(shown).toHaveLength(1);
  });

  test("has the platform's words in its loss", async () => {
    const { bot } = await picky(noLinks);
    const { losses } = await bot.send(group, link("it", "http://wiki/"));
    expect(losses[0].reason).toBe("the platform refused a link (No link)");
  });

  test("keeps its place among the message's parts and before the chat's next send", async () => {
    const { bot, texts } = await picky(noLinks);
    const [first, last] = ["a", "z"].map((letter) => letter.repeat(58));
    const middle = [`${"m".repeat(50)} `, link("x", "http://wiki/long-name")];
    const sent = bot.send(group, [first, "\n\n", middle, "\n\n", last]);
    await bot.send(group, "next");
    const expected = [first, `${"m".repeat(50)} x`, "(http://wiki/long-name)", last, "next"];
    expect(texts().map((text) => text.trim())).toEqual(expected);
    expect((await sent).ids).toEqual(["0", "1", "2", "3"]);
  });

  test("does not repeat the words that an earlier call of its draft carried", async () => {
    const judge = ({ media }) => media.length > 0 && no("media");
    const { bot, texts } = await picky(judge, { apart: true });
    await bot.send(group, ["Report", File({ raw: Uint8Array.of(1), name: "r.pdf" })]);
    expect(texts()).toEqual(["Report", "[file]r.pdf"]);
  });

  test("for its buttons becomes a list whose numbers go on from an earlier one", async () => {
    const { bot, texts } = await picky(({ buttons }) => buttons.length > 0 && no("button"));
    const choices = [Button("Tea", { data: "far too long" }), Button("Milk", { data: "m" })];
    await bot.send(group, ["Pick", choices]);
    expect(texts()).toEqual(["Pick\n1. Tea\n2. Milk"]);
  });

  test.each([
    ["an unknown outcome", no("link", "outcome_unknown"), "outcome_unknown"],
    ["a refusal that the adapter cannot name", no(undefined), "refused"],
    ["a refusal of something that it does not hold", no("button"), "refused"],
  ])("is not sent again after %s", async (_what, error, code) => {
    const { bot, tried } = await picky(() => error);
    await expect(bot.send(group, link("it", "http://wiki/"))).rejects.toMatchObject({ code });
    expect(tried).toHaveLength(1);
  });

  test("in an edit is replaced too", async () => {
    const { bot, texts } = await picky(noLinks);
    const receipt = await bot.send(group, "…");
    await receipt.edit(["Open ", link("it", "http://wiki/")]);
    expect([texts(), brief(receipt)]).toEqual([["Open it (http://wiki/)"], ["1 text degraded"]]);
  });

  test("in a stream is replaced in drafts and in the final text, and is one loss", async () => {
    const { bot, texts } = await picky(
      (params) => noLinks(params) || (params.reply && no("reply")),
    );
    async function* model() {
      yield "Open [it](http://wiki/)";
      await expect.poll(texts).toEqual(["Open it (http://wiki/)"]);
      yield " now.";
    }
    const { losses } = await bot.stream(group, model(), { interval: 0, prefix: Reply("7") });
    expect(texts()).toEqual(["Open it (http://wiki/) now."]);
    expect(losses.map(({ type }) => type).sort()).toEqual(["reply", "text"]);
  });

  test("in a stream is left out of later drafts without another refusal", async () => {
    const { bot, texts, tried } = await picky(noLinks);
    async function* model() {
      yield "[it](http://wiki/)";
      for (const letter of "abcde") {
        yield ` ${letter}`;
        await expect.poll(() => texts()[0]?.at(-1)).toBe(letter);
      }
    }
    await bot.stream(group, model(), { interval: 0 });
    expect(texts()).toEqual(["it (http://wiki/) a b c d e"]);
    // One draft and the final text.
    expect(tried.filter(noLinks)).toHaveLength(2);
  });

  test("as a draft is not tried again until there is new text", async () => {
    const { bot, texts, tried } = await picky(({ text }) => text.endsWith("7.") && no(undefined));
    async function* model() {
      yield "At 127.";
      await new Promise((resolve) => setTimeout(resolve, 900));
      yield "0.0.1 it is";
    }
    await bot.stream(group, model(), { interval: 0 });
    expect([tried.length, texts()]).toEqual([2, ["At 127.0.0.1 it is"]]);
  });
});

test("a loss that the adapter sees coming is reported, or forbidden before the call", async () => {
  const { bot, texts } = await picky();
  expect(brief(await bot.send(group, [Reply("0"), "One"]))).toEqual(["0 reply dropped"]);
  const forbidden = bot.send(group, [Reply("0"), "Two"], { fallback: "forbid" });
  await expect(forbidden).rejects.toMatchObject({ code: "loss" });
  expect(texts()).toEqual(["One"]);
});

describe("a medium", () => {
  test("whose URL the platform cannot reach is uploaded, which loses nothing", async () => {
    const { url, downloads } = await fileServer({ a: picture("png", 4, 4, 100) });
    const { bot, shown } = await picky(noUrls, { downloads, fallback: "forbid" });
    expect((await bot.send(group, ["Chart", Image({ url: url("a") })])).losses).toEqual([]);
    expect(shown).toMatchObject([{ text: "Chart", media: ["image"], sizes: [100] }]);
  });

  test.each(["gone", "cut"])("that is %s becomes a note, and the others go", async (name) => {
    const { url, downloads } = await fileServer({ a: picture("png", 4, 4, 100) });
    const { bot, shown } = await picky(noUrls, { downloads });
    const pictures = [Image({ url: url("a") }), Image({ url: url(name), name: "b.png" })];
    expect(brief(await bot.send(group, ["Charts", pictures]))).toEqual(["2 image degraded"]);
    expect(shown.flatMap(({ sizes }) => sizes)).toEqual([100]);
    expect(shown.map(({ text }) => text.trim())).toEqual(["Charts", "[image]b.png"]);
  });

  test("at an address that downloads may not reach becomes a note that hides it", async () => {
    const { url } = await fileServer({ a: picture("png", 4, 4) });
    const { bot, texts } = await picky(noUrls);
    const { losses } = await bot.send(group, ["Chart", Image({ url: url("a") })]);
    expect(texts()).toEqual(["Chart\n[image]"]);
    expect(losses[0].reason).toMatch(/could not be fetched.*allow/);
  });

  test("that cannot be fetched and has no words with it throws", async () => {
    const { url, downloads } = await fileServer({});
    const { bot, shown } = await picky(noUrls, { downloads });
    await expect(bot.send(group, Image({ url: url("gone") }))).rejects.toThrow(/404/);
    expect(shown).toEqual([]);
  });

  test.each([
    ["larger", picture("png", 4, 4, 6000), /larger than 5000/],
    ["taller", picture("jpg", 4, 901), /too tall/],
    ["of another format", picture("webp", 4, 4), /PNG or JPEG/],
  ])("that is %s than it was declared goes as a file", async (_what, bytes, reason) => {
    const { url, downloads } = await fileServer({ "a.png": bytes });
    const { bot, shown } = await picky(noUrls, { downloads });
    const declared = { name: "a.png", mimeType: "image/png", size: 9, width: 4, height: 4 };
    for (const source of [
      { raw: bytes },
      { path: onDisk("a.png", bytes) },
      { url: url("a.png") },
    ]) {
      const message = ["Scan", Image({ ...declared, ...source })];
      const { losses } = await bot.send(group, message);
      expect(losses).toMatchObject([
        { index: 1, type: "image", reason: expect.stringMatching(reason) },
      ]);
      expect(shown.splice(0)).toMatchObject([
        { text: "Scan", media: ["file"], sizes: [bytes.length] },
      ]);
      await expect(bot.send(group, message, { fallback: "forbid" })).rejects.toMatchObject({
        code: "loss",
      });
    }
  });

  test("whose bytes are fine goes as a picture, whatever was declared", async () => {
    const { bot, shown } = await picky();
    const raw = picture("png", 4, 4);
    const { losses } = await bot.send(group, Image({ raw, name: "a.webp", height: 5000 }));
    expect([losses, shown[0].media]).toEqual([[], ["image"]]);
  });

  test.each([{ size: 7e9 }, { name: "b.webp" }, { height: 5000 }])(
    "in a local file that is fine goes as a picture, although it declares %o",
    async (declared) => {
      const { bot, shown } = await picky();
      const path = onDisk("b.png", picture("png", 4, 4));
      const { losses } = await bot.send(group, Image({ path, ...declared }));
      expect([losses, shown[0].media]).toEqual([[], ["image"]]);
    },
  );

  test.each([
    "<!DOCTYPE html><title>Gone</title>",
    '{"error":1}',
    "%PDF-1.7",
    "PK\x03\x04",
    "\x1f\x8b\x08",
    "\0\0\x01\0\x01\0",
  ])("that begins with %j is no picture, and goes as a file", async (start) => {
    const { bot, shown } = await picky();
    const receipt = await bot.send(group, Image({ raw: Buffer.from(start, "latin1") }));
    expect([brief(receipt), shown[0].media]).toEqual([["0 image degraded"], ["file"]]);
  });

  test("that is refused among others is found, and the others go as they are", async () => {
    const { bot, shown } = await picky(({ sizes }) => sizes.includes(200) && no("media"));
    const pictures = [100, 200, 300].map((size) => Image({ raw: picture("png", 4, 4, size) }));
    expect(brief(await bot.send(group, ["Scans", pictures]))).toEqual(["2 image degraded"]);
    expect(shown).toMatchObject([
      { text: "Scans", sizes: [100] },
      { text: "[image]", sizes: [] },
      { text: "", sizes: [300] },
    ]);
  });

  test("becomes a note where the chat has no room for a further message", async () => {
    const check = (_target, parts) => {
      if (shown.length + parts.length > 3) throw no("room", "limit");
    };
    const judge = ({ media }) => media.includes("image") && no("mediaType");
    const { bot, shown } = await picky(judge, { check, file: "alone" });
    const scan = (size) => Image({ raw: picture("png", 4, 4, size) });
    await bot.send(group, ["One", scan(100), "Two", scan(200)]);
    expect(shown.map(({ text, media }) => text || media[0])).toEqual([
      "One",
      "file",
      "Two\n[image]",
    ]);
  });

  test.each([
    [{ degrade: { image: () => "(no chart)" } }, ["(no chart)"]],
    [{ fallback: "text" }, ["[image]"]],
    [{ fallback: "ignore" }, []],
  ])("that cannot be fetched and is alone follows %o", async (options, expected) => {
    const { url, downloads } = await fileServer({});
    const { bot, texts } = await picky(noUrls, { downloads });
    const { losses } = await bot.send(group, Image({ url: url("gone") }), options);
    expect([texts(), losses.length]).toEqual([expected, 1]);
  });

  test("that was received and is refused alone becomes a note with its name", async () => {
    const { bot, texts } = await picky(({ media }) => media.length > 0 && no("media"));
    const file = File({ raw: Uint8Array.of(1), name: "minutes.odt" });
    await expect(bot.send(group, file)).rejects.toMatchObject({ code: "refused" });
    await bot.send(group, { ...file, origin: { platform: "picky", native: null } });
    expect(texts()).toEqual(["[file]minutes.odt"]);
  });

  test("shows no secret of the app in any stand-in", async () => {
    const { bot, runtime } = await picky();
    runtime.secrets.keep("k-93017");
    const url = "https://a.example/k-93017/b";
    const audio = { type: "audio", url };
    const textOf = (message, options) => bot.export(message, options).parts[0].params.text;
    const degrade = { audio: (one) => one.url };
    const hidden = "https://a.example/[secret]/b";
    expect(textOf(audio, { degrade })).toBe(hidden);
    expect(textOf(link("b", url.replace("https", "ftp")))).toBe(
      `b (${hidden.replace("https", "ftp")})`,
    );
    const { bot: noFiles, runtime: other } = await picky(undefined, { file: null });
    other.secrets.keep("k-93017");
    expect(noFiles.export(audio).parts[0].params.text).toBe("[audio]");
  });

  test("goes without a cover that is not what it was declared", async () => {
    const { bot, shown } = await picky();
    const thumbnail = Image({ path: onDisk("c.png", picture("webp", 4, 4)) });
    const receipt = await bot.send(group, Video({ raw: Uint8Array.of(1, 2), thumbnail }));
    expect([brief(receipt), shown[0].sizes]).toEqual([["0 video degraded"], [2]]);
  });
});
