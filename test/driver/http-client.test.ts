import { createServer as createTlsServer } from "node:https";
import { createServer } from "node:net";
import { inspect } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readAll } from "../../src/driver/files/file-content.js";
import { HttpClient, type HttpClientOptions, statusError } from "../../src/driver/http/client.js";
import { BufferedResponse } from "../../src/driver/http/response.js";
import { freePort } from "../emulators/loopback.js";
import { selfSigned } from "./certificate.js";
import {
  chunks,
  failure,
  listening,
  loopback,
  PATIENT,
  proxyServer,
  rawServer,
} from "./fixtures.js";

function client(options?: HttpClientOptions) {
  const http = new HttpClient(options);
  onTestFinished(() => http.close());
  return http;
}

const okServer = () => loopback({ request: () => ({ json: { ok: true } }) });
const pdf = { name: "a.pdf", mimeType: "application/pdf" };

describe("requests", () => {
  test.each([
    [{}, "GET", undefined, ""],
    [{ json: { a: "é" } }, "POST", "application/json", '{"a":"é"}'],
    [{ form: { a: "1 &" } }, "POST", "application/x-www-form-urlencoded", "a=1+%26"],
    [{ method: "put", body: "x", headers: { "Content-Type": "text/x" } }, "PUT", "text/x", "x"],
    [{ body: { ...pdf, size: 2, body: chunks("a", "", "b") } }, "POST", "application/pdf", "ab"],
  ])("sends %j", async (request, method, type, text) => {
    const server = await okServer();
    await client().request({ url: server.url, ...request });
    const [seen] = server.requests;
    expect([seen?.method, seen?.headers["content-type"], seen?.text]).toEqual([method, type, text]);
  });

  test("encodes the path and query, and tells apart origins that share a prefix", async () => {
    const server = await okServer();
    const http = client();
    await failure(http.request({ url: "http://127.0.0.1", signal: AbortSignal.abort() }));
    await http.request({ url: `${server.url}/a` });
    await http.request({ url: `${server.url}/👍 x?a=1`, query: { b: "c d+", e: undefined, f: 0 } });
    expect(server.requests[1]?.path).toBe("/%F0%9F%91%8D%20x");
    expect(Object.fromEntries(server.requests[1]?.query ?? [])).toEqual({
      a: "1",
      b: "c d+",
      f: "0",
    });
  });

  test("resolves with any status, and keeps big integers exact", async () => {
    const server = await loopback({
      request: () => ({ status: 503, headers: { "X-Id": "7" }, body: '{"id":9007199254740993}' }),
    });
    const response = await client().request({ url: server.url });
    expect([response.status, response.headers["x-id"], response.json()]).toEqual([
      503,
      "7",
      { id: "9007199254740993" },
    ]);
  });

  test("reuses connections, and closes them", async () => {
    const server = await okServer();
    const http = client();
    for (let i = 0; i < 20; i++) await http.request({ url: server.url });
    expect([1, 2]).toContain(server.connections.size);
    await http.close();
    await expect.poll(() => server.connections.size, PATIENT).toBe(0);
  });

  test.each(["周报 (终).pdf", 'say "hi".txt', "two\r\nlines.txt", "100%.txt"])(
    "uploads the name %j",
    async (name) => {
      const server = await okServer();
      const file = { ...pdf, name, size: 4, body: chunks("ab", "cd") };
      await client().request({ url: server.url, multipart: { caption: "你好", file, last: "" } });
      const [seen] = server.requests;
      expect(await seen?.multipart()).toEqual({
        fields: { caption: "你好", last: "" },
        files: { file: { name, type: "application/pdf", bytes: Buffer.from("abcd") } },
      });
      expect(seen?.headers["content-length"]).toBe(String(seen?.body.length));
    },
  );

  test("streams a file of unknown size before its end is known", async () => {
    let arrived = "";
    const server = await rawServer((request, response) => {
      request
        .on("data", (chunk) => {
          arrived += chunk;
        })
        .on("end", () => response.end(request.headers["transfer-encoding"]));
    });
    async function* body() {
      yield Buffer.from("first");
      await vi.waitFor(() => expect(arrived).toContain("first"), PATIENT);
      yield Buffer.from("second");
    }
    const response = await client().request({
      url: server.url,
      multipart: { f: { ...pdf, body: body() } },
    });
    expect(response.text).toBe("chunked");
    expect(arrived).toContain("firstsecond");
  });

  test("hands a transport the encoded request", async () => {
    const transport = vi.fn(async () => ({ status: 201, headers: { A: "b" }, body: "no json" }));
    const response = await client({ transport }).request({
      url: "http://127.0.0.1/x",
      query: { a: 1 },
      json: [],
    });
    expect(transport).toHaveBeenCalledWith(
      expect.objectContaining({ method: "POST", url: "http://127.0.0.1/x?a=1", body: "[]" }),
    );
    expect([response.status, response.headers, response.json()]).toEqual([
      201,
      { a: "b" },
      undefined,
    ]);
  });
});

describe("failures", () => {
  test("a closed port is not_sent, and the error holds the origin only", async () => {
    const host = `127.0.0.1:${await freePort()}`;
    const error = await failure(
      client().request({ url: `http://me:SECRET@${host}/botSECRET?k=SECRET` }),
    );
    expect(error.code).toBe("not_sent");
    expect(error.message).toContain(`http://${host}`);
    expect(inspect(error, { depth: 9 })).not.toContain("SECRET");
  });

  test.each(["SECRET/x", "ftp://127.0.0.1/SECRET"])(
    "the URL %s is a config error that does not quote it",
    async (url) => {
      const error = await failure(client().request({ url }));
      expect(error.code).toBe("config");
      expect(inspect(error)).not.toContain("SECRET");
    },
  );

  test("a token with a line break is a config error that does not quote it", async () => {
    const { url } = await okServer();
    const error = await failure(client().request({ url, headers: { authorization: "SECRET\nx" } }));
    expect(error.code).toBe("config");
    expect(inspect(error)).not.toContain("SECRET");
  });

  test("an untrusted certificate is not_sent", async () => {
    const { port } = await listening(createTlsServer(selfSigned()));
    await expect(client().request({ url: `https://127.0.0.1:${port}` })).rejects.toMatchObject({
      code: "not_sent",
      message: expect.stringMatching(/self.signed/),
    });
  });

  test("a deadline during the handshake is not_sent, and close abandons the handshake", async () => {
    const { port, connections } = await listening(createServer((socket) => socket.resume()));
    const http = client();
    await http.request({ url: (await okServer()).url });
    await expect(
      http.request({ url: `https://127.0.0.1:${port}`, timeout: 50 }),
    ).rejects.toMatchObject({ code: "not_sent" });
    await expect.poll(() => connections.size, PATIENT).toBe(1);
    await http.close();
    await expect.poll(() => connections.size, PATIENT).toBe(0);
  });

  test.each(["cut-before", "cut-after"] as const)(
    "%s is outcome_unknown, and is not repeated",
    async (fault) => {
      const server = await okServer();
      const http = client();
      server.inject(fault);
      await expect(http.request({ url: server.url, json: 1 })).rejects.toMatchObject({
        code: "outcome_unknown",
      });
      expect((await http.request({ url: server.url, json: 2 })).status).toBe(200);
      expect(server.requests.map(({ text }) => text)).toEqual(["1", "2"]);
    },
  );

  test("an answer that never ends meets the deadline", async () => {
    let asked = false;
    const server = await rawServer((_, response) => {
      asked = response.write("{");
    });
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
    onTestFinished(() => void vi.useRealTimers());
    const error = failure(client().request({ url: server.url }));
    while (!asked) await new Promise(setImmediate);
    vi.advanceTimersByTime(30_000);
    expect(await error).toMatchObject({
      code: "outcome_unknown",
      message: expect.stringContaining("30000 ms"),
    });
  });

  test.each(["signal", "close"])("a hanging call is stopped by %s", async (way) => {
    const server = await okServer();
    server.inject("hang");
    const [http, stop] = [client(), new AbortController()];
    const error = failure(http.request({ url: server.url, signal: stop.signal }));
    await expect.poll(() => server.requests.length, PATIENT).toBe(1);
    await (way === "signal" ? stop.abort() : http.close());
    expect((await error).code).toBe("stopped");
  });

  test("an oversized answer is a limit", async () => {
    const { url } = await okServer();
    await expect(client({ maxResponse: 5 }).request({ url })).rejects.toMatchObject({
      code: "limit",
    });
  });

  test("a source's error comes out as itself, and the upload is not completed", async () => {
    const server = await okServer();
    const broken = new Error("disk");
    async function* body() {
      yield Buffer.from("a");
      throw broken;
    }
    await expect(
      client().request({ url: server.url, multipart: { f: { ...pdf, body: body() } } }),
    ).rejects.toBe(broken);
    expect(server.requests).toEqual([]);
  });

  test("a stream survives a call that never left, and is refused once it is spent", async () => {
    const server = await okServer();
    const http = client();
    const multipart = { f: { ...pdf, body: chunks("payload") } };
    await failure(http.request({ url: `http://127.0.0.1:${await freePort()}`, multipart }));
    await http.request({ url: server.url, multipart });
    await expect(http.request({ url: server.url, multipart })).rejects.toMatchObject({
      code: "invalid",
    });
    expect(server.requests.map(({ text }) => text)).toEqual([expect.stringContaining("payload")]);
  });

  test("a cut during an upload is outcome_unknown, and releases the source", async () => {
    const server = await rawServer((request) => request.once("data", () => request.destroy()));
    let released = false;
    async function* body() {
      try {
        for (;;) yield Buffer.alloc(65_536);
      } finally {
        released = true;
      }
    }
    await expect(
      client().request({ url: server.url, body: { ...pdf, body: body() } }),
    ).rejects.toMatchObject({ code: "outcome_unknown" });
    await expect.poll(() => released, PATIENT).toBe(true);
  });

  test.each([1, 3])("a file of 2 bytes that states %i is invalid", async (size) => {
    const { url } = await okServer();
    await expect(
      client().request({ url, body: { ...pdf, size, body: chunks("ab") } }),
    ).rejects.toMatchObject({ code: "invalid" });
  });
});

describe("proxies", () => {
  test("tunnels with the proxy's credentials, which the target never sees", async () => {
    const [server, proxy] = await Promise.all([okServer(), proxyServer()]);
    await client({ proxy: `http://me:p%40ss@127.0.0.1:${proxy.port}` }).request({
      url: server.url,
    });
    expect(proxy.tunnels).toEqual([
      { target: `127.0.0.1:${server.port}`, authorization: `Basic ${btoa("me:p@ss")}` },
    ]);
    expect(server.requests[0]?.headers).not.toHaveProperty("proxy-authorization");
  });

  test("a proxy's refusal is not_sent", async () => {
    const [{ url }, proxy] = await Promise.all([okServer(), proxyServer(407)]);
    const error = await failure(
      client({ proxy: `http://me:SECRET@127.0.0.1:${proxy.port}` }).request({ url }),
    );
    expect(error).toMatchObject({ code: "not_sent", message: expect.stringContaining("407") });
    expect(inspect(error)).not.toContain("SECRET");
  });
});

test.each([
  [401, {}, '{"a":1}', { code: "unauthorized", answer: { a: 1 } }],
  [403, {}, "x".repeat(900), { code: "refused", answer: "x".repeat(500) }],
  [429, { "retry-after": "1.5" }, "", { code: "rate_limited", retryAfter: 1500 }],
  [429, { "retry-after": "Sat, 01 Jan 2000 00:00:00 GMT" }, "", { retryAfter: 0 }],
  [429, { "retry-after": "soon" }, "", { retryAfter: undefined }],
  [502, {}, "", { code: "outcome_unknown" }],
])("statusError reads %i with %j", (status, headers, body, expected) => {
  expect(statusError(new BufferedResponse(status, headers, body), "No.")).toMatchObject({
    status,
    ...expected,
  });
});

test("readAll joins a stream up to its limit", async () => {
  expect([...(await readAll({ ...pdf, body: chunks("a", "b") }, 2))]).toEqual([97, 98]);
  for (const body of [chunks("ab", "c"), Buffer.from("abc")]) {
    await expect(readAll({ ...pdf, body }, 2)).rejects.toMatchObject({ code: "limit" });
  }
});
