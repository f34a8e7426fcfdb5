import type { Adapter } from "../../bot/connections.js";
import type { MessageLike } from "../../message/core.js";

/** A text message for the emulator to deliver. */
export interface Incoming {
  /** A few lower-case letters and digits. */
  readonly text: string;
  /** Make the message's and the event's ids from it. The same number again is a redelivery. */
  readonly id: number;
  /** The bot itself is the author. */
  readonly own: boolean;
}

/** How to reach an app that has started. */
export interface Listener {
  /** Where its webhook or reverse WebSocket listens, if it has a port. */
  readonly url: string | undefined;
  /** Serves its webhooks without a port. */
  fetch(request: Request): Promise<Response>;
}

/** One fresh emulator, as the checks drive it. Any method may be asynchronous. */
export interface AdapterHarness {
  /** An adapter for this emulator. Give it `rateLimit: false`. */
  adapter(credentials: "good" | "bad"): Adapter;
  /** Called once the app has started, for a platform that calls the bot. */
  connect?(app: Listener): unknown;
  /** Delivers a message over the transport. It may fail while nothing is connected. */
  deliver(message: Incoming): unknown;
  /** Delivers a message in a second chat, which must be answered while the first one's handler is stuck. */
  deliverElsewhere?(message: Incoming): unknown;
  /**
   * Delivers a reply, with no mention, to the bot's message with this id. It must count as `toMe`,
   * so use a group if there is one. The id is empty where an answer gets none.
   */
  deliverReply?(message: Incoming, messageId: string): unknown;
  /**
   * Content that the codec allows and the emulator refuses, such as a quote of a deleted message.
   * Words that are sent with each must arrive once, with a loss.
   */
  refusedExtras?(): readonly MessageLike[] | Promise<readonly MessageLike[]>;
  /** The texts of the bot's messages that have not been recalled. A recall must take one away. */
  shown?(): readonly string[];
  /** Delivers a payload of a kind that the adapter does not know. The default is `bot.receive`. */
  deliverUnknown?(): unknown;
  /** The texts that the platform has taken from the bot, edits included. */
  sent(): readonly string[];
  /** Drops every connection without a goodbye. A platform that dials the bot then dials again. */
  cut(): unknown;
  /** The good and the bad credentials, and the tokens issued. It is read when the check ends. */
  readonly secrets: readonly string[];
  /** A reaction that the platform takes. The default is 👍. */
  readonly reaction?: string;
  /** Stops the emulator. */
  close(): unknown;
}

/**
 * What a platform does not have, each with the reason. No check is skipped for it: another takes
 * its place, whose name gives the reason and which fails if the claim is untrue.
 */
export interface PlatformLacks {
  /** Nothing tells a redelivery from a new message, so each must be handled. */
  readonly ids?: string;
  /** The bot's messages never come back as its own, so they must not come back at all. */
  readonly echo?: string;
  /** An answer gets no id, so a reaction goes on the user's message, and the rest on a new one. */
  readonly answerIds?: string;
  /** The platform presents the credentials. Bad ones cannot fail the start, but let nothing in. */
  readonly login?: string;
  /** There are no credentials, and so no secrets. */
  readonly credentials?: string;
}
