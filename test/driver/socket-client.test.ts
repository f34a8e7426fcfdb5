import { inspect } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { type DialOptions, dial, type SocketDialer } from "../../src/driver/socket/client.js";
import type { Socket } from "../../src/driver/socket/socket.js";
import { PlatformError } from "../../src/error.js";
import { freePort } from "../emulators/loopback.js";
import { failure, loopback, PATIENT, proxyServer, spyLogger } from "./fixtures.js";

const greeter = () => loopback({ socket: (socket) => socket.send("hello") });

/** Dials, and counts a session as ready on its first frame. */
function connect(
  url: string,
  dialer: Partial<SocketDialer> = {},
  options: Partial<DialOptions> = {},
) {
  const sockets: Socket[] = [];
  const heard: unknown[] = [];
  const [logger, onFatal, down] = [spyLogger(), vi.fn(), vi.fn()];
  const link = dial(
    {
      address: () => ({ url }),
      open(socket, session) {
        sockets.push(socket);
        return {
          message(data) {
            heard.push(data);
            session.ready();
          },
        };
      },
      down,
      ...dialer,
    },
    { logger, onFatal, backoff: { min: 2, max: 10 }, ...options },
  );
  onTestFinished(() => link.close());
  const delays = () => logger.warn.mock.calls.map(([fields]) => fields.delay);
  return { ...link, sockets, heard, logger, onFatal, down, delays };
}

test("hears a frame sent at once, and asks for the address again after a cut", async () => {
  const server = await greeter();
  let count = 0;
  const link = connect("", {
    address: async () => ({
      url: `${server.wsUrl}/${++count}`,
      headers: { "X-Key": "k" },
      protocols: ["p"],
    }),
  });
  await link.ready;
  server.cutSockets();
  await expect.poll(() => link.heard, PATIENT).toEqual(["hello", "hello"]);
  expect(server.requests[1]).toMatchObject({
    path: "/2",
    headers: { "x-key": "k", "sec-websocket-protocol": "p" },
  });
  await link.close();
  expect(link.down.mock.calls).toEqual([["The WebSocket closed (1006)."]]);
  expect(() => link.sockets[1]?.send("x")).toThrow(expect.objectContaining({ code: "not_sent" }));
});

test("waits for a server that starts late, and logs no token", async () => {
  const port = await freePort();
  const link = connect(`ws://127.0.0.1:${port}/SECRET?t=SECRET`);
  await expect.poll(() => link.delays().length, PATIENT).toBeGreaterThan(1);
  await loopback({ socket: (socket) => socket.send("hello") }, port);
  await link.ready;
  expect(inspect(link.logger.warn.mock.calls)).not.toContain("SECRET");
});

test("goes through a proxy", async () => {
  const [server, proxy] = await Promise.all([greeter(), proxyServer()]);
  await connect(server.wsUrl, {}, { proxy: proxy.url }).ready;
  expect(proxy.tunnels).toEqual([{ target: `127.0.0.1:${server.port}` }]);
});

test.each(["cut-before", { status: 503 }] as const)("tries again after %j", async (fault) => {
  const server = await greeter();
  server.inject(fault, "/");
  await connect(server.wsUrl).ready;
  expect(server.requests).toHaveLength(2);
});

test.each(["upgrade", "greeting", "address"])(
  "gives up an attempt whose %s never comes",
  async (what) => {
    const server = await loopback({ socket() {} });
    if (what === "upgrade") server.inject("hang", "/", 1000);
    const link = connect(server.wsUrl, {
      readyTimeout: 30,
      ...(what === "address" && { address: () => new Promise<never>(() => {}) }),
    });
    await expect.poll(() => link.delays().length, PATIENT).toBeGreaterThan(1);
    await link.close();
    await expect(link.ready).rejects.toMatchObject({ code: "stopped" });
    await expect.poll(() => server.connections.size, PATIENT).toBe(0);
    expect(link.down).not.toHaveBeenCalled();
  },
);

test("backs off from sessions that die at once, and starts afresh after one that lasted", async () => {
  const server = await loopback({
    socket(socket) {
      socket.send("hello");
      if (server.requests.length <= 6) socket.close();
    },
  });
  const link = connect(server.wsUrl, {}, { backoff: { min: 2, max: 60_000 } });
  await expect.poll(() => link.heard.length, PATIENT).toBe(7);
  expect(link.delays()[5]).toBeGreaterThanOrEqual(32);
  vi.setSystemTime(Date.now() + 60_000);
  onTestFinished(() => void vi.useRealTimers());
  server.cutSockets();
  await expect.poll(() => link.delays()[6], PATIENT).toBeLessThanOrEqual(2);
});

test("obeys a retryAfter, and close ends the wait", async () => {
  const address = vi.fn(() =>
    Promise.reject(new PlatformError("rate_limited", "Wait.", { retryAfter: 600_000 })),
  );
  const link = connect("", { address });
  await expect.poll(link.delays, PATIENT).toEqual([600_000]);
  await link.close();
  expect(address).toHaveBeenCalledOnce();
});

test.each([
  [401, "", {}],
  [401, "", { headers: { authorization: "Bearer k" } }],
  [403, "", { headers: { verifyKey: "k" } }],
  [403, "/?access_token=k", {}],
  [403, "/?key=k", {}],
  [403, "", { credential: true }],
])("stops for good on a first %i for %j with %j", async (status, path, more) => {
  const server = await loopback({ authorize: () => status, socket() {} });
  const link = connect("", { address: () => ({ url: server.wsUrl + path, ...more }) });
  expect(await failure(link.ready)).toMatchObject({ code: "unauthorized", status });
  expect([link.delays(), link.onFatal.mock.calls]).toEqual([[], []]);
});

test.each([
  [403, "/?v=3", {}],
  [403, "", { headers: { Origin: "https://example.com" } }],
  [401, "/?token=ticket", { credential: false }],
])("tries again after a first %i for %j with %j", async (status, path, more) => {
  const server = await greeter();
  server.inject({ status }, "/");
  await connect("", { address: () => ({ url: server.wsUrl + path, ...more }) }).ready;
  expect(server.requests).toHaveLength(2);
});

test.each([
  [401, "", "comes back"],
  [403, "/?access_key=ticket", "comes back"],
  [403, "/?access_token=k", "stops"],
])("after a session that worked, a %i for %j %s", async (status, path, outcome) => {
  const server = await greeter();
  const link = connect(server.wsUrl + path);
  await link.ready;
  server.inject({ status }, "/");
  server.cutSockets();
  const seen = () => [link.heard.length, link.onFatal.mock.calls.length];
  await expect.poll(seen, PATIENT).toEqual(outcome === "stops" ? [1, 1] : [2, 0]);
});

/** Dials, and renews the connection at the frame "renew". */
function renewing(url: string, options?: Partial<DialOptions>) {
  const heard: unknown[] = [];
  const open: SocketDialer["open"] = (_, session) => ({
    message(data) {
      heard.push(data);
      if (data === "renew") session.renew();
      else session.ready();
    },
  });
  return { ...connect(url, { open }, options), heard };
}

test("a renewal reads the old socket beside the new one, and closes it once it is idle", async () => {
  const server = await greeter();
  const link = renewing(server.wsUrl);
  await link.ready;
  const [old] = server.sockets;
  old?.send("renew");
  old?.send("renew");
  await expect.poll(() => link.heard, PATIENT).toEqual(["hello", "renew", "renew", "hello"]);
  old?.send("late");
  await expect.poll(() => server.sockets.has(old), PATIENT).toBe(false);
  expect([link.heard.at(-1), server.requests.length, server.sockets.size]).toEqual(["late", 2, 1]);
  expect([link.down.mock.calls, link.delays()]).toEqual([[], []]);
});

test("a renewal that fails is an outage only once the old socket has closed", async () => {
  const server = await greeter();
  const link = renewing(server.wsUrl);
  await link.ready;
  server.inject({ status: 503 }, "/", 10_000);
  const [old] = server.sockets;
  old?.send("renew");
  await expect.poll(() => link.delays().length, PATIENT).toBeGreaterThan(2);
  expect(link.down).not.toHaveBeenCalled();
  old?.close(1001);
  await expect
    .poll(() => link.down.mock.calls, PATIENT)
    .toEqual([["The WebSocket closed (1001)."]]);
});

test("backs off from a peer that asks for a renewal at once, and close ends both sockets", async () => {
  const server = await loopback({
    socket(socket) {
      for (const text of ["hello", "renew"]) socket.send(text);
    },
  });
  const link = renewing(server.wsUrl, { backoff: { min: 60_000, max: 60_000 } });
  await expect.poll(() => link.heard.length, PATIENT).toBe(4);
  await link.close();
  await expect.poll(() => server.sockets.size, PATIENT).toBe(0);
  expect(server.requests).toHaveLength(2);
});

test("stops for good on a malformed address, a refused token and fail", async () => {
  const { wsUrl } = await greeter();
  const error = new PlatformError("unauthorized", "No.");
  await expect(connect("nonsense").ready).rejects.toMatchObject({ code: "config" });
  await expect(
    connect("", { address: () => ({ url: wsUrl, headers: { a: "b\nc" } }) }).ready,
  ).rejects.toMatchObject({ code: "config" });
  await expect(connect("", { address: () => Promise.reject(error) }).ready).rejects.toBe(error);
  await expect(
    connect(wsUrl, { open: (_, session) => ({ message: () => session.fail(error) }) }).ready,
  ).rejects.toBe(error);
});

test("reports a fatal close after ready to onFatal", async () => {
  const server = await greeter();
  const link = connect(server.wsUrl, { fatal: (code, reason) => new Error(`${code} ${reason}`) });
  await link.ready;
  for (const socket of server.sockets) socket.close(4004, "bad token");
  await expect
    .poll(() => link.onFatal.mock.calls, PATIENT)
    .toEqual([[new Error("4004 bad token")]]);
  expect(link.delays()).toEqual([]);
});

test("a listener that throws or rejects is logged and hears the next frame", async () => {
  const server = await loopback({
    socket(socket) {
      for (const text of ["{", "1", "2"]) socket.send(text);
    },
  });
  const link = connect(server.wsUrl, {
    open: (_, session) => ({
      message: (data) =>
        JSON.parse(String(data)) === 1 ? Promise.reject(new Error("late")) : session.ready(),
    }),
  });
  await link.ready;
  await expect.poll(() => link.logger.error.mock.calls.length, PATIENT).toBe(2);
  expect(server.requests).toHaveLength(1);
});

test("drops and redials when heartbeats go unacknowledged, unless paused", async () => {
  const server = await greeter();
  const link = connect(server.wsUrl);
  await link.ready;
  const [socket] = link.sockets;
  const [replaced, beat] = [vi.fn(), vi.fn()];
  socket?.pause();
  socket?.heartbeat({ interval: 1, beat: replaced });
  socket?.heartbeat({ interval: 5, beat });
  await expect.poll(() => beat.mock.calls.length, PATIENT).toBeGreaterThan(5);
  expect(socket?.open).toBe(true);
  socket?.resume();
  await expect.poll(() => link.heard.length, PATIENT).toBe(2);
  expect(link.down).toHaveBeenCalledWith(expect.stringContaining("heartbeat was missed"));
  expect(replaced).not.toHaveBeenCalled();
});

test("close ends although the peer withholds its reply", async () => {
  const server = await loopback({
    socket(socket) {
      socket.send("hello");
      socket.pause();
    },
  });
  const close = vi.fn();
  const link = connect(server.wsUrl, {
    open: (_, session) => ({ message: () => session.ready(), close }),
  });
  await link.ready;
  await link.close();
  expect(close.mock.calls).toEqual([[1006, "the peer did not answer the close"]]);
});
