import { asFields, asId, asList, type Event, type Fields } from "../../src/adapter/index.js";
import { importedMessage, withOrigin } from "../../src/codec/index.js";
import { At, type Segment } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/**
 * Finds the ways of addressing a bot that its segments do not show. A guild makes a role for each
 * bot, with the bot's name, and people often pick that role when they type `@` and the name.
 * https://docs.discord.com/developers/topics/permissions#role-object-role-tags-structure
 */
export class Addressing {
  /** The bot's own role in each guild. */
  readonly #roles = new Map<unknown, string>();

  /** Notes the bot's role from a gateway frame, and marks a message that addresses the bot. */
  apply(event: Event, bot: string): Event {
    const { t: type, d } = asFields(event.raw);
    const data = asFields(d ?? event.raw);
    if (type === "GUILD_CREATE" || type === "GUILD_UPDATE") this.#note(data.id, data.roles, bot);
    else if (type === "GUILD_ROLE_CREATE" || type === "GUILD_ROLE_UPDATE") {
      this.#note(data.guild_id, [data.role], bot);
    } else if (type === "GUILD_DELETE" && data.unavailable !== true) this.#roles.delete(data.id);
    return event.type === "message" && data.author ? this.#mark(event, data, bot) : event;
  }

  #note(guild: unknown, roles: unknown, bot: string): void {
    const own = asList(roles).find((role) => asFields(asFields(role).tags).bot_id === bot);
    const id = asId(asFields(own).id);
    if (id !== undefined) this.#roles.set(guild, id);
  }

  #mark(event: Event & { type: "message" }, data: Fields, bot: string): Event {
    const role = this.#roles.get(data.guild_id);
    const isRole = (one: Segment | undefined): one is At =>
      one?.type === "at" && one.kind === "role" && one.target === role;
    const { segments } = event.message;
    // Without the Message Content intent, only these two lists tell of a mention.
    const addressed =
      asList(data.mentions).some((user) => asFields(user).id === bot) ||
      (role !== undefined && (asList(data.mention_roles).includes(role) || segments.some(isRole)));
    if (!addressed) return event;
    // As a mention of the bot itself, it is taken off the front of a command.
    const start = segments[0]?.type === "reply" ? 1 : 0;
    const first = segments[start];
    if (!isRole(first)) return { ...event, toMe: true };
    const mention = withOrigin(At("user", bot), PLATFORM, first.origin?.native);
    return {
      ...event,
      toMe: true,
      message: importedMessage(PLATFORM, segments.with(start, mention)),
    };
  }
}
