import type { Server } from "node:http";
import { KeyedQueue } from "../../base/keyed-queue.js";
import { messageOf, PlatformError } from "../../error.js";
import { authority, bareHost, isLoopback } from "../files/address.js";
import {
  type RouteHandlers,
  refuseUpgrade,
  type ServeOptions,
  ServerRoute,
  writeResponse,
} from "./route.js";

export type { RouteHandlers, ServeOptions, SocketAcceptor } from "./route.js";
export {
  handleFetch,
  type WebhookHandler,
  type WebhookRequest,
  type WebhookResponse,
} from "./webhook.js";

/** A path that is being served. */
export interface Served {
  /** Its `http:` URL, with the port that was bound and without a final `*`. */
  url: string;
  /** Stops serving the path. The server closes with its last path. */
  close(): Promise<void>;
}

interface SharedServer {
  readonly server: Server;
  readonly port: number;
  /** The routes that take new requests. */
  readonly routes: Set<ServerRoute>;
  /** The number of routes, including those that are still closing. */
  users: number;
}

const KINDS = ["request", "socket"] as const;
const servers = new Map<string, SharedServer>();
const changes = new KeyedQueue();

/** Runs binds and closes one at a time, so that adapters which start together share one server. */
const inTurn = <T>(change: () => Promise<T>): Promise<T> => changes.add("", change);

/** Whether a route's path, exact or ending in `/*`, covers a request's path. */
export function matchesPath(pattern: string, path: string): boolean {
  if (!pattern.endsWith("/*")) return pattern === path;
  return `${path}/`.startsWith(pattern.slice(0, -1));
}

/** Finds the route for a request. An exact path is preferred, and then the longest prefix. */
function find(
  routes: Set<ServerRoute>,
  kind: keyof RouteHandlers,
  path: string,
): ServerRoute | undefined {
  let best: ServerRoute | undefined;
  for (const route of routes) {
    const pattern = route.options.path;
    if (!route.handlers[kind] || !matchesPath(pattern, path)) continue;
    if (pattern === path) return route;
    if (!best || pattern.length > best.options.path.length) best = route;
  }
  return best;
}

function pathOf(target = "/"): string {
  const end = target.indexOf("?");
  return end < 0 ? target : target.slice(0, end);
}

function listenError(error: unknown, address: string): PlatformError {
  const taken = error instanceof Error && "code" in error && error.code === "EADDRINUSE";
  const reason = taken ? "the port is in use" : messageOf(error);
  return new PlatformError("config", `Could not listen on ${address}: ${reason}.`, {
    hint: taken
      ? "Stop the program that holds it, or choose another port."
      : "Check the host and the port.",
    cause: error,
  });
}

async function listen(host: string, port: number): Promise<SharedServer> {
  const routes = new Set<ServerRoute>();
  const server = process.getBuiltinModule("node:http").createServer({
    requestTimeout: 60_000,
    connectionsCheckingInterval: 5000,
    // Longer than the minute for which reverse proxies reuse an idle connection.
    keepAliveTimeout: 65_000,
  });
  server.headersTimeout = 15_000;
  server.on("request", (incoming, outgoing) => {
    const path = pathOf(incoming.url);
    const route = find(routes, "request", path);
    if (route) route.request(incoming, outgoing, path);
    else writeResponse(outgoing, { status: find(routes, "socket", path) ? 426 : 404 });
  });
  server.on("upgrade", (incoming, wire, head) => {
    wire.on("error", () => wire.destroy());
    const path = pathOf(incoming.url);
    const route = find(routes, "socket", path);
    if (route) route.upgrade(incoming, wire, head, path);
    else refuseUpgrade(wire, 404);
  });
  await new Promise<void>((resolve, reject) => {
    server.once("error", reject).listen(port, host, resolve);
  }).catch((error) => {
    throw listenError(error, authority(host, port));
  });
  server.on("error", (error) => {
    for (const { options } of routes)
      options.logger.error({ err: error }, `The server failed: ${error.message}`);
  });
  const bound = server.address();
  return { server, routes, users: 0, port: typeof bound === "object" && bound ? bound.port : port };
}

async function release(shared: SharedServer, address: string, route: ServerRoute): Promise<void> {
  shared.routes.delete(route);
  await route.close();
  await inTurn(async () => {
    if (--shared.users > 0) return;
    servers.delete(address);
    await new Promise((resolve) => {
      shared.server.close(resolve);
      shared.server.closeAllConnections();
    });
  });
}

/**
 * Serves webhooks, WebSockets or both at one path. All paths on a host and port share one server.
 * It throws `"config"` for a public host without a secret, and for a port or path that is in use.
 */
export async function serve(options: ServeOptions, handlers: RouteHandlers): Promise<Served> {
  const { port, path } = options;
  const given = bareHost(options.host?.trim() || "127.0.0.1");
  // Node binds "localhost" to one family only, and clients often try only the other.
  const host = given === "localhost" ? "127.0.0.1" : given;
  if (!options.authenticated && !isLoopback(host)) {
    throw new PlatformError(
      "config",
      `Listening on "${host}" without a secret would let anyone pose as the platform.`,
      {
        hint: "Set a secret or token, or listen on 127.0.0.1.",
      },
    );
  }
  if (!/^\/[^?#\s]*$/.test(path)) {
    throw new PlatformError("config", "The path to listen on is malformed.", {
      hint: 'Start it with "/", and leave out spaces and the query.',
    });
  }
  const route = new ServerRoute(options, handlers);
  await route.prepare();
  return inTurn(async () => {
    const shared = servers.get(authority(host, port)) ?? (await listen(host, port));
    const address = authority(host, shared.port);
    for (const other of shared.routes) {
      if (
        other.options.path === path &&
        KINDS.some((kind) => handlers[kind] && other.handlers[kind])
      ) {
        throw new PlatformError(
          "config",
          `Another adapter already listens at this path on ${address}.`,
          {
            hint: "Give each adapter its own path or port.",
          },
        );
      }
    }
    servers.set(address, shared);
    shared.routes.add(route);
    shared.users++;
    let closed: Promise<void> | undefined;
    return {
      url: `http://${address}${path.endsWith("/*") ? path.slice(0, -1) : path}`,
      close: () => {
        closed ??= release(shared, address, route);
        return closed;
      },
    };
  });
}
