import type { Event } from "../codec/event.js";
import type { Loss } from "../message/core.js";
import type { Target } from "./target.js";

/** What each `diagnostics_channel` named `unimessage:<key>` publishes, beside `platform` and `bot`. */
export interface Diagnostics {
  /** An event came in. A repeat is dropped. */
  receive: { event: Event; repeat: boolean };
  /** A part went out. */
  send: { target: Target; action: string; ids: readonly string[] };
  /** A message is about to go out with losses. */
  loss: { target: Target; losses: readonly Loss[] };
  /** A call failed, and is tried again after `delay` milliseconds. */
  retry: { error: Error; attempt: number; delay: number };
  /** The count of a bot's calls that are queued or under way changed. */
  queue: { depth: number };
}

interface Channel {
  readonly hasSubscribers: boolean;
  publish(message: unknown): void;
}

const channels: { [Name in keyof Diagnostics]?: Channel } = {};

/** Publishes one bot's diagnostics. Each member is `undefined` while nobody listens. */
export class DiagnosticsPublisher {
  readonly #owner: { platform: string; bot: string };

  constructor(platform: string, bot: string) {
    this.#owner = { platform, bot };
  }

  /** Use it as `probe.on("send")?.({…})`, so that an unheard message is never built. */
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
