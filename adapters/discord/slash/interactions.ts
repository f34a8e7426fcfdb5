import { asString, type Fields, RecentMap, type Target } from "../../../src/adapter/index.js";
import { isSnowflake } from "../native.js";
import { type DiscordHost, errorNumber, type Rest } from "../rest.js";

const CALLBACK = { deferMessage: 5, deferUpdate: 6 } as const;
const ALREADY_ACKNOWLEDGED = 40060;
const ACKNOWLEDGE_WITHIN = 3000;
/**
 * An interaction token is valid for 15 minutes. This leaves a margin of one minute.
 * https://docs.discord.com/developers/interactions/receiving-and-responding#followup-messages
 */
const USABLE_FOR = 14 * 60_000;

/** An interaction that the bot has acknowledged, or is acknowledging. */
export interface Interaction {
  /** Resolves, and never rejects, once the acknowledgement has been tried. */
  acknowledged: Promise<void>;
  /**
   * The webhook path for responding to a slash command. It is unset once the token stops working.
   */
  webhook: string | undefined;
  /** Whether the "thinking" placeholder is still shown. */
  thinking: boolean;
  /** Whether a response is being sent right now. */
  answering: boolean;
  /** The ids of the messages sent through `webhook`, which must also be edited through it. */
  readonly messages: Set<string>;
  readonly channel: string;
  readonly time: number;
}

/** Acknowledges interactions in time, and remembers how to answer them. */
export class Interactions {
  readonly #recent = new RecentMap<string, Interaction>(5000);

  constructor(
    private readonly host: DiscordHost,
    private readonly rest: Rest,
  ) {}

  /**
   * Acknowledges a button press silently, or a slash command with "thinking". Ignores duplicates.
   */
  open(payload: Fields, channel: string, command: boolean): Interaction | undefined {
    const { id, application_id: application } = payload;
    const token = encodeURIComponent(asString(payload.token) ?? "");
    if (!isSnowflake(id) || !isSnowflake(application) || !/\w/.test(token)) return undefined;
    if (this.#recent.has(id)) return undefined;
    const type = command ? CALLBACK.deferMessage : CALLBACK.deferUpdate;
    const interaction: Interaction = {
      acknowledged: this.#acknowledge(`/interactions/${id}/${token}/callback`, type).catch(
        (err) => {
          interaction.webhook = undefined;
          this.host.logger.warn({ err }, "An interaction was not acknowledged in time.");
        },
      ),
      webhook: command ? `/webhooks/${application}/${token}` : undefined,
      thinking: command,
      answering: false,
      messages: new Set(),
      channel,
      time: Date.now(),
    };
    this.#recent.set(id, interaction);
    return interaction;
  }

  /** The slash command that a target answers, while its token works. */
  of({ id, source }: Target): Interaction | undefined {
    const found = source && this.#recent.get(source.event);
    const usable = found?.webhook && found.channel === id && Date.now() - found.time < USABLE_FOR;
    return usable ? found : undefined;
  }

  /** Deletes the "thinking" placeholder if no handler responded. Later responses are follow-ups. */
  async settle(interaction: Interaction): Promise<void> {
    await interaction.acknowledged;
    const { webhook, thinking, answering } = interaction;
    if (!webhook || !thinking || answering) return;
    interaction.thinking = false;
    const removed = this.rest.call("DELETE", `${webhook}/messages/@original`).then(
      () => {},
      (err) => this.host.logger.debug({ err }, "A deferred answer could not be removed."),
    );
    interaction.acknowledged = removed;
    await removed;
  }

  /** Bypasses the send queue, whose delays could exceed Discord's deadline of three seconds. */
  async #acknowledge(path: string, type: number): Promise<void> {
    const deadline = Date.now() + ACKNOWLEDGE_WITHIN;
    for (let attempt = 1; ; attempt++) {
      try {
        await this.rest.call("POST", path, { json: { type }, timeout: ACKNOWLEDGE_WITHIN });
        return;
      } catch (error) {
        const number = errorNumber(error);
        if (number === ALREADY_ACKNOWLEDGED) return;
        if (number || attempt === 3 || Date.now() > deadline) throw error;
      }
    }
  }
}
