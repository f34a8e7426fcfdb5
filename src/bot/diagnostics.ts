import type { Event } from "../codec/event.js";
import type { Loss } from "../message/core.js";
import type { Target } from "./target.js";

/**
 * What each `diagnostics_channel` named `unimessage:<key>` publishes, in addition to `platform` and
 * `bot`.
 */
export interface Diagnostics {
  /** An event was received. If `repeat` is set, it is a duplicate and is dropped. */
  receive: { event: Event; repeat: boolean };
  /** A part was sent. */
  send: { target: Target; action: string; ids: readonly string[] };
  /** A message could not be shown in full. */
  loss: { target: Target; losses: readonly Loss[] };
  /** A call failed, and is tried again after `delay` milliseconds. */
  retry: { error: Error; attempt: number; delay: number };
  /** The number of a bot's queued and running calls changed. */
  queue: { depth: number };
}

interface Channel {
  readonly hasSubscribers: boolean;
  publish(message: unknown): void;
}

const channels: { [Name in keyof Diagnostics]?: Channel } = {};

/** Publishes one bot's diagnostics. */
export class DiagnosticsPublisher {
  readonly #owner: { platform: string; bot: string };

  constructor(platform: string, bot: string) {
    this.#owner = { platform, bot };
  }

  /**
   * Returns `undefined` if the channel has no subscriber. Call it as
   * `diagnostics.on("send")?.({…})`, so that the message is built only when it is needed.
   */
  on<Name extends keyof Diagnostics>(
    name: Name,
  ): ((message: Diagnostics[Name]) => void) | undefined {
    channels[name] ??= globalThis.process
      ?.getBuiltinModule("node:diagnostics_channel")
      .channel(`unimessage:${name}`);
    const channel = channels[name];
    return channel?.hasSubscribers ? this.#publisher(channel) : undefined;
  }

  #publisher(channel: Channel): (message: object) => void {
    return (message) => channel.publish({ ...this.#owner, ...message });
  }
}
