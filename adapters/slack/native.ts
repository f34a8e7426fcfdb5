import type { Fields } from "../../src/codec/index.js";
import type { Part } from "../../src/message/core.js";

export const PLATFORM = "slack";

/** A Block Kit block, or an element of one. */
export interface SlackBlock {
  readonly type: string;
}

/** A block or element that is being written. */
export type Block = SlackBlock & Fields;

/** A file that was shared in a message. */
export interface SlackFile {
  readonly id: string;
  readonly name?: string | null;
  readonly mimetype?: string;
  readonly size?: number;
  /** It works only with the bot's token. */
  readonly url_private?: string;
}

/** The content of a message, as events and `conversations.history` give it. */
export interface SlackMessage {
  /** In mrkdwn. It is read only where the blocks do not hold the text. */
  readonly text?: string;
  readonly blocks?: readonly SlackBlock[];
  readonly attachments?: readonly object[];
  readonly files?: readonly SlackFile[];
}

/** The elements of rich text that have no universal form, by type. */
export interface SlackElements {
  /** A time that each reader sees in their own zone. `timestamp` is in seconds. */
  readonly date: {
    readonly timestamp: number;
    readonly format: string;
    readonly fallback?: string;
  };
  /** A colour swatch, such as `#F405B3`. */
  readonly color: { readonly value: string };
  /** A mention of a workspace. */
  readonly team: { readonly team_id: string };
}

/** A rich text element that has no universal form, such as `SlackElement<"date">`. */
export type SlackElement<Type extends keyof SlackElements> = SlackElements[Type] & {
  readonly type: Type;
};

/** The arguments of `chat.postMessage`, without the channel. */
export interface SlackPost {
  /** What notifications show. */
  readonly text: string;
  readonly blocks?: readonly SlackBlock[];
  readonly attachments?: readonly unknown[];
  readonly thread_ts?: string;
  readonly mrkdwn: false;
  readonly parse: "none";
}

/** The arguments of `files.completeUploadExternal`, without the channel. Each upload gives an id. */
export interface SlackShare {
  readonly files: readonly { readonly id: string }[];
  readonly blocks?: readonly SlackBlock[];
  readonly thread_ts?: string;
}

/** One Web API call that sends a message, as the codec exports it. */
export type SlackPart =
  Part<"chat.postMessage", SlackPost> | Part<"files.completeUploadExternal", SlackShare>;

/** Tells whether a native value is a well-formed element of one type. */
export function isElement<Type extends keyof SlackElements>(
  type: Type,
  native: Fields,
): native is Fields & SlackElement<Type> {
  if (native.type !== type) return false;
  if (type === "date")
    return Number.isInteger(native.timestamp) && typeof native.format === "string";
  return typeof (type === "color" ? native.value : native.team_id) === "string";
}
