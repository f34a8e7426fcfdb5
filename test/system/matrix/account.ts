import { randomUUID } from "node:crypto";

type Json = ReturnType<typeof JSON.parse>;

const step = encodeURIComponent;

/** Someone's client, which shares no code with the adapter. */
export class Account {
  constructor(
    readonly url: string,
    readonly id: string,
    readonly token: string,
  ) {}

  /** A `path` that does not begin with `/_` lies under `/_matrix/client/v3`. */
  async request(method: string, path: string, body?: string | Uint8Array): Promise<Response> {
    const headers = this.token ? { authorization: `Bearer ${this.token}` } : undefined;
    const root = path.startsWith("/_") ? this.url : `${this.url}/_matrix/client/v3`;
    const response = await fetch(root + path, { method, headers, body });
    if (response.ok) return response;
    throw new Error(`${method} ${path} gave ${response.status}: ${await response.text()}`);
  }

  async call(method: string, path: string, json?: object): Promise<Json> {
    return (await this.request(method, path, json && JSON.stringify(json))).json();
  }

  /** Makes a room, and invites someone to it. */
  async open(guest: string, options: object = {}): Promise<Room> {
    const { room_id } = await this.call("POST", "/createRoom", { invite: [guest], ...options });
    return new Room(this, room_id);
  }
}

/** A room as one of its members sees it. */
export class Room {
  constructor(
    readonly member: Account,
    readonly id: string,
  ) {}

  get target() {
    return { id: this.id, kind: "group" } as const;
  }

  call(method: string, path: string, json?: object): Promise<Json> {
    return this.member.call(method, `/rooms/${step(this.id)}${path}`, json);
  }

  async send(type: string, content: object): Promise<string> {
    return (await this.call("PUT", `/send/${type}/${randomUUID()}`, content)).event_id;
  }

  say(body: string, more: object = {}): Promise<string> {
    return this.send("m.room.message", { msgtype: "m.text", body, "m.mentions": {}, ...more });
  }

  redact(id: string): Promise<Json> {
    return this.call("PUT", `/redact/${step(id)}/${randomUUID()}`, {});
  }

  event(id: string): Promise<Json> {
    return this.call("GET", `/event/${step(id)}`);
  }

  /** The content that the homeserver gives as an event's latest edit. */
  async latestEdit(id: string): Promise<Json> {
    return (await this.event(id)).unsigned["m.relations"]["m.replace"].content["m.new_content"];
  }

  /** The contents of the others' events of a type, oldest first, without those that were redacted. */
  async received(type = "m.room.message"): Promise<Json[]> {
    const filter = JSON.stringify({ types: [type], not_senders: [this.member.id] });
    const { chunk } = await this.call("GET", `/messages?dir=f&limit=500&filter=${step(filter)}`);
    return chunk.map(({ content }) => content).filter((one) => Object.keys(one).length > 0);
  }

  readonly texts = async (): Promise<string[]> => (await this.received()).map(({ body }) => body);
}
