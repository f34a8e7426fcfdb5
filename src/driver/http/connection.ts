import type { LookupFunction, Socket as NetSocket } from "node:net";
import { unwatchAbort, watchAbort } from "../../base/abort.js";
import { messageOf, PlatformError } from "../../error.js";
import { authority, bareHost, isSecure, portOf } from "../files/address.js";
import { basicAuthorization } from "./proxy.js";

const CONNECT_TIMEOUT = 15_000;

/** How to reach a host. */
export interface ConnectRoute {
  readonly proxy: URL | undefined;
  /** Addresses that were checked already. With them, the name is not resolved again. */
  readonly addresses?: readonly string[];
  /** Aborts a connection attempt. */
  readonly signal: AbortSignal;
}

/** Parses a URL without the built-in error, which quotes the input and any token in it. */
export function parseUrl(text: string, schemes: readonly string[]): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && schemes.includes(url.protocol)) return url;
  const starts = schemes.map((scheme) => `${scheme}//`).join(" or ");
  throw new PlatformError("config", "The address is not a usable URL.", {
    hint: `Give a full URL that starts with ${starts}.`,
  });
}

/** Why the network failed, in a few words. */
export function networkReason(error: unknown): string {
  // Trying several addresses ends in an AggregateError with an empty message.
  const first: unknown = error instanceof AggregateError ? error.errors[0] : error;
  return messageOf(first).trim();
}

function pinned(addresses: readonly string[]): LookupFunction {
  const all = addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 }));
  return (_host, _options, answer) => process.nextTick(answer, null, all);
}

/**
 * Opens a connection that is ready for HTTP: directly or through a CONNECT tunnel, with TLS if the
 * scheme requires it. Requests, downloads and WebSockets all use this function, so they treat
 * proxies alike, and an attempt can be aborted without leaking a socket.
 */
export function openConnection(target: URL, route: ConnectRoute): Promise<NetSocket> {
  const net = process.getBuiltinModule("node:net");
  const { proxy, addresses, signal } = route;
  return new Promise((resolve, reject) => {
    const sockets: NetSocket[] = [];
    let settled = false;
    const settle = (): void => {
      settled = true;
      clearTimeout(timer);
      unwatchAbort(signal, attempt);
    };
    // This listener is never removed, so an error before the caller adds its own is still caught.
    const fail = (error: unknown): void => {
      if (settled) return;
      settle();
      for (const socket of sockets) socket.destroy();
      const via = proxy ? ` (through the proxy ${proxy.origin})` : "";
      reject(new Error(`${networkReason(error)}${via}`, { cause: error }));
    };
    const attempt = { abort: () => fail(new Error("the connection was abandoned")) };
    const timer = setTimeout(fail, CONNECT_TIMEOUT, new Error("connecting timed out"));
    watchAbort(signal, attempt);
    if (signal.aborted) return attempt.abort();

    const secure = (socket: NetSocket, url: URL, next: (socket: NetSocket) => void): void => {
      if (!isSecure(url)) {
        next(socket);
        return;
      }
      const host = bareHost(url.hostname);
      const wrapped = process.getBuiltinModule("node:tls").connect({
        socket,
        host,
        servername: net.isIP(host) ? undefined : host,
        ALPNProtocols: ["http/1.1"],
      });
      sockets.push(wrapped);
      wrapped.on("error", fail).once("secureConnect", () => next(wrapped));
    };
    const done = (socket: NetSocket): void => {
      settle();
      resolve(socket);
    };
    const tunnel = (socket: NetSocket, through: URL): void => {
      const host = addresses?.find(net.isIPv4) ?? addresses?.[0] ?? bareHost(target.hostname);
      const path = authority(host, portOf(target));
      const credentials = basicAuthorization(through);
      const headers = {
        host: path,
        connection: "keep-alive",
        ...(credentials && { "proxy-authorization": credentials }),
      };
      process
        .getBuiltinModule("node:http")
        .request({ method: "CONNECT", path, headers, createConnection: () => socket })
        .on("error", fail)
        .once("connect", ({ statusCode }) => {
          if (statusCode === 200) secure(socket, target, done);
          else fail(new Error(`the proxy answered ${statusCode}`));
        })
        .end();
    };

    const first = proxy ?? target;
    const socket = net.connect({
      host: bareHost(first.hostname),
      port: portOf(first),
      lookup: addresses && !proxy ? pinned(addresses) : undefined,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: 60_000,
      autoSelectFamily: true,
      // Node's default of 250 ms is too short for a distant server.
      autoSelectFamilyAttemptTimeout: 2000,
    });
    sockets.push(socket);
    socket.on("error", fail).once("connect", () => {
      secure(socket, first, proxy ? (open) => tunnel(open, proxy) : done);
    });
  });
}
