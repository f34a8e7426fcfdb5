import type { At, Card, Media, Style } from "../message/core.js";
import type { Limit } from "./length.js";

/** How a platform carries one kind of segment that is not text. */
export interface Support {
  /**
   * - `inline`: it flows with the text, in order.
   * - `attached`: it rides with the text before or after it, which is then a caption.
   * - `alone`: it is a message of its own.
   */
  readonly placement: "inline" | "attached" | "alone";
  /** Segments of one group can share a message, and count together. The default is their type. */
  readonly group?: string;
  /** The most of its group in one message. The default is 1 if attached, and no limit if inline. */
  readonly max?: number;
  /** Its message can hold neither a reply nor buttons. */
  readonly bare?: boolean;
  /**
   * For media: what the platform takes. With `upload`, a URL or a file will do, as the bot reads
   * it first. The default is all three.
   */
  readonly sources?: readonly ("id" | "url" | "upload")[];
  /** For media: the largest upload. */
  readonly maxBytes?: number;
  /** For stickers: the platform plays the TGS format. */
  readonly tgs?: boolean;
}

/** What a platform's buttons can be. */
export interface ButtonSupport {
  readonly maxRows: number;
  readonly maxPerRow: number;
  readonly maxLabel: Limit;
  /** Absent where a press cannot carry data. */
  readonly maxData?: Limit;
  /** Absent where a button cannot open a link. */
  readonly maxUrl?: Limit;
  /** A press may come without its message's id. A prompt then adds a tag to its buttons' data. */
  readonly pressLacksMessage?: boolean;
  /** The most attachments that a message with buttons can have. The default is no limit. */
  readonly maxAttached?: number;
}

/** The operations that a codec declares. The list is closed: workers of the first release refuse a fifth. */
export const ACTIONS: Capabilities["actions"] = ["edit", "recall", "react", "typing"];

/** What a platform can show and do. The export pipeline acts on it. */
export interface Capabilities {
  /** The longest text of one message, with its markup where the codec's `measured` includes it. */
  readonly maxText: Limit;
  /** The same for a message with attachments. The default is `maxText`. */
  readonly maxCaption?: Limit;
  readonly styles: readonly Style[];
  /** Styles inside which no other but `quote` shows. Where two overlap, the first listed wins. */
  readonly exclusiveStyles?: readonly Style[];
  /** The schemes that a link may have. The default is `http` and `https`. */
  readonly linkSchemes?: readonly string[];
  readonly mentions: readonly (At["kind"] | "all" | "here")[];
  /** The most mentions in one message. The default is no limit. */
  readonly maxMentions?: number;
  readonly emoji?: boolean;
  readonly media: { readonly [Type in Media["type"]]?: Support };
  readonly reply?: boolean;
  readonly card?: Support & { readonly formats: readonly Card["format"][] };
  /** `id`: a bundle or message that the platform holds. `nodes`: content given in full. */
  readonly forward?: Support & { readonly by: readonly ("id" | "nodes")[] };
  readonly buttons?: ButtonSupport;
  /** How the platform's own `Other` segments go out. Absent where none can be sent. */
  readonly other?: Support;
  /** What a streamed message has to keep to. */
  readonly streaming?: {
    /** How often one message can be edited. */
    readonly maxEdits?: number;
    /** How many messages can answer one event. */
    readonly maxReplies?: number;
    /** A `Reply` opens a thread under its message, where the rest of a stream has to follow. */
    readonly replyOpensThread?: boolean;
  };
  /** What a bot can do beside sending. */
  readonly actions: readonly ("edit" | "recall" | "react" | "typing")[];
}
