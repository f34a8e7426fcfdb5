import { PlatformError } from "../../error.js";
import { bareHost, inRange, isLoopback, isSecure, namesHost, portOf } from "../files/address.js";

/** A proxy's URL, `false` for none, or `undefined` to follow the environment. */
export type ProxyOption = string | false | undefined;

type Environment = Readonly<Record<string, string | undefined>>;

function bypasses(entry: string, host: string, port: number): boolean {
  if (entry === "*") return true;
  if (entry.includes("/")) {
    try {
      return inRange(host, entry);
    } catch {
      // Other programs share NO_PROXY, and may read entries that mean nothing here.
      return false;
    }
  }
  const name = entry.toLowerCase().replace(/^\*?\./, "");
  return (
    namesHost(name, host, port) ||
    host.endsWith(`.${name}`) ||
    `${host}:${port}`.endsWith(`.${name}`)
  );
}

function fromEnvironment(target: URL, env: Environment): string | undefined {
  const proxy =
    (isSecure(target) && (env.https_proxy || env.HTTPS_PROXY)) || env.http_proxy || env.HTTP_PROXY;
  const host = bareHost(target.hostname);
  if (!proxy || isLoopback(host)) return undefined;
  const entries = (env.no_proxy || env.NO_PROXY || "").split(/[\s,]+/);
  return entries.some((entry) => entry && bypasses(entry, host, portOf(target)))
    ? undefined
    : proxy;
}

/** The proxy through which to reach `target`, if any. */
export function proxyFor(
  target: URL,
  option: ProxyOption,
  env: Environment = process.env,
): URL | undefined {
  const setting = option ?? fromEnvironment(target, env);
  if (!setting) return undefined;
  const text = setting.includes("://") ? setting : `http://${setting}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new PlatformError("config", "The proxy is not an http:// or https:// URL.", {
    hint: `Set ${option ? "the proxy option" : "HTTPS_PROXY or HTTP_PROXY"} to a URL such as http://127.0.0.1:7890.`,
  });
}

/** The Basic authorization header for the credentials in a URL, if it has any. */
export function basicAuthorization({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  const pair = process.getBuiltinModule("node:querystring").unescape(`${username}:${password}`);
  return `Basic ${Buffer.from(pair).toString("base64")}`;
}
