import type { Part, StyleSpan } from "../../src/message/core.js";

/** Text in the terminal. It holds no escape sequences: they are made from `styles` on printing. */
export interface ConsoleMessage {
  readonly text: string;
  readonly styles?: readonly StyleSpan[];
  /** The id of the message that it replies to. */
  readonly replyTo?: string;
}

/** A line of input, which is an event's `raw`. Only `text` is required. */
export interface ConsolePayload extends ConsoleMessage {
  readonly id?: string;
  /** In milliseconds since the epoch. */
  readonly time?: number;
  /** Who typed it. The default is `you`. */
  readonly user?: string;
}

/** One message to print. */
export type ConsolePart = Part<"print", ConsoleMessage>;
