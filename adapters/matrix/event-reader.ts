import {
  asFields,
  asId,
  type BotIdentity,
  defined,
  type Event,
  type Fields,
  importedMessage,
  type MessageEvent,
  type PlainEvent,
} from "../../src/adapter/index.js";
import { withAddress } from "./addressing.js";
import { type Client, type Host, path } from "./client.js";
import { codec } from "./codec.js";
import { reactionOf } from "./event.js";
import { PLATFORM } from "./native.js";
import type { Rooms } from "./rooms.js";
import { acceptsDirectChat } from "./timeline.js";

/** Converts room events to the app's events, and adds names, quotes and other context. */
export class EventReader {
  readonly #host: Host;
  readonly #client: Client;
  readonly #rooms: Rooms;
  readonly #me: string;
  readonly #name: string | undefined;

  constructor(host: Host, client: Client, rooms: Rooms, me: BotIdentity) {
    this.#host = host;
    this.#client = client;
    this.#rooms = rooms;
    this.#me = me.id;
    this.#name = me.name;
  }

  /** Returns the event for a payload, or `undefined` if the app should not receive it. */
  async read(payload: unknown): Promise<Event | undefined> {
    const parsed = codec.parseEvent(payload);
    const { chat, user } = parsed;
    if (!chat || !user || parsed.type === "action") return parsed;
    const raw = asFields(parsed.raw);
    const rooms = this.#rooms;
    rooms.note(chat.id, raw);
    const own = raw.type === "m.room.member" && raw.state_key === this.#me;
    if (own && parsed.type !== "message") return this.#ownMembership(parsed, raw, chat.id);
    const isOwn = user.id === this.#me;
    // Skip the bot's own edits. A streamed message makes many of them.
    if (isOwn && parsed.name === "message_edited") return undefined;
    if (parsed.type === "message" && !isOwn) await rooms.learnName(chat.id, user.id);
    const event = {
      ...parsed,
      chat: rooms.isDirect(chat.id) ? { ...chat, kind: "private" as const } : chat,
      user: defined({ ...user, name: user.name ?? rooms.nameOf(chat.id, user.id) }),
    };
    if (event.type === "message") return isOwn ? event : this.#message(event, raw);
    if (event.messageId === undefined) return event;
    if (event.name === "message_edited") {
      // Anyone can send an edit of any message, and clients must ignore those not by its author.
      // https://spec.matrix.org/v1.11/client-server-api/#validity-of-replacement-events
      const original = await this.#lookUp(chat.id, event.messageId);
      if (original?.sender === user.id) {
        rooms.noteEdit(chat.id, original, asFields(asFields(raw.content)["m.new_content"]));
        return event;
      }
      this.#host.logger.debug(
        { event: event.id },
        "An edit is ignored: it is not known to be the author's.",
      );
      return undefined;
    }
    const gone =
      event.name === "message_deleted" ? rooms.forget(chat.id, event.messageId) : undefined;
    const content = asFields(gone?.content);
    const { event_id, key, rel_type } = asFields(content["m.relates_to"]);
    if (isOwn && rel_type === "m.replace") return undefined;
    if (gone?.type !== "m.reaction" || typeof key !== "string") return event;
    return {
      ...event,
      name: "reaction_removed",
      messageId: asId(event_id),
      message: reactionOf(content),
    };
  }

  async #message(event: MessageEvent, raw: Fields): Promise<Event> {
    if (event.user.bot && !this.#host.config.hearNotices) {
      return { ...event, type: "notice", name: "bot_message" };
    }
    const content = asFields(raw.content);
    const names = [this.#rooms.nameOf(event.chat.id, this.#me), this.#name];
    const addressed = withAddress(event, content, this.#me, names);
    if (await this.#continuesOwnThread(event, content)) return { ...addressed, toMe: true };
    const [reply, ...rest] = addressed.message.segments;
    if (reply?.type !== "reply") return addressed;
    const quoted = codec.parseEvent({
      ...(await this.#lookUp(event.chat.id, reply.id)),
      room_id: event.chat.id,
    });
    const message = quoted.type === "message" ? quoted.message : undefined;
    const filled = defined({ ...reply, user: quoted.user?.id, message });
    return { ...addressed, message: importedMessage(PLATFORM, [filled, ...rest]) };
  }

  /** Tells whether a message directly follows one by the bot, in a thread that the bot started. */
  async #continuesOwnThread({ chat }: MessageEvent, content: Fields): Promise<boolean> {
    const relation = asFields(content["m.relates_to"]);
    const previous = asId(asFields(relation["m.in_reply_to"]).event_id);
    if (!chat.thread || !previous || relation.is_falling_back !== true) return false;
    for (const id of new Set([chat.thread, previous])) {
      if ((await this.#lookUp(chat.id, id))?.sender !== this.#me) return false;
    }
    return true;
  }

  async #ownMembership(event: PlainEvent, raw: Fields, room: string): Promise<Event> {
    const { membership, is_direct } = asFields(raw.content);
    const { prev_sender } = asFields(raw.unsigned);
    const inviter = asId(membership === "invite" ? raw.sender : prev_sender);
    if (inviter && acceptsDirectChat(raw)) await this.#rooms.markDirect(room, inviter);
    if (membership !== "invite" || inviter === undefined) return event;
    const { autoJoin = false } = this.#host.config;
    const server = inviter.slice(inviter.indexOf(":") + 1);
    if (
      typeof autoJoin === "boolean"
        ? autoJoin
        : autoJoin.includes(inviter) || autoJoin.includes(server)
    ) {
      try {
        await this.#host.retry(() => this.#client(path`/client/v3/join/${room}`, { json: {} }));
        if (is_direct === true) await this.#rooms.markDirect(room, inviter);
      } catch (err) {
        this.#host.logger.warn({ err, room }, `The room ${room} could not be joined.`);
      }
    }
    const chat = { id: room, kind: is_direct === true ? "private" : "group" } as const;
    return { ...event, type: "request", name: "group_invite", user: { id: inviter }, chat };
  }

  /** Fetches an event without retries, because the room's later events are waiting. */
  async #lookUp(room: string, id: string): Promise<Fields | undefined> {
    try {
      return await this.#rooms.event(room, id);
    } catch (err) {
      this.#host.logger.warn(
        { err, room },
        "The event that another refers to could not be fetched.",
      );
      return undefined;
    }
  }
}
