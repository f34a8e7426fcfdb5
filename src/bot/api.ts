import type { Capabilities } from "../codec/capabilities.js";
import type { Chat } from "../codec/event.js";
import type { DownloadRequest } from "../driver/files/download.js";
import type { FileContent } from "../driver/files/file-content.js";
import type { PlatformError } from "../error.js";
import type { Emoji, Loss, Media, OutgoingMedia, Part, Segment } from "../message/core.js";
import type { Target } from "./target.js";

/** At most `count` calls in any `per` milliseconds. */
export interface Rate {
  readonly count: number;
  readonly per: number;
}

/** The rates that a bot keeps to. */
export interface Pacing {
  /** For all of the bot's calls together. */
  readonly global?: readonly Rate[];
  /** For the sends and edits in each chat. */
  readonly chat?: readonly Rate[];
  /** The same, for chats that are not private. */
  readonly group?: readonly Rate[];
  /** For the edits in all chats together. Streams that run at the same time share it evenly. */
  readonly edits?: readonly Rate[];
}

/** Who a bot is on its platform. */
export interface BotIdentity {
  readonly id: string;
  readonly name?: string;
  /** What a mention of the bot carries, where that is not the id. */
  readonly handle?: string;
  /** Further ids or usernames that a mention of the bot, or `/command@name`, may carry. */
  readonly aliases?: readonly string[];
}

/**
 * What a platform refused in a message, and so what is sent in its place.
 *
 * - `link`: a link's address. The label goes as text, with the address after it.
 * - `address`: any web address, even in plain text. `[link]` stands for each.
 * - `style`: the markup. The words go as plain text.
 * - `button`: link buttons become links in the text, and then the others a numbered list.
 * - `reply`: the quote. The message goes without it.
 * - `mention`: mentions go as text.
 * - `mediaSource`: the platform could not use a URL or id. The bot fetches the file and uploads it.
 * - `mediaType`: the file is not taken as a picture, sound or video. It goes as a file.
 * - `media`: the file is not taken at all. The text goes with a note.
 * - `caption`: an edit's text is too long for the attachment that it belongs to. The rest follows.
 * - `native`: a custom emoji, card, forward or native segment. Its stand-in goes.
 */
export type RefusedContent =
  | "link"
  | "address"
  | "style"
  | "button"
  | "reply"
  | "mention"
  | "mediaSource"
  | "mediaType"
  | "media"
  | "caption"
  | "native";

/** Where media is: its bytes, or a request for them with the file's name if the platform tells it. */
export type Located = FileContent | (DownloadRequest & { readonly name?: string });

/** What the runtime lends to one attempt at sending a part. */
export interface SendContext {
  /** 24 hex digits that stay the same over retries of this part: a nonce or transaction id. */
  readonly key: string;
  /** Set on the last part of a prompt's question: a handler waits for `target.source.user` to answer. */
  readonly question?: boolean;
  /** Opens media from wherever it is: memory, a file, a URL or another bot. The body reads once. */
  open(media: OutgoingMedia): Promise<FileContent>;
  /**
   * Reports a loss that shows only now, such as a thread that has gone. Pass `ahead` if the message
   * has not left yet: where the fallback is `"forbid"`, this then throws, and nothing is sent.
   */
  lose(loss: Omit<Loss, "index">, options?: { readonly ahead?: boolean }): void;
}

/**
 * One account's calls to its platform. Each method makes one attempt, and fails with a
 * `PlatformError` whose code is true; order, pacing, retries and masking of secrets are done for it.
 */
export interface BotApi<P extends Part = Part> extends BotIdentity {
  /** The platform's documented limits. */
  readonly pacing?: Pacing;
  /** The codec's actions that this account has, where it may lack some. */
  readonly actions?: Capabilities["actions"];
  /**
   * Why this account cannot send a segment that the codec allows. The segment then degrades.
   * `target` is where it goes, unless it is only exported.
   */
  refuse?(segment: Segment, target?: Target): string | undefined;
  /** The raw API. */
  call(action: string, params: unknown): Promise<unknown>;
  /** Sends one part. It gives the ids of the new messages, if the platform tells them. */
  send(target: Target, part: P, context: SendContext): Promise<string | string[] | undefined>;
  /**
   * Names what the platform objected to, when `send` or `edit` failed with the code `refused` or
   * `limit`. The part is then sent again without it, and the loss is reported. Where the error is
   * vague, list the suspects: the first that the part holds is taken out, then the next.
   */
  refusedContent?(
    error: PlatformError,
    part: P,
  ): RefusedContent | readonly RefusedContent[] | undefined;
  /** Tells whether sending this part twice with one `key` shows it once, which makes a retry safe. */
  idempotent?(target: Target, part: P): boolean;
  /** Throws, before anything is sent, if the platform would not take all of these parts. */
  check?(target: Target, parts: readonly P[]): void;
  /** Replaces a message's content. "Not modified" counts as success. */
  edit?(target: Target, id: string, part: P, context: SendContext): Promise<void>;
  /** Deletes a message. */
  recall?(target: Target, id: string): Promise<void>;
  /** Adds or removes a reaction: a Unicode emoji, or one of the platform's own. */
  react?(target: Target, id: string, emoji: string | Emoji, add: boolean): Promise<void>;
  /** Shows for a few seconds that the bot is typing. */
  typing?(target: Target): Promise<void>;
  /**
   * Finds the bytes of media that this platform holds; `undefined` leaves it to the segment's URL.
   * With `fresh`, the first address was refused and may have expired.
   */
  locate?(media: Media, fresh: boolean): Promise<Located | undefined>;
  /**
   * The id of a message's author, for a platform whose quotes do not name one. It is asked only
   * about messages that this process has not seen, so that a reply to the bot sets `toMe`.
   */
  authorOf?(chat: Chat, messageId: string): Promise<string | undefined>;
  /** Takes a payload as the adapter's own transports do, where that is more than parsing it. */
  receive?(payload: unknown): Promise<void>;
}
