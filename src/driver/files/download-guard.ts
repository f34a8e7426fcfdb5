import { PlatformError } from "../../error.js";
import { bareHost, inRange, isPublicAddress, namesHost, portOf } from "./address.js";

/**
 * Limits the hosts, size and duration of downloads. A URL in a message can come from anyone, so
 * private addresses are blocked by default, to prevent server-side request forgery (SSRF).
 */
export interface DownloadPolicy {
  /** URLs from the adapter's own config. Their origins may be private; `ws:` counts as `http:`. */
  trusted: readonly string[];
  /** Other private addresses to allow: hosts, `host:port` pairs or CIDR ranges. */
  allow?: readonly string[];
  /** The largest file in bytes. The default is 100 MiB. */
  maxBytes?: number;
  /** The deadline of the whole download in milliseconds. The default is 5 minutes. */
  timeout?: number;
  /** Resolves a host name to its IP addresses, in place of the system's resolver. */
  lookup?: (host: string) => readonly string[] | Promise<readonly string[]>;
  /** A proxy's URL, or `false` for none. By default the environment decides. */
  proxy?: string | false;
}

/**
 * A proxy in fake-IP mode answers every name with an address in this range, and resolves the name
 * itself later. The guard cannot see whether it then reaches a private host, so the user decides.
 */
const FAKE_IP = "198.18.0.0/15";
const FAKE_IP_HINT =
  "A proxy in fake-IP mode, such as Clash, gives names such addresses. If you use one, set " +
  `downloads: { allow: ["${FAKE_IP}"] } in the app's options. ` +
  "Only the proxy's own rules then keep downloads from private hosts.";
const ALLOW_HINT = "If you trust that host, add it to the allow-list for downloads.";

async function systemLookup(host: string): Promise<string[]> {
  const found = await process.getBuiltinModule("node:dns").promises.lookup(host, { all: true });
  return found.map(({ address }) => address);
}

function isAllowedByName(url: URL, { trusted, allow = [] }: DownloadPolicy): boolean {
  const origins = trusted.map((entry) => entry.replace(/^ws/i, "http"));
  return (
    origins.some((entry) => URL.canParse(entry) && new URL(entry).origin === url.origin) ||
    allow.some((entry) => namesHost(entry, bareHost(url.hostname), portOf(url)))
  );
}

/**
 * Resolves `url` and returns the addresses to connect to, or `undefined` if the policy allows the
 * host by name and a proxy will resolve it. It throws `"blocked"` if any address is neither public
 * nor allowed.
 */
export async function checkedAddresses(
  url: URL,
  policy: DownloadPolicy,
  proxied: boolean,
): Promise<readonly string[] | undefined> {
  const named = isAllowedByName(url, policy);
  if (named && proxied) return undefined;
  const host = bareHost(url.hostname);
  const literal = process.getBuiltinModule("node:net").isIP(host) !== 0;
  const addresses = literal ? [host] : await (policy.lookup ?? systemLookup)(host);
  if (addresses.length === 0) throw new Error("the name has no address");
  if (named) return addresses;
  const ranges = (policy.allow ?? []).filter((entry) => entry.includes("/"));
  for (const address of addresses) {
    if (await isPublicAddress(address)) continue;
    if (ranges.some((range) => inRange(address, range))) continue;
    if (policy.allow?.some((entry) => namesHost(entry, address, portOf(url)))) continue;
    throw new PlatformError(
      "blocked",
      `The download from ${url.origin} was blocked: ${address} is not a public address.`,
      { hint: !literal && inRange(address, FAKE_IP) ? FAKE_IP_HINT : ALLOW_HINT },
    );
  }
  return addresses;
}
