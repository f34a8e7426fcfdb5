import { PlatformError } from "../../error.js";

/** Only this block of IPv6 addresses is allocated for the public internet. */
const GLOBAL_UNICAST = "2000::/3";
/** On an IPv6-only network, DNS64 maps every IPv4 host to an address with this prefix. */
const NAT64 = "64:ff9b::/96";

/** A host name without the brackets that a URL puts round an IPv6 address. */
export function bareHost(host: string): string {
  return host.startsWith("[") ? host.slice(1, -1) : host;
}

/** A host and a port as a URL writes them. */
export function authority(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The port that a URL names or implies. */
export function portOf(url: URL): number {
  return url.port ? Number(url.port) : isSecure(url) ? 443 : 80;
}

/** Whether a URL's scheme runs over TLS. */
export function isSecure(url: URL): boolean {
  return url.protocol === "https:" || url.protocol === "wss:";
}

function familyOf(address: string): "ipv4" | "ipv6" | undefined {
  const version = process.getBuiltinModule("node:net").isIP(address);
  return version === 0 ? undefined : version === 4 ? "ipv4" : "ipv6";
}

/** Whether an IP address lies in a CIDR range. A host name lies in none. */
export function inRange(address: string, range: string): boolean {
  const family = familyOf(address);
  if (!family) return false;
  const [network = "", bits = ""] = range.split("/");
  const rangeFamily = familyOf(network);
  if (!rangeFamily || !/^\d+$/.test(bits) || Number(bits) > (rangeFamily === "ipv4" ? 32 : 128)) {
    throw new PlatformError("config", "An address range is malformed.", {
      hint: "Write a host, host:port, or a range such as 10.0.0.0/8.",
    });
  }
  const list = new (process.getBuiltinModule("node:net").BlockList)();
  list.addSubnet(network, Number(bits), rangeFamily);
  return list.check(address, family);
}

/** Whether a host name or address can only mean this machine. */
export function isLoopback(host: string): boolean {
  const bare = bareHost(host).toLowerCase();
  return bare === "localhost" || inRange(bare, "127.0.0.0/8") || inRange(bare, "::1/128");
}

/** Whether an IP address belongs to the public internet. Anything else, or malformed, does not. */
export async function isPublicAddress(address: string): Promise<boolean> {
  const family = familyOf(address);
  if (!family || address.includes("%")) return false;
  const { default: ipaddr } = await import("ipaddr.js");
  const parsed = ipaddr.parse(address);
  if (family === "ipv6" && inRange(address, NAT64)) {
    return isPublicAddress(parsed.toByteArray().slice(-4).join("."));
  }
  // "unicast" is the library's name for an address in none of IANA's special-purpose ranges.
  return parsed.range() === "unicast" && (family === "ipv4" || inRange(address, GLOBAL_UNICAST));
}

/** Whether an entry written as `host` or `host:port` names this host and port. */
export function namesHost(entry: string, host: string, port: number): boolean {
  const name = entry.toLowerCase();
  return bareHost(name) === host || name === authority(host, port);
}
