import type { Runtime } from "../../app/dispatch/dispatcher.js";
import { sleep } from "../../base/backoff.js";
import type { Integration } from "../../bot/integration.js";
import type { Role } from "../membership.js";
import type { Settings } from "../options.js";
import type { Storage } from "../store/storage.js";
import { Balancer } from "./balancer.js";
import { RemoteBots } from "./cluster-bots.js";
import { Executor } from "./executor.js";
import { Partition, type Workshop } from "./partition.js";
import { Peers } from "./peers.js";
import { Roster } from "./roster.js";
import { Slots } from "./semaphore.js";
import { SendKeys } from "./send-keys.js";

/** How long a newcomer listens for the other workers, in milliseconds. */
const INTRODUCTION = 200;

/** Runs the handlers for its share of the chats. It connects to no platform. */
export class Worker implements Role {
  readonly #runtime: Runtime;
  readonly #keys = new SendKeys();
  readonly integration: Integration = {
    // Connect events come through the stream, so that one worker handles each, not all of them.
    handler: { handle: () => undefined },
    aroundMatcher: this.#keys.around,
  };
  readonly #bots: RemoteBots;
  readonly #roster: Roster;
  readonly #balancer: Balancer;
  readonly #stopped = new AbortController();

  constructor(runtime: Runtime, storage: Storage, settings: Settings) {
    const { link, partitions } = storage;
    this.#runtime = runtime;
    this.#bots = new RemoteBots({ hub: runtime.hub, link, keys: this.#keys });
    const roster = new Roster(storage, settings.lease);
    const executor = new Executor(runtime, this.#bots, this.#keys, partitions);
    const shop: Workshop = {
      storage,
      lease: roster.lease,
      executor,
      peers: new Peers(link, roster, executor),
      slots: new Slots(settings.concurrency),
      solitary: new Slots(1),
      attempts: settings.attempts,
    };
    this.#roster = roster;
    this.#balancer = new Balancer(storage, roster, (at, last) => new Partition(shop, at, last));
  }

  async start(): Promise<void> {
    const { hub } = this.#runtime;
    const { signal } = this.#stopped;
    // Attached only so that their secrets are masked here too.
    for (const adapter of hub.options.adapters ?? []) adapter.attach(hub);
    await hub.start([]);
    await this.#bots.follow();
    if (!signal.aborted) await this.#roster.join();
    await sleep(INTRODUCTION, signal);
    if (!signal.aborted) await this.#balancer.start();
  }

  async stop(timeout: number): Promise<void> {
    const { hub } = this.#runtime;
    this.#stopped.abort();
    await Promise.all([this.#balancer.leave(hub.ended), hub.stop(timeout)]);
    await this.#roster.leave();
    this.#bots.close();
    this.#keys.close();
  }
}
