import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, describe, expect, it, onTestFinished } from "vitest";
import { localPath } from "../../src/bot/media/open.js";
import { File, Image, readAll, UniMessage } from "../../src/index.js";
import { Loopback } from "../emulators/loopback.js";
import { failure, fakePlatform, group, said, started, startRuntime, stopAll } from "./fake.js";

const PNG = Buffer.from("89504e470d0a1a0a0000000d49484452", "hex");
const folder = mkdtempSync(join(tmpdir(), "unimessage-"));
const path = join(folder, "周报 (终).pdf");
writeFileSync(path, "report");
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(stopAll);

async function serve(request) {
  const server = await Loopback.start({ request });
  onTestFinished(() => server.close());
  return server;
}
/** Node's server decodes this header once, so UTF-8 bytes reach the wire when encoded twice. */
const latin1 = (text) => Buffer.from(text).toString("latin1");
const files = (fake) => [...fake.messages.values()].flatMap((message) => message.files);

describe("a file's name and type", () => {
  it.each([
    [File({ raw: PNG, name: "q3.json" }), "q3.json", "application/json"],
    [Image({ raw: PNG }), "image.png", "image/png"],
    [Image({ url: "data:image/gif;base64,AAAA" }), "image.gif", "image/gif"],
    [File({ raw: Buffer.from([1, 2]) }), "file.bin", "application/octet-stream"],
    [File({ path }), "周报 (终).pdf", "application/pdf"],
    [File({ url: pathToFileURL(path).href }), "周报 (终).pdf", "application/pdf"],
  ])("come from the segment or its bytes (case %#)", async (media, name, mimeType) => {
    const fake = await started();
    await fake.bot.send(group, media);
    expect(files(fake)).toMatchObject([{ name, mimeType }]);
  });

  it.each([
    [`attachment; filename="${latin1(latin1("预算.xlsx"))}"`, "预算.xlsx"],
    ["attachment; filename=notes.kdbx9", "notes.kdbx9"],
    ["inline", "file.png"],
  ])("come from a download with the header %j", async (header, name) => {
    const { url } = await serve(() => ({ headers: { "content-disposition": header }, body: PNG }));
    const { bot } = await started({ config: { apiRoot: url } });
    const file = await bot.download(File({ url: `${url}/get` }));
    expect([file.name, Buffer.from(await readAll(file))]).toEqual([name, PNG]);
  });

  it("of a picture are not those of the script that served it", async () => {
    const { url } = await serve(() => ({ headers: { "content-type": "image/png" }, body: PNG }));
    const fake = await started({ config: { apiRoot: url } });
    await fake.bot.send(group, [Image({ url: `${url}/view.php` }), Image({ url: `${url}/a.png` })]);
    expect(files(fake).map(({ name }) => name)).toEqual(["image.png", "a.png"]);
  });

  it("reads a Windows file URL as a Windows path", () => {
    expect(localPath("file:///C:/pics/a%20b.png", true)).toBe("C:\\pics\\a b.png");
  });
});

describe("the guards", () => {
  it.each([{ path }, { url: pathToFileURL(path).href }])(
    "keep %j from outside unread",
    async (at) => {
      const fake = await started();
      await fake.bot.receive(said(1, "", { segments: [File(at)] }));
      const stored = JSON.parse(JSON.stringify(new UniMessage(File(at))));
      for (const message of [fake.events[0].message, UniMessage.fromJSON(stored)]) {
        await expect(fake.bot.download(message.at(0))).rejects.toMatchObject({ code: "blocked" });
        await fake.bot.send(group, message).catch((error) => expect(error.code).toBe("blocked"));
      }
      expect(files(fake)).toEqual([]);
      await fake.bot.send(group, UniMessage.fromJSON(stored, { allowLocalFiles: true }));
      expect(files(fake)).toMatchObject([{ body: "report" }]);
    },
  );

  it("refuse loopback by address, name and redirect, unless it is allowed", async () => {
    const inner = await serve(() => ({ body: "inner" }));
    const own = await serve(() => ({ status: 302, headers: { location: inner.url } }));
    const lookup = () => ["127.0.0.1"];
    const config = { apiRoot: own.url };
    const strict = await started({ config }, { downloads: { lookup } });
    const urls = [inner.url, `http://files.test:${inner.port}`, own.url];
    for (const url of urls) {
      await expect(strict.bot.download(File({ url }))).rejects.toMatchObject({ code: "blocked" });
    }
    expect(inner.requests).toEqual([]);
    const allow = [`127.0.0.1:${inner.port}`];
    const open = await started({ config }, { downloads: { lookup, allow } });
    for (const url of urls) await open.bot.send(group, File({ url }));
    expect(files(open).map(({ body }) => body)).toEqual(["inner", "inner", "inner"]);
  });

  it("refuse a download past the size limit", async () => {
    const { url } = await serve(() => ({ body: "x".repeat(11) }));
    const { bot } = await started({ config: { apiRoot: url } }, { downloads: { maxBytes: 10 } });
    await expect(bot.send(group, File({ url }))).rejects.toMatchObject({ code: "limit" });
  });
});

describe("media from another bot", () => {
  async function pair(request, api = {}) {
    const server = await serve(request);
    const locate = async (_media, fresh) => ({ url: `${server.url}/${fresh ? "new" : "old"}` });
    const from = fakePlatform({ platform: "a", api: { locate }, config: { apiRoot: server.url } });
    const to = fakePlatform({ platform: "b", api });
    const { events } = await startRuntime([from, to]);
    await from.bot.receive(said(1, "", { segments: [File({ id: "f", name: "图.bin" })] }));
    return { server, from, to, forward: () => to.bot.send(group, events[0].message) };
  }

  it("is fetched by the bot that received it, even while that reconnects", async () => {
    const { from, to, forward } = await pair(() => ({ body: "bytes" }));
    from.host.disconnect(from.bot);
    expect((await forward()).losses).toEqual([]);
    expect(files(to)).toMatchObject([{ name: "图.bin", body: "bytes" }]);
  });

  it("has a refused address renewed once", async () => {
    const { server, to, forward } = await pair(() => ({ body: "bytes" }));
    server.inject({ status: 400 });
    await forward();
    expect(files(to)).toHaveLength(1);
    server.inject({ status: 401 }, undefined, 2);
    expect((await forward()).losses).toMatchObject([{ reason: expect.stringContaining("401") }]);
    expect(server.requests.map((one) => one.path)).toEqual(["/old", "/new", "/old", "/new"]);
  });

  it("is fetched again after a 5xx, since the send had not left", async () => {
    const { server, to, forward } = await pair(() => ({ body: "bytes" }));
    server.inject({ status: 502 });
    await forward();
    expect(files(to)).toMatchObject([{ body: "bytes" }]);
  });

  it("has its download closed when the send fails before reading it", async () => {
    const send = async (_target, { uploads }, context) => {
      await context.open(uploads[0].media);
      throw failure("refused");
    };
    const { server, forward } = await pair(() => ({ body: Buffer.alloc(30_000_000) }), { send });
    await expect(forward()).rejects.toMatchObject({ code: "refused" });
    await expect.poll(() => server.connections.size).toBe(0);
  });
});
