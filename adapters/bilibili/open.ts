import {
  asFields,
  asId,
  asList,
  asString,
  type Fields,
  hmac,
  required,
  type Socket,
} from "../../src/adapter/index.js";
import { envelopeOf, failedWith } from "./answer.js";
import { nameOf } from "./native.js";
import type { BilibiliHost, Entrance, Ticket } from "./room.js";
import { md5 } from "./wbi.js";

/**
 * The heartbeat interval, in milliseconds. A session ends a minute after its last heartbeat. This
 * interval, the codes below and the request signature follow
 * https://github.com/xfgryujk/blivedm/blob/3bf17fe/blivedm/clients/open_live.py
 */
const HEARTBEAT = 20_000;
const SESSION_OVER = [7000, 7003];

/**
 * Makes a signed call to the open platform, and returns its `data`. `app_id` may be a string of
 * digits.
 */
export async function callOpen(host: BilibiliHost, path: string, params: unknown): Promise<Fields> {
  const { apiRoot = "https://live-open.biliapi.com", accessKey = "", appSecret = "" } = host.config;
  // The id must be a JSON number, and may exceed 2^53, so its quotes are removed from the JSON
  // text.
  const body = JSON.stringify(params ?? {}).replace(/(?<=[{,]"app_id":)"(\d+)"/, "$1");
  const signed = {
    "x-bili-accesskeyid": accessKey,
    "x-bili-content-md5": md5(body),
    "x-bili-signature-method": "HMAC-SHA256",
    "x-bili-signature-nonce": crypto.randomUUID(),
    "x-bili-signature-version": "1.0",
    "x-bili-timestamp": String(Math.floor(Date.now() / 1000)),
  };
  const lines = Object.entries(signed).map(([name, value]) => `${name}:${value}`);
  const authorization = hmac("sha256", appSecret, lines.join("\n"));
  const headers = {
    ...signed,
    authorization,
    "content-type": "application/json",
    accept: "application/json",
  };
  return asFields(
    envelopeOf(path, await host.request({ url: apiRoot + path, headers, body })).data,
  );
}

/**
 * The open platform's session in one streamer's room. It survives a reconnect of the socket, and a
 * new one is started when it ends.
 */
export class OpenSession implements Entrance {
  #held: { readonly game: string; readonly ticket: Ticket } | undefined;
  #starting: Promise<Ticket> | undefined;
  #stale = false;
  #socket: Socket | undefined;

  constructor(
    private readonly host: BilibiliHost,
    private readonly code: string,
  ) {
    const timer = setInterval(() => void this.#beat(), HEARTBEAT);
    host.onStop(async () => {
      clearInterval(timer);
      // A session that is left open would block the next start from joining this room.
      await Promise.allSettled([this.#starting]);
      await this.#end();
    });
  }

  async ticket(): Promise<Ticket> {
    if (this.#stale) await this.#end();
    if (this.#held) return this.#held.ticket;
    this.#starting = this.#start();
    return this.#starting;
  }

  entered(socket: Socket): void {
    this.#socket = socket;
  }

  refused(): void {
    this.#stale = true;
  }

  command(command: unknown): void {
    if (nameOf(command) !== "LIVE_OPEN_PLATFORM_INTERACTION_END") return;
    this.#ended(asString(asFields(asFields(command).data).game_id));
  }

  async #start(): Promise<Ticket> {
    const { host, code } = this;
    const data = await callOpen(host, "/v2/app/start", { code, app_id: host.config.appId });
    const { auth_body, wss_link } = asFields(data.websocket_info);
    const ticket = {
      room: required(asId(asFields(data.anchor_info).room_id), "room_id"),
      urls: asList(wss_link).map(String),
      auth: required(asString(auth_body), "auth_body"),
    };
    host.hide(ticket.auth);
    this.#held = { game: asString(asFields(data.game_info).game_id) ?? "", ticket };
    return ticket;
  }

  /** The game id can be empty, and then there is nothing to end or to keep alive. */
  async #end(): Promise<void> {
    const game_id = this.#held?.game;
    try {
      if (game_id)
        await callOpen(this.host, "/v2/app/end", { app_id: this.host.config.appId, game_id });
    } catch (error) {
      if (!failedWith(error, ...SESSION_OVER)) throw error;
    }
    this.#held = undefined;
    this.#stale = false;
  }

  #ended(game: string | undefined): void {
    if (game === undefined || game !== this.#held?.game) return;
    this.#held = undefined;
    this.#socket?.drop("the open platform ended the session");
  }

  async #beat(): Promise<void> {
    const game_id = this.#held?.game;
    try {
      if (game_id) await callOpen(this.host, "/v2/app/heartbeat", { game_id });
    } catch (err) {
      if (failedWith(err, ...SESSION_OVER)) this.#ended(game_id);
      else if (!this.host.signal.aborted)
        this.host.logger.warn({ err }, "A session's heartbeat failed.");
    }
  }
}
