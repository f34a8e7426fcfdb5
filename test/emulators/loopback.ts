import { randomInt } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";

/** One file of a multipart body. */
export interface UploadedFile {
  name: string;
  type: string;
  bytes: Buffer;
}

/** A request as the server received it. An upgrade has an empty body. */
export interface LoopbackRequest {
  method: string;
  /** As sent, still percent-encoded, without the query. */
  path: string;
  query: URLSearchParams;
  headers: Record<string, string | undefined>;
  body: Buffer;
  text: string;
  /** Whether it asked for a WebSocket. */
  upgrade: boolean;
  json(): ReturnType<typeof JSON.parse>;
  form(): Record<string, string>;
  multipart(): Promise<{ fields: Record<string, string>; files: Record<string, UploadedFile> }>;
}

/** An answer. The status is 200 by default. */
export interface LoopbackResponse {
  status?: number;
  headers?: Record<string, string>;
  json?: unknown;
  body?: string | Uint8Array;
}

/**
 * What goes wrong with a request: an answer in place of the handler's, a cut before the handler
 * runs, a cut after it ran (the platform acted and the answer is lost), or no answer at all.
 */
export type Fault = LoopbackResponse | "cut-before" | "cut-after" | "hang";

/** Picks requests by a part of the path, a pattern on the path, or a test. */
export type Match = string | RegExp | ((request: LoopbackRequest) => boolean);

/** What a platform does. */
export interface LoopbackHandlers {
  /** Answers HTTP; `undefined` is a 404. `gone` aborts when the client leaves, for long polls. */
  request?(
    request: LoopbackRequest,
    gone: AbortSignal,
  ): LoopbackResponse | undefined | Promise<LoopbackResponse | undefined>;
  /** An HTTP status refuses a WebSocket before the upgrade. */
  authorize?(request: LoopbackRequest): number | undefined;
  /** Takes an open WebSocket. */
  socket?(socket: WebSocket, request: LoopbackRequest): void;
  /** `false` leaves WebSocket pings unanswered. */
  autoPong?: boolean;
  /** `false` keeps `requests` empty, for long runs that watch the heap. */
  record?: boolean;
}

function matches(match: Match | undefined, request: LoopbackRequest): boolean {
  if (typeof match === "function") return match(request);
  if (match === undefined) return !request.upgrade;
  return typeof match === "string" ? request.path.includes(match) : match.test(request.path);
}

function describe(incoming: IncomingMessage, body: Buffer, upgrade: boolean): LoopbackRequest {
  const [path = "", ...search] = (incoming.url ?? "").split("?");
  const headers = Object.fromEntries(
    Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]),
  );
  return {
    method: incoming.method ?? "",
    path,
    query: new URLSearchParams(search.join("?")),
    headers,
    body,
    upgrade,
    get text() {
      return body.toString();
    },
    json: () => JSON.parse(body.toString()),
    form: () => Object.fromEntries(new URLSearchParams(body.toString())),
    async multipart() {
      const fields: Record<string, string> = {};
      const files: Record<string, UploadedFile> = {};
      const type = { "content-type": headers["content-type"] ?? "" };
      for (const [key, value] of await new Response(body, { headers: type }).formData()) {
        if (typeof value === "string") fields[key] = value;
        else
          files[key] = {
            name: value.name,
            type: value.type,
            bytes: Buffer.from(await value.arrayBuffer()),
          };
      }
      return { fields, files };
    },
  };
}

function write(
  outgoing: ServerResponse,
  { status = 200, headers = {}, json, body }: LoopbackResponse,
): void {
  outgoing.statusCode = status;
  if (json !== undefined) outgoing.setHeader("content-type", "application/json");
  for (const [name, value] of Object.entries(headers)) outgoing.setHeader(name, value);
  outgoing.end(json === undefined ? body : JSON.stringify(json));
}

function refuse(wire: Duplex, { status = 400, headers = {} }: LoopbackResponse): void {
  const lines = Object.entries({ ...headers, connection: "close", "content-length": 0 });
  const head = lines.map(([name, value]) => `${name}: ${value}\r\n`).join("");
  wire.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${head}\r\n`);
}

/** An HTTP and WebSocket server on 127.0.0.1, the base of every platform emulator. */
export class Loopback {
  /** Every request so far, with upgrades and those that met a fault. */
  readonly requests: LoopbackRequest[] = [];
  /** The open WebSockets. */
  readonly sockets = new Set<WebSocket>();
  /** The open TCP connections. */
  readonly connections = new Set<Socket>();
  /** What the handlers threw. `close` throws the first, so a broken emulator fails its test. */
  readonly errors: unknown[] = [];
  port = 0;
  readonly #handlers: LoopbackHandlers;
  readonly #faults: { fault: Fault; match: Match | undefined }[] = [];
  readonly #server = createServer({ keepAliveTimeout: 60_000 });
  readonly #upgrader: WebSocketServer;

  private constructor(handlers: LoopbackHandlers) {
    this.#handlers = handlers;
    this.#upgrader = new WebSocketServer({ noServer: true, autoPong: handlers.autoPong ?? true });
    this.#server.on("connection", (connection) => {
      this.connections.add(connection);
      connection.on("error", () => connection.destroy());
      connection.on("close", () => this.connections.delete(connection));
    });
    this.#server.on("request", (incoming, outgoing) => {
      const chunks: Buffer[] = [];
      incoming.on("data", (chunk) => chunks.push(chunk));
      incoming.on("end", () => {
        this.#answer(describe(incoming, Buffer.concat(chunks), false), outgoing).catch((error) => {
          this.errors.push(error);
          write(outgoing, { status: 500, body: String(error) });
        });
      });
    });
    this.#server.on("upgrade", (incoming, wire, head) => {
      try {
        this.#upgrade(incoming, wire, head);
      } catch (error) {
        this.errors.push(error);
        wire.destroy();
      }
    });
  }

  /** Starts a server, on a free port unless one is given. */
  static async start(handlers: LoopbackHandlers = {}, port = 0): Promise<Loopback> {
    const loopback = new Loopback(handlers);
    await new Promise<void>((resolve, reject) => {
      loopback.#server.once("error", reject).listen(port, "127.0.0.1", resolve);
    });
    loopback.port = (loopback.#server.address() as AddressInfo).port;
    return loopback;
  }

  /** `http://127.0.0.1:port`, with no final slash. */
  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  /** `ws://127.0.0.1:port`, with no final slash. */
  get wsUrl(): string {
    return `ws://127.0.0.1:${this.port}`;
  }

  /** Makes the next `times` matching requests meet a fault. Upgrades do so only with a `match`. */
  inject(fault: Fault, match?: Match, times = 1): void {
    for (let i = 0; i < times; i++) this.#faults.push({ fault, match });
  }

  /** Cuts every WebSocket without a close frame. */
  cutSockets(): void {
    for (const socket of this.sockets) socket.terminate();
  }

  /** Cuts every connection, HTTP and WebSocket, and goes on listening. */
  cutAll(): void {
    for (const connection of this.connections) connection.destroy();
  }

  /** Cuts every connection and frees the port. */
  async close(): Promise<void> {
    await new Promise((resolve) => {
      this.#server.close(resolve);
      this.cutAll();
    });
    if (this.errors.length > 0) throw this.errors.splice(0)[0];
  }

  #admit(request: LoopbackRequest): Fault | undefined {
    if (this.#handlers.record !== false) this.requests.push(request);
    const index = this.#faults.findIndex(({ match }) => matches(match, request));
    return index < 0 ? undefined : this.#faults.splice(index, 1)[0]?.fault;
  }

  async #answer(request: LoopbackRequest, outgoing: ServerResponse): Promise<void> {
    const fault = this.#admit(request);
    if (fault === "hang") return;
    if (fault === "cut-before") return void outgoing.destroy();
    if (typeof fault === "object") return write(outgoing, fault);
    const gone = new AbortController();
    outgoing.once("close", () => outgoing.writableEnded || gone.abort());
    const response = await this.#handlers.request?.(request, gone.signal);
    if (fault === "cut-after") outgoing.destroy();
    else write(outgoing, response ?? { status: 404 });
  }

  #upgrade(incoming: IncomingMessage, wire: Duplex, head: Buffer): void {
    const request = describe(incoming, Buffer.alloc(0), true);
    const fault = this.#admit(request);
    if (fault === "hang") wire.resume().once("end", () => wire.destroy());
    else if (fault === "cut-before") wire.destroy();
    else if (typeof fault === "object") refuse(wire, fault);
    else {
      const status = this.#handlers.socket ? this.#handlers.authorize?.(request) : 404;
      if (status !== undefined) {
        refuse(wire, { status });
        return;
      }
      this.#upgrader.handleUpgrade(incoming, wire, head, (socket) => {
        this.sockets.add(socket);
        socket.on("error", () => socket.terminate());
        socket.on("close", () => this.sockets.delete(socket));
        this.#handlers.socket?.(socket, request);
        if (fault === "cut-after") socket.terminate();
      });
    }
  }
}

/** Below the range from which systems pick for port 0, so that no other test's server gets one. */
const SPARE_PORTS = { first: 12_000, count: 20_000 };
let spare = randomInt(SPARE_PORTS.count);

/** A port on 127.0.0.1 that was free a moment ago, and a different one at each call. */
export async function freePort(): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    try {
      const loopback = await Loopback.start({}, SPARE_PORTS.first + (spare++ % SPARE_PORTS.count));
      await loopback.close();
      return loopback.port;
    } catch (error) {
      if (attempt === 100) throw error;
    }
  }
}
