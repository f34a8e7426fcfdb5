import { once } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import type { SocketAcceptor } from "../../src/driver/server/route.js";
import {
  handleFetch,
  type RouteHandlers,
  type ServeOptions,
  serve,
  type WebhookHandler,
} from "../../src/driver/server/server.js";
import { freePort } from "../emulators/loopback.js";
import { chunks, loopback, PATIENT, spyLogger } from "./fixtures.js";

async function start(handlers: RouteHandlers, options: Partial<ServeOptions> = {}) {
  const logger = spyLogger();
  const served = await serve(
    { port: 0, path: "/hook", authenticated: false, logger, ...options },
    handlers,
  );
  onTestFinished(() => served.close());
  return { ...served, logger };
}

const says = (body: string) => ({ request: () => ({ body }) });
const textAt = async (url: string) => (await fetch(url)).text();

describe.each(["serve", "handleFetch"])("%s", (way) => {
  async function post(request: WebhookHandler, init: RequestInit) {
    const { url, logger } = await start({ request }, { maxBody: 8 });
    const asked = new Request(`${url}?a=1`, { method: "POST", duplex: "half", ...init });
    const response = await (way === "serve"
      ? fetch(asked)
      : handleFetch(asked, request, { logger, maxBody: 8 }));
    return { response, logger };
  }

  test("hands over the raw request, and sends JSON", async () => {
    const { response } = await post(
      ({ method, path, query, headers, body, text }) => ({
        status: 202,
        json: [method, path, query.get("a"), headers["x-sig"], [...body], text],
      }),
      { headers: { "X-Sig": "s" }, body: "é" },
    );
    expect([response.status, response.headers.get("content-type")]).toEqual([
      202,
      "application/json",
    ]);
    expect(await response.json()).toEqual(["POST", "/hook", "1", "s", [195, 169], "é"]);
  });

  test("refuses an oversized body, whole or streamed", async () => {
    const handler = vi.fn(() => ({}));
    for (const body of ["123456789", chunks("12345", "6789")]) {
      expect((await post(handler, { body })).response.status).toBe(413);
    }
    expect(handler).not.toHaveBeenCalled();
  });

  test.each<[string, WebhookHandler]>([
    ["throws", () => Promise.reject(new Error("private detail"))],
    ["gives a malformed header", () => ({ headers: { a: "b\nc" }, body: "x" })],
  ])("answers an empty 500 and logs when the handler %s", async (_, handler) => {
    const { response, logger } = await post(handler, {});
    expect([response.status, await response.text()]).toEqual([500, ""]);
    expect(logger.error).toHaveBeenCalledOnce();
  });

  test("sends no body with a 204", async () => {
    const { response } = await post(() => ({ status: 204, json: {} }), {});
    expect([response.status, await response.text()]).toEqual([204, ""]);
  });
});

describe("sharing", () => {
  test("routes by exact path, then longest prefix, and frees the port with the last route", async () => {
    const port = await freePort();
    const routes = await Promise.all(
      ["/a/*", "/a/b/*", "/a/b"].map((path) => start(says(path), { port, path })),
    );
    const at = (path: string) => textAt(`http://127.0.0.1:${port}${path}`);
    expect(await Promise.all(["/a", "/a/x", "/a/b/c", "/a/b", "/ab"].map(at))).toEqual([
      "/a/*",
      "/a/*",
      "/a/b/*",
      "/a/b",
      "",
    ]);
    await routes[2]?.close();
    await routes[2]?.close();
    expect(await at("/a/b")).toBe("/a/b/*");
    await Promise.all(routes.map(({ close }) => close()));
    expect((await loopback({}, port)).port).toBe(port);
  });

  test("names a taken port, a taken path and a malformed path", async () => {
    await expect(start(says(""), { port: (await loopback()).port })).rejects.toThrow(
      "port is in use",
    );
    const { url } = await start(says("first"));
    await expect(start(says(""), { port: Number(new URL(url).port) })).rejects.toThrow(
      "Another adapter",
    );
    await expect(start(says(""), { path: "hook" })).rejects.toThrow("malformed");
    expect(await textAt(url)).toBe("first");
  });

  test("refuses a public host without a secret", async () => {
    // No such port exists, so a broken check could not bind either.
    await expect(start(says(""), { host: "0.0.0.0", port: -1 })).rejects.toMatchObject({
      code: "config",
      message: expect.stringContaining("without a secret"),
    });
  });

  test("close answers a request in flight, and cuts one that hangs", async () => {
    const waiting = new Map<string, (response: { body: string }) => void>();
    const { url, close } = await start({
      request: ({ query }) => new Promise((resolve) => waiting.set(query.toString(), resolve)),
    });
    const answers = Promise.allSettled([textAt(`${url}?n=1`), textAt(`${url}?n=2`)]);
    await expect.poll(() => waiting.size, PATIENT).toBe(2);
    const closed = close();
    waiting.get("n=1")?.({ body: "done" });
    await closed;
    expect(await answers).toMatchObject([{ value: "done" }, { status: "rejected" }]);
  });
});

describe("sockets", () => {
  const echo: SocketAcceptor = {
    authorize: () => undefined,
    open: (socket) => ({ message: (data) => socket.send(data) }),
  };

  test("picks a protocol, keeps text and bytes apart, and says goodbye on close", async () => {
    const { url, close } = await start({ socket: { ...echo, protocol: (offered) => offered[1] } });
    const peer = new WebSocket(url, ["a", "b"]);
    await once(peer, "open");
    expect(peer.protocol).toBe("b");
    for (const data of ["é", Buffer.from([255])]) {
      peer.send(data);
      expect(await once(peer, "message")).toEqual([Buffer.from(data), typeof data !== "string"]);
    }
    expect((await fetch(url)).status).toBe(426);
    const [[code]] = await Promise.all([once(peer, "close"), close()]);
    expect(code).toBe(1001);
  });

  test.each([
    [401, () => 401],
    [500, () => JSON.parse("{")],
  ])("refuses with %i before the upgrade", async (status, authorize) => {
    const open = vi.fn(echo.open);
    const { url } = await start({ socket: { authorize, open } });
    await expect(once(new WebSocket(url), "open")).rejects.toThrow(String(status));
    expect(open).not.toHaveBeenCalled();
  });

  test.each([
    ["https://page.test", false, 403],
    ["null", false, 403],
    ["http://localhost:3000", false, 200],
    ["https://page.test", true, 200],
  ])("the origin %s, with authenticated %s, gets %i", async (origin, authenticated, status) => {
    const { url } = await start({ socket: echo, ...says("") }, { authenticated });
    const upgraded = await once(new WebSocket(url, { origin }), "open").then(() => "200", String);
    expect(upgraded).toContain(String(status));
    expect((await fetch(url, { method: "POST", headers: { origin } })).status).toBe(status);
  });

  test("says goodbye with the acceptor's own code", async () => {
    const { url, close } = await start({ socket: { ...echo, closeCode: 1012 } });
    const peer = new WebSocket(url);
    await once(peer, "open");
    const [[code]] = await Promise.all([once(peer, "close"), close()]);
    expect(code).toBe(1012);
  });

  test("closes on an oversized frame", async () => {
    const { url } = await start({ socket: { ...echo, maxFrame: 4 } });
    const peer = new WebSocket(url);
    await once(peer, "open");
    peer.send("12345");
    expect((await once(peer, "close"))[0]).toBe(1009);
  });

  test("drops a peer that answers no ping", async () => {
    const close = vi.fn();
    const { url } = await start({
      socket: { ...echo, ping: 20, open: () => ({ message() {}, close }) },
    });
    await once(new WebSocket(url, { autoPong: false }), "close");
    await expect.poll(() => close.mock.calls, PATIENT).toEqual([[1006, "the peer went silent"]]);
  });
});
