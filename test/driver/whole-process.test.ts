import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { selfSigned } from "./certificate.js";
import { listening, proxyServer } from "./fixtures.js";

const source = (name: string) =>
  JSON.stringify(new URL(`../../src/driver/${name}.ts`, import.meta.url).href);

const PROGRAM = `
import { createRequire } from "node:module";
import { download } from ${source("files/download")};
import { readAll } from ${source("files/file-content")};
import { HttpClient } from ${source("http/client")};
import { serve } from ${source("server/server")};
import { dial } from ${source("socket/client")};
const [url, tunnel] = process.argv.slice(2);
const logger = { debug() {}, info() {}, warn() {}, error() {} };
const loaded = () => ["undici", "ws"].filter((name) =>
  Object.keys(createRequire(import.meta.url).cache).some((path) => path.split(/[\\\\/]/).includes(name)));
await new HttpClient({ transport: () => ({ status: 200, body: "" }) }).request({ url });
const seen = [loaded()];
for (const proxy of [false, tunnel]) {
  const client = new HttpClient({ proxy });
  const stop = new AbortController();
  const answers = await Promise.all(Array.from({ length: 15 }, () => client.request({ url, signal: stop.signal })));
  seen.push(answers[0].text);
  await client.close();
  const policy = { trusted: [url], proxy };
  seen.push(Buffer.from(await readAll(await download({ url }, policy))).toString());
  await download({ url: url + "/endless" }, policy);
  const link = dial({
    address: () => ({ url: url.replace("http", "ws") }),
    open(socket, session) {
      socket.heartbeat({ interval: 600000, beat() {} });
      return { message(text) { seen.push(text); session.ready(); } };
    },
  }, { logger, proxy, onFatal() {} });
  await link.ready;
  await link.close();
}
const served = await serve({ port: 0, path: "/", authenticated: false, logger }, { request: () => ({}) });
await new HttpClient().request({ url: served.url });
await served.close();
console.log(JSON.stringify([...seen, loaded()]));
`;

test("speaks TLS with and without a proxy, loads lazily, warns of nothing and lets the process end", async () => {
  const identity = selfSigned();
  const server = createServer(identity, (request, response) => {
    if (request.url === "/endless") response.write("never read");
    else response.end("https");
  });
  new WebSocketServer({ server }).on("connection", (socket) => socket.send("wss"));
  const [{ port }, proxy] = await Promise.all([listening(server), proxyServer()]);
  const folder = mkdtempSync(join(tmpdir(), "driver-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "ca.pem"), identity.cert);
  writeFileSync(join(folder, "program.mjs"), PROGRAM);
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ["--import", "tsx", join(folder, "program.mjs"), `https://127.0.0.1:${port}`, proxy.url],
    { env: { ...process.env, NODE_EXTRA_CA_CERTS: join(folder, "ca.pem") }, timeout: 50_000 },
  );
  expect(JSON.parse(stdout)).toEqual([
    [],
    "https",
    "https",
    "wss",
    "https",
    "https",
    "wss",
    ["undici", "ws"],
  ]);
  expect(stderr).not.toContain("MaxListeners");
  expect(proxy.tunnels).toHaveLength(18);
}, 60_000);
