import { asFields, asId, asList, type Event, type Fields } from "../../src/adapter/index.js";
import { importedMessage, withOrigin } from "../../src/codec/index.js";
import { At, type Segment } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";

/**
 * Detects messages that address the bot without a mention segment for it. A guild creates a role
 * with the name of each bot, and people often pick that role when they type `@` and the name.
 * https://docs.discord.com/developers/topics/permissions#role-object-role-tags-structure
 */
export class Addressing {
  /** The bot's own role in each guild. */
  readonly #roles = new Map<unknown, string>();

  /**
   * Records the bot's role from a gateway frame, and sets `toMe` on a message that addresses the
   * bot.
   */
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
    // Without the Message Content intent, a mention appears only in these two lists.
    const addressed =
      asList(data.mentions).some((user) => asFields(user).id === bot) ||
      (role !== undefined && (asList(data.mention_roles).includes(role) || segments.some(isRole)));
    if (!addressed) return event;
    // Turn a leading mention of the role into one of the bot, which the command parser strips.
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
