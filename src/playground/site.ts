import type { WebhookHandler, WebhookRequest } from "../driver/server/webhook.js";
import type { PageFiles } from "./page-files.js";
import { SOCKET_PATH } from "./protocol.js";

/** Any port is accepted, because the browser may connect through a tunnel on another port. */
const OWN_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d{1,5})?$/;

/**
 * Prevents DNS rebinding: another site can point its name at loopback, but the Host header then has
 * that name.
 */
function isOwnHost({ headers }: WebhookRequest): boolean {
  return OWN_HOST.test(headers.host ?? "");
}

/**
 * Returns the HTTP status that rejects a WebSocket, or `undefined` if the playground's own page is
 * opening it.
 */
export function authorizeSocket(request: WebhookRequest): number | undefined {
  const { host, origin } = request.headers;
  if (!isOwnHost(request) || origin !== `http://${host}`) return 403;
  return request.path === SOCKET_PATH ? undefined : 404;
}

function policy(host: string | undefined): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src data:",
    "media-src data:",
    // A Content Security Policy cannot contain an IPv6 address.
    `connect-src ${host?.startsWith("[") ? "'self'" : `ws://${host}${SOCKET_PATH}`}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join("; ");
}

/** Creates a handler that serves the page's three files and nothing else. */
export function servePage({ html, script, style }: PageFiles): WebhookHandler {
  const files = new Map([
    ["/", { type: "text/html", body: html }],
    ["/page.js", { type: "text/javascript", body: script }],
    ["/page.css", { type: "text/css", body: style }],
  ]);
  return (request) => {
    if (!isOwnHost(request)) {
      return { status: 403, body: "Open the playground at 127.0.0.1 or localhost." };
    }
    const file = files.get(request.path);
    if (!file) return { status: 404, body: "The playground is at /." };
    if (request.method !== "GET" && request.method !== "HEAD") {
      return { status: 405, headers: { allow: "GET, HEAD" } };
    }
    const headers = {
      "content-type": `${file.type}; charset=utf-8`,
      "content-security-policy": policy(request.headers.host),
      "cross-origin-resource-policy": "same-origin",
      "x-content-type-options": "nosniff",
      "referrer-policy": "no-referrer",
      "cache-control": "no-store",
    };
    return { headers, body: file.body };
  };
}
