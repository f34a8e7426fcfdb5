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

/** Chronocat answers any other method on these with 400. */
const READS = new Set(["getSelfProfile", "bot/friends", "bot/groups"]);

/** Chronocat's HTTP API. It has no envelope: any status but 200 is a failure. */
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

  /** Makes one request to a path below `/api`, and gives its answer if that is a success. */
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
    // A forward's 500 comes before it has gone to QQ, where that of `message/send` can be a timeout:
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
    // QQ's own verdict is passed through with the status 200.
    const { result, errMsg } = asFields(answer);
    if (typeof result !== "number" || result === 0) return answer;
    const reason = asString(errMsg)?.slice(0, 300);
    const text = `${PLATFORM}: ${path} failed (${result}${reason ? `: ${reason}` : ""}).`;
    throw new PlatformError("refused", text, { status: result, answer });
  }
}
