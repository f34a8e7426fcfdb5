import type { Event } from "../codec/event.js";
import type { Bot } from "./bot.js";

/** Work that may have ended already. Synchronous stages give `undefined`, and allocate no `Promise`. */
export type Work = Promise<void> | undefined;

/** Whatever takes the bots' events: the app's matchers, or a gateway that stores them. */
export interface EventHandler {
  /** The work settles when the platform may be told of the event, and rejects if it was not taken. */
  handle(bot: Bot, event: Event): Work;
}

/** Where several processes run the same adapters, it says whether this one may poll and hold sockets. */
export interface Leadership {
  readonly held: boolean;
  /** Another process may be polling in its place, so a stop must confirm nothing to the platform. */
  readonly fenced: boolean;
  /** Resolves when this process is the leader, or when `signal` aborts. */
  wait(signal: AbortSignal): Promise<void>;
}

/**
 * The one way in which a cluster role or a test chat changes how an app runs. It is given to
 * `integrate`, and each member is optional. Where several integrations have a member, the latest
 * one's counts, except that all `bots` are listed and each `takeError` is asked.
 */
export interface Integration {
  /** Takes the adapters' events in place of the app's matchers. */
  readonly handler?: EventHandler;
  /** That handler only stores an event, so no acknowledgement may go before it has ended. */
  readonly durable?: boolean;
  readonly leadership?: Leadership;
  /** Wraps the start of each matcher's run, and is told its place among the event's candidates. */
  readonly aroundMatcher?: (start: () => Work, position: number) => Work;
  /** Bots that belong to no adapter. They are listed with no `connect` event. */
  readonly bots?: readonly Bot[];
  /** Takes an error that no error hook took, in place of the log, and tells whether it did. */
  readonly takeError?: (error: unknown, bot: Bot) => boolean;
}

/** Several integrations as one. */
export function combine(integrations: readonly Integration[]): Integration {
  return {
    ...Object.assign({}, ...integrations),
    takeError: (error, bot) => integrations.some((one) => one.takeError?.(error, bot)),
  };
}
