import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { type DownloadPolicy, download } from "../../src/driver/files/download.js";
import { readAll } from "../../src/driver/files/file-content.js";
import { fileNameOf } from "../../src/driver/files/file-name.js";
import { failure, loopback, PATIENT, proxyServer, rawServer } from "./fixtures.js";

// Every name resolves to 127.0.0.1, so even a broken guard could reach only a test's own server.
const policy = (more: Partial<DownloadPolicy> = {}): DownloadPolicy => ({
  trusted: [],
  proxy: false,
  lookup: () => ["127.0.0.1"],
  ...more,
});
const fileServer = () => loopback({ request: () => ({ body: "data" }) });
const text = async (url: string, more?: Partial<DownloadPolicy>) =>
  Buffer.from(await readAll(await download({ url }, policy(more)))).toString();
const redirect = (location: string) => ({ status: 302, headers: { location } });

describe("the guard", () => {
  test.each(["127.0.0.1", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]", "localhost"])(
    "blocks %s before connecting",
    async (host) => {
      const server = await fileServer();
      const error = await failure(text(`http://${host}:${server.port}/SECRET`));
      expect(error.code).toBe("blocked");
      expect(inspect(error)).not.toContain("SECRET");
      expect(server.requests).toEqual([]);
    },
  );

  test.each(["file:///nothing-here", "data:,x", "nonsense"])("blocks %s", async (url) => {
    await expect(text(url)).rejects.toMatchObject({ code: "blocked" });
  });

  test("admits what the policy names, and no other port or range", async () => {
    const { port } = await fileServer();
    const url = `http://localhost:${port}/f`;
    for (const entry of ["localhost", `localhost:${port}`, "127.0.0.1", "127.0.0.0/8"]) {
      expect(await text(url, { allow: [entry] })).toBe("data");
    }
    expect(await text(url, { trusted: [`ws://localhost:${port}/api`] })).toBe("data");
    for (const more of [
      { allow: ["localhost:1", "127.1.0.0/16"] },
      { trusted: ["http://localhost:1"] },
    ]) {
      await expect(text(url, more)).rejects.toMatchObject({ code: "blocked" });
    }
  });

  test("blocks a name if any of its addresses is not allowed", async () => {
    const { port } = await fileServer();
    await expect(
      text(`http://localhost:${port}`, {
        allow: ["127.0.0.1/32"],
        lookup: () => ["127.0.0.1", "::1"],
      }),
    ).rejects.toMatchObject({ code: "blocked" });
  });

  test("connects to the address that it checked, also through a proxy", async () => {
    const [server, proxy] = await Promise.all([fileServer(), proxyServer()]);
    const lookup = vi.fn(() => ["127.0.0.1"]);
    for (const through of [false, proxy.url] as const) {
      expect(
        await text(`http://localhost:${server.port}`, {
          allow: ["127.0.0.1/32"],
          lookup,
          proxy: through,
        }),
      ).toBe("data");
    }
    expect(lookup).toHaveBeenCalledTimes(2);
    expect(proxy.tunnels[0]?.target).toBe(`127.0.0.1:${server.port}`);
    expect(server.requests[1]?.headers.host).toBe(`localhost:${server.port}`);
    // The system would resolve the name to where the server listens; the checked address has none.
    await expect(
      text(`http://localhost:${server.port}`, { allow: ["::1/128"], lookup: () => ["::1"] }),
    ).rejects.toMatchObject({ code: "not_sent" });
  });

  test("blocks a redirect from a trusted origin to a private one", async () => {
    const [first, second] = await Promise.all([fileServer(), fileServer()]);
    first.inject(redirect(second.url));
    await expect(text(first.url, { trusted: [first.url] })).rejects.toMatchObject({
      code: "blocked",
    });
    expect(second.requests).toEqual([]);
  });

  test("keeps credentials within their origin", async () => {
    const [first, second] = await Promise.all([fileServer(), fileServer()]);
    first.inject(redirect("/next"));
    first.inject(redirect(second.url));
    const headers = { Authorization: "SECRET", "X-Key": "SECRET", Accept: "image/png" };
    await readAll(await download({ url: first.url, headers }, policy({ allow: ["127.0.0.1"] })));
    expect(first.requests[1]?.headers.authorization).toBe("SECRET");
    expect(second.requests[0]?.headers.accept).toBe("image/png");
    expect(JSON.stringify(second.requests[0]?.headers)).not.toContain("SECRET");
  });
});

describe("the transfer", () => {
  const open = { allow: ["127.0.0.1"] };
  const endless = () => rawServer((_, response) => response.write("some bytes"));

  test("gives the name in raw UTF-8, the type and the size", async () => {
    const { url } = await rawServer(({ socket }) => {
      socket.end(
        'HTTP/1.1 200 OK\r\nContent-Disposition: attachment; filename="预算.xlsx"\r\nContent-Type: Text/CSV; charset=utf-8\r\nContent-Length: 2\r\n\r\nab',
      );
    });
    const file = await download({ url }, policy(open));
    expect(file).toMatchObject({ name: "预算.xlsx", mimeType: "text/csv", size: 2 });
    expect([...(await readAll(file))]).toEqual([97, 98]);
  });

  test("gives the platform's refusal", async () => {
    const server = await fileServer();
    server.inject({ status: 400, json: { expired: true } });
    await expect(text(server.url, open)).rejects.toMatchObject({
      code: "refused",
      status: 400,
      answer: { expired: true },
    });
  });

  test("ends a redirect loop", async () => {
    const { url } = await loopback({ request: () => redirect("/") });
    await expect(text(url, open)).rejects.toMatchObject({ code: "limit" });
  });

  test("limits a stated size at once, and an unstated one while reading", async () => {
    const small = { ...open, maxBytes: 3 };
    await expect(download({ url: (await fileServer()).url }, policy(small))).rejects.toMatchObject({
      code: "limit",
    });
    await expect(text((await endless()).url, small)).rejects.toMatchObject({ code: "limit" });
  });

  test("unpacks a compressed body, and limits what it unpacks to", async () => {
    const { url } = await loopback({
      request: () => ({ headers: { "content-encoding": "gzip" }, body: gzipSync("a".repeat(999)) }),
    });
    expect(await text(url, open)).toBe("a".repeat(999));
    await expect(text(url, { ...open, maxBytes: 500 })).rejects.toMatchObject({ code: "limit" });
  });

  test("does not pass a cut body off as whole", async () => {
    const { url } = await rawServer(({ socket }) =>
      socket.end("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab"),
    );
    await expect(text(url, open)).rejects.toMatchObject({ code: "outcome_unknown" });
  });

  test("meets its deadline in the resolver and in the body", async () => {
    const { url, port } = await endless();
    await expect(
      text(`http://localhost:${port}`, { timeout: 20, lookup: () => new Promise(() => {}) }),
    ).rejects.toThrow("timed out");
    await expect(text(url, { ...open, timeout: 100 })).rejects.toThrow("timed out");
  });

  test("frees the socket of an unread body on abort or discard", async () => {
    const { url, connections } = await endless();
    const stop = new AbortController();
    const aborted = await download({ url, signal: stop.signal }, policy(open));
    const { body } = await download({ url }, policy(open));
    stop.abort();
    if (!(body instanceof Uint8Array)) await body[Symbol.asyncIterator]().return?.();
    await expect.poll(() => connections.size, PATIENT).toBe(0);
    await expect(readAll(aborted)).rejects.toMatchObject({ code: "stopped" });
  });
});

test.each([
  ["attachment; filename=a.txt; filename*=UTF-8''%E9%A2%84%E7%AE%97.xlsx", "/", "预算.xlsx"],
  ["attachment; filename*=iso-8859-1'fr'caf%E9.txt", "/", "café.txt"],
  ["attachment; filename*=odd''x; filename=b.txt", "/", "b.txt"],
  ['inline; FILENAME="a; \\"b\\".txt"', "/", 'a; "b".txt'],
  ['attachment; filename="../../up.txt"', "/", "up.txt"],
  ['attachment; filename="caf\xe9 100%.txt"', "/", "café 100%.txt"],
  ['attachment; filename=".."', "/x/%E5%9B%BE.png?k=1", "图.png"],
  [undefined, "/", "file"],
])("%j at %s is named %s", (header, path, name) => {
  expect(fileNameOf(header, new URL(path, "http://localhost"))).toBe(name);
});
