import type { Runtime } from "../app/dispatch/dispatcher.js";
import type { BotIdentity } from "../bot/api.js";
import { Bot } from "../bot/bot.js";
import { Sender } from "../bot/send/message-sender.js";
import { chatKey } from "../bot/target.js";
import type { Codec } from "../codec/codec.js";
import type { Event } from "../codec/event.js";
import { ChatOutlet } from "./test-backend.js";

/** One bot of an app under test. All its test chats share it. */
export class Station {
  readonly bot: Bot;
  readonly outlet: ChatOutlet;
  readonly #runtime: Runtime;
  readonly #errors: unknown[] = [];
  #busy = 0;

  constructor(runtime: Runtime, codec: Codec, identity: BotIdentity) {
    const { hub } = runtime;
    this.#runtime = runtime;
    this.outlet = new ChatOutlet(codec);
    const sender = new Sender(identity.id, this.outlet.codec, this.outlet, hub);
    this.bot = new Bot(identity, sender, (payload) => this.deliver(codec.parseEvent(payload)));
    hub.integrate({ bots: [this.bot], takeError: (error, bot) => this.#takeError(error, bot) });
  }

  #takeError(error: unknown, bot: Bot): boolean {
    if (bot !== this.bot) return false;
    if (this.#busy > 0) this.#errors.push(error);
    // No call is left to fail, and test runners fail on an unhandled rejection.
    else void Promise.reject(error);
    return true;
  }

  /** Handles an event here, even in a cluster, and throws what its handlers threw. */
  async deliver(event: Event): Promise<void> {
    const { pending } = this.outlet;
    const { load } = this.#runtime.hub;
    const key = event.chat ? chatKey(event.chat) : "";
    const queue = pending.get(key) ?? [];
    pending.set(key, queue);
    queue.push(event);
    this.#busy++;
    load.events(1);
    try {
      const work = this.#runtime.handle(this.bot, event);
      if (work) await work;
      const tasks = this.#runtime.background.settled(event);
      if (tasks) await tasks;
    } finally {
      queue.splice(queue.indexOf(event), 1);
      this.#busy--;
      load.events(-1);
    }
    const errors = this.#errors.splice(0);
    if (errors.length > 1) throw new AggregateError(errors, "Several handlers failed.");
    if (errors.length > 0) throw errors[0];
  }
}
