import {
  asFields,
  asId,
  asList,
  asString,
  type FileContent,
  type Located,
  readAll,
  required,
  sleep,
  statusError,
} from "../../src/adapter/index.js";
import { type Media, PlatformError, UniMessageError } from "../../src/message/core.js";
import type { Client, Host } from "./client.js";

/** The pauses before each look for the message that shares a file, in milliseconds. */
const SHARE_WAITS = [0, 250, 500, 1000, 2000, 4000];

/** Moves files to and from Slack. */
export class Files {
  readonly #host: Host;
  readonly #client: Client;
  #warned = false;

  constructor(host: Host, client: Client) {
    this.#host = host;
    this.#client = client;
  }

  /** The first two steps of an upload. It gives the id of a file that nobody sees yet. */
  async upload(file: FileContent): Promise<string> {
    try {
      return await this.#upload(file);
    } catch (cause) {
      // Nothing can have been shown, so another attempt is safe.
      if (!(cause instanceof PlatformError) || cause.code !== "outcome_unknown") throw cause;
      throw new PlatformError("not_sent", cause.message, { cause, status: cause.status });
    }
  }

  async #upload(file: FileContent): Promise<string> {
    // Slack asks for the length first, which a stream may not tell.
    const body = file.size === undefined ? await readAll(file) : file;
    const length = body instanceof Uint8Array ? body.length : file.size;
    if (length === 0) {
      const message = `slack: ${file.name} is empty, and Slack takes no such file.`;
      throw new PlatformError("refused", message);
    }
    const ticket = await this.#client.call("files.getUploadURLExternal", {
      filename: file.name,
      length,
    });
    const url = required(asString(ticket.upload_url), "upload_url");
    // The address is its own credential, so it is not given the token.
    const headers = { "content-type": "application/octet-stream" };
    const response = await this.#host.request({ url, headers, body, timeout: 300_000 });
    if (response.status !== 200) {
      throw statusError(response, `slack: the upload of ${file.name} failed (${response.status}).`);
    }
    return required(asId(ticket.file_id), "file_id");
  }

  /**
   * The `ts` of the message that shares a file. Slack posts it some time after the upload, so
   * waiting also keeps later messages behind it. It never fails, as the file has been sent.
   */
  async sharedAs(file: string, channel: string): Promise<string | undefined> {
    let reason = "Slack has not shown it yet.";
    for (const wait of SHARE_WAITS) {
      if (wait > 0) await sleep(wait, this.#host.signal);
      try {
        const shares = asFields(
          asFields((await this.#client.call("files.info", { file })).file).shares,
        );
        const [share] = asList(
          asFields(shares.public)[channel] ?? asFields(shares.private)[channel],
        );
        const ts = asId(asFields(share).ts);
        if (ts !== undefined) return ts;
      } catch (error) {
        reason = error instanceof Error ? error.message : reason;
        if (!(error instanceof PlatformError) || !/^(?:not_sent|outcome_unknown)$/.test(error.code))
          break;
      }
      if (this.#host.signal.aborted) break;
    }
    const text = `A file was sent, but its message has no id to edit or recall it by: ${reason}`;
    this.#host.logger[this.#warned ? "debug" : "warn"]({ file }, text);
    this.#warned = true;
    return undefined;
  }

  /** Where a file's bytes are. The token goes to Slack's own hosts alone. */
  async locate({ id, name, origin }: Media, fresh: boolean): Promise<Located | undefined> {
    if (id === undefined) return undefined;
    let file = asFields(origin?.native);
    // Without the scope, the address gives a sign-in page, while this call says what is wrong.
    if (fresh || this.#client.lacks("files:read") || !this.#client.isOwn(file.url_private)) {
      file = asFields(
        (await this.#host.retry(() => this.#client.call("files.info", { file: id }))).file,
      );
    }
    const url = file.url_private_download ?? file.url_private;
    if (!this.#client.isOwn(url)) {
      throw new UniMessageError("unsupported", `slack: the file ${id} is not held by Slack.`, {
        hint: "It may be deleted, hidden by the plan's limit, or a link to another service.",
      });
    }
    const headers = { authorization: `Bearer ${this.#host.config.token}` };
    return { url, headers, name: name ?? asString(file.name) };
  }
}
