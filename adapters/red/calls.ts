import {
  type AdapterHost,
  asFields,
  asString,
  type HttpRequest,
  type HttpResponse,
  statusError,
} from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import type { RedConfig } from "./config.js";
import { PLATFORM } from "./native.js";

/** The calls that must use GET. Chronocat returns 400 for any other method. */
const READS = new Set(["getSelfProfile", "bot/friends", "bot/groups"]);

/**
 * A client for Chronocat's HTTP API. Responses have no wrapper, and any status but 200 is a
 * failure.
 */
export class RedCalls {
  readonly #host: Pick<AdapterHost<RedConfig>, "request">;
  readonly #root: string;
  readonly #headers: Record<string, string>;

  constructor(host: Pick<AdapterHost<RedConfig>, "request" | "config">) {
    const { url, apiRoot, token } = host.config;
    this.#host = host;
    this.#root = apiRoot ?? url.replace(/^ws/, "http").replace(/\/?(?:\?.*)?$/, "");
    this.#headers = { authorization: `Bearer ${token}` };
  }

  /** Makes one request to a path below `/api`, and returns its response if that is a success. */
  async request(path: string, request: Omit<HttpRequest, "url">): Promise<HttpResponse> {
    const steps = path.split("/").filter(Boolean).map(encodeURIComponent);
    const url = `${this.#root}/api/${steps.join("/")}`;
    const response = await this.#host.request({ ...request, url, headers: this.#headers });
    const { status } = response;
    if (status === 200) return response;
    const text = `${PLATFORM}: ${path} failed (HTTP ${status}).`;
    if (status === 404) {
      const hint = "This version of Chronocat does not have that call, or the thing is gone.";
      throw new PlatformError("unsupported", text, { status, hint });
    }
    // For a forward, a 500 means that nothing was sent. For `message/send`, it can be a timeout:
    // https://github.com/Chrononeko-Backup/chronocat/tree/51af43e/packages/core/src/routes/message
    if (status === 500 && path === "message/unsafeSendForward") {
      throw new PlatformError("refused", text, { status, hint: "Chronocat's own log has more." });
    }
    const hint = status === 401 ? 'Set "token" to that of Chronocat\'s Red server.' : undefined;
    throw statusError(response, text, { hint });
  }

  /** Makes a call in JSON. The timeout is in milliseconds. */
  async call(path: string, json: unknown = {}, timeout?: number): Promise<unknown> {
    const answer = (await this.request(path, READS.has(path) ? {} : { json, timeout })).json();
    // Chronocat passes QQ's own result code through with HTTP 200, even for a failure.
    const { result, errMsg } = asFields(answer);
    if (typeof result !== "number" || result === 0) return answer;
    const reason = asString(errMsg)?.slice(0, 300);
    const text = `${PLATFORM}: ${path} failed (${result}${reason ? `: ${reason}` : ""}).`;
    throw new PlatformError("refused", text, { status: result, answer });
  }
}
