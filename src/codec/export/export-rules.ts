import type { Button, Reply, Segment, Style, StyleSpan } from "../../message/core.js";
import type { Capabilities, Support } from "../capabilities.js";
import type { Chat } from "../event.js";

/**
 * The content of one platform message. It is within the limits, and holds only what the
 * capabilities and `refuse` let through. Its media are `OutgoingMedia`.
 */
export interface Draft {
  readonly reply?: Reply;
  /** Text and inline segments, in order and normalized. */
  readonly body: readonly Segment[];
  /** Attached segments of one group, or the one segment that goes alone. */
  readonly blocks: readonly Segment[];
  /** Rows of buttons. A draft may hold nothing else. */
  readonly buttons: readonly (readonly Button[])[];
}

/** What the export pipeline knows of a platform: its capabilities, and what data cannot say. */
export interface ExportRules {
  readonly platform: string;
  readonly capabilities: Capabilities;
  /**
   * The string that the platform's length limit counts for this body, with markup and escapes
   * where they count. The default is the text, with mentions and emoji as they read.
   */
  measured?(body: readonly Segment[]): string;
  /** Any further limit on one message's body, such as a count of entities. */
  fits?(body: readonly Segment[]): boolean;
  /** Tells whether a body can share a message with attachments, where its length is not all that counts. */
  canCaption?(body: readonly Segment[]): boolean;
  /** Messages are rationed, so a cut goes at a worse boundary wherever that saves one. */
  readonly rationed?: boolean;
  /**
   * Why the platform would refuse a segment that the capabilities allow, such as a mention whose
   * id has the wrong form. The segment then degrades. Text is never refused.
   */
  refuse?(segment: Segment): string | undefined;
  /** Why a style that the capabilities allow cannot be written over these characters. */
  refuseStyle?(span: StyleSpan, covered: string): string | undefined;
  /** Tells whether this inline code, which nothing can escape, would end a style around it early. */
  breaksStyle?(style: Style, code: string): boolean;
  /** A last change to a segment that goes out. Call `lose` if the reader will notice it. */
  adjust?(segment: Segment, lose: (reason: string) => void): Segment;
  /** Reports what shows only once a message is cut to size: `lose` takes a segment of its body that is not text. */
  review?(draft: Draft, lose: (segment: Segment, reason: string) => void): void;
  /** The support for a segment that differs from the rest of its type, such as a sticker. */
  support?(segment: Segment): Support | undefined;
  /** The rules that differ in this chat, such as a private one. They hold for what a bot sends there. */
  inChat?(chat: Chat): Partial<Omit<ExportRules, "platform" | "inChat">> | undefined;
}
