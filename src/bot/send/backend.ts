import type { FileContent } from "../../driver/files/file-content.js";
import type { Button, ExportOptions, Loss, Media, Part } from "../../message/core.js";
import type { BotApi, SendContext } from "../api.js";
import type { OperationName } from "../operations.js";
import type { Target } from "../target.js";

/** How to send a message. */
export interface SendOptions extends ExportOptions {
  /** Names this send, so that a platform with nonces or transaction ids drops a repeat of it. */
  readonly key?: string;
  /** @internal The message is a prompt's question. */
  readonly question?: boolean;
  /** @internal The id of the user whom the message answers. */
  readonly asker?: string;
}

/** An exported message on its way to a chat. */
export interface Delivery {
  readonly target: Target;
  readonly parts: readonly Part[];
  /** The buttons behind a numbered list in the last part. */
  readonly choices?: readonly Button[] | undefined;
  /** The id or handle of the user whom that list is offered to. */
  readonly owner?: string | undefined;
  /** The caller's idempotency key. */
  readonly key?: string | undefined;
  /** Newer content is on its way: a rate limit is sat out and then thrown, with no retry. */
  readonly isDraft?: boolean | undefined;
  /** A handler waits for the answer to the last part. */
  readonly question?: boolean | undefined;
  /** The fallback is `"forbid"`. */
  readonly forbid?: boolean | undefined;
  /** The sender can export a part again, so it is told when a file is not what it was said to be. */
  readonly revisable?: boolean | undefined;
  /**
   * Gives the delivery with the part at `index` replaced, if that may overcome its error. `fits`
   * tells whether the chat has room for the parts that would be left to send.
   */
  readonly revise?:
    | ((
        index: number,
        error: unknown,
        fits?: (parts: readonly Part[]) => boolean,
      ) => Delivery | undefined)
    | undefined;
  readonly open: SendContext["open"];
}

/** How far a delivery got. */
export interface SendOutcome {
  /** For each part that went out, the ids of its messages. */
  readonly sent: string[][];
  /** Why the next part did not. */
  readonly error?: unknown;
  /** What those parts lost on their way. */
  readonly lost?: readonly Omit<Loss, "index">[] | undefined;
}

/** Carries out a bot's operations: in this process, or through a cluster's gateway. */
export interface BotBackend {
  /** What the account lacks of all that its codec allows, where that is known. */
  readonly api?: Pick<BotApi, "actions" | "refuse">;
  send(delivery: Delivery): Promise<SendOutcome>;
  /** Replaces one message with the delivery's one part, and gives what that lost on its way. */
  edit(id: string, delivery: Delivery): Promise<SendOutcome["lost"]>;
  /** Carries out one row of `OPERATIONS`. Arguments and result are those of its `BotApi` method. */
  invoke(name: OperationName, args: readonly unknown[]): Promise<unknown>;
  /** The milliseconds between calls that a chat's rates allow in the long run, where known. */
  spacing?(target: Target): number | undefined;
  /** The milliseconds between edits that all chats together may keep up, where that has a limit. */
  editSpacing?(): number | undefined;
  /** Fetches media that this bot received, or any other by its URL. */
  download(media: Media): Promise<FileContent>;
}
