import type { Capabilities } from "../codec/capabilities.js";
import type { FileContent } from "../driver/files/file-content.js";
import type { Exporter, ExportOptions, ExportResult, Media, MessageLike } from "../message/core.js";
import type { BotIdentity } from "./api.js";
import { Receipt } from "./receipt.js";
import type { SendOptions } from "./send/backend.js";
import type { MessageSender } from "./send/message-sender.js";
import type { TextSource } from "./stream/source-reader.js";
import { type StreamOptions, stream } from "./stream/stream.js";
import { checkTarget, type Target } from "./target.js";

/** One account on one platform. */
export class Bot implements BotIdentity, Exporter {
  readonly platform: string;
  /** The account's id on the platform. */
  readonly id: string;
  readonly name: string | undefined;
  /** What a mention of the bot carries, where that is not the id. */
  readonly handle: string | undefined;
  /** Further ids or usernames that a mention of the bot may carry. */
  readonly aliases?: readonly string[];
  readonly #sender: MessageSender;
  readonly #receive: (payload: unknown) => Promise<void>;

  /** @internal */
  constructor(
    identity: BotIdentity,
    sender: MessageSender,
    receive: (payload: unknown) => Promise<void>,
  ) {
    this.platform = sender.codec.platform;
    this.id = identity.id;
    this.name = identity.name;
    this.handle = identity.handle;
    this.aliases = identity.aliases;
    this.#sender = sender;
    this.#receive = receive;
  }

  /** @internal For a gateway, which sends what workers have exported. */
  static senderOf(bot: Bot): MessageSender {
    return bot.#sender;
  }

  /** What the platform can show and do. */
  get capabilities(): Capabilities {
    return this.#sender.capabilities;
  }

  /** The calls that `send` would make for a message, and what they would lose. */
  export(message: MessageLike, options?: ExportOptions): ExportResult {
    return this.#sender.export(message, options);
  }

  /**
   * Sends a message, behind the earlier ones for that chat.
   *
   * @throws {@link SendError} with the receipt for the parts that did go out.
   */
  send(target: Target, message: MessageLike, options?: SendOptions): Promise<Receipt> {
    return this.#sender.send(target, message, options);
  }

  /**
   * Shows Markdown as it grows: by editing where the platform can, and else paragraph by paragraph.
   * If the source throws, what it gave stays shown and its error is thrown again.
   *
   * @throws {@link SendError} with the receipt for the messages that did go out.
   */
  stream(target: Target, source: TextSource, options?: StreamOptions): Promise<Receipt> {
    return stream(this.#sender, target, source, options);
  }

  /** A receipt for messages that exist already, to edit, recall or react to them. */
  receipt(target: Target, ids: readonly string[]): Receipt {
    checkTarget(target, this.platform);
    const sent = ids.map((id) => [id]);
    return new Receipt(this.#sender, target, sent, []);
  }

  /** Shows for a few seconds that the bot is typing. Where the platform cannot, it does nothing. */
  async typing(target: Target): Promise<void> {
    checkTarget(target, this.platform);
    if (this.capabilities.actions.includes("typing")) await this.#sender.invoke("typing", target);
  }

  /** Opens the content of a media segment, through the bot that received it. */
  download(media: Media): Promise<FileContent> {
    return this.#sender.download(media);
  }

  /** Calls the platform's raw API, and gives the result without its envelope. */
  call(action: string, params?: unknown): Promise<unknown> {
    return this.#sender.invoke("call", action, params);
  }

  /**
   * Handles a payload as if the platform had delivered it, for a transport of your own. Nothing
   * checks its signature. It resolves once the event has been handled.
   */
  receive(payload: unknown): Promise<void> {
    return this.#receive(payload);
  }
}
