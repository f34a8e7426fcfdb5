import type { Lifecycle } from "../app/dispatch/dispatcher.js";
import type { Integration } from "../bot/integration.js";
import type { Hub } from "../bot/runtime.js";
import { UniMessageError } from "../error.js";
import { type Settings, secretsOf } from "./options.js";
import { Link } from "./rpc/connection.js";
import { openStorage, type Storage } from "./store/storage.js";

/** A gateway or a worker: what starts and stops in the app's place, and how it changes the app. */
export interface Role extends Lifecycle {
  readonly integration: Integration;
}

/** An app's place in a cluster. Each start makes a new connection, and a new role on it. */
export class Membership implements Lifecycle {
  readonly #hub: Hub;
  readonly #settings: Settings;
  readonly #makeRole: (storage: Storage) => Role;
  #unplug: (() => void) | undefined;
  #current: { cancel: AbortController; link?: Link; role?: Lifecycle } | undefined;

  constructor(hub: Hub, settings: Settings, makeRole: (storage: Storage) => Role) {
    this.#hub = hub;
    this.#settings = settings;
    this.#makeRole = makeRole;
    for (const secret of secretsOf(settings)) hub.secrets.keep(secret);
  }

  async start(): Promise<void> {
    const cancel = new AbortController();
    const current: { cancel: AbortController; link?: Link; role?: Lifecycle } = { cancel };
    this.#current = current;
    const checkWanted = (): void => {
      if (!cancel.signal.aborted) return;
      throw new UniMessageError("stopped", "The app was stopped as it started.");
    };
    try {
      current.link = await Link.open(this.#settings, this.#hub.loggerFor("nats", undefined));
      checkWanted();
      const storage = await openStorage(current.link, this.#settings);
      checkWanted();
      const role = this.#makeRole(storage);
      current.role = role;
      // The last role stays plugged in until now, as events may still be on their way after a stop.
      this.#unplug?.();
      this.#unplug = this.#hub.integrate(role.integration);
      await current.role.start();
      checkWanted();
    } catch (error) {
      if (cancel.signal.aborted) await current.link?.close();
      else await this.stop(0);
      throw this.#hub.secrets.mask(error);
    }
  }

  async stop(timeout: number): Promise<void> {
    const current = this.#current;
    this.#current = undefined;
    current?.cancel.abort();
    // Each step of handing over would wait for its own timeout while NATS is away.
    const giveUp = setTimeout(() => current?.link?.down && void current.link.close(), timeout);
    try {
      await (current?.role ?? this.#hub).stop(timeout);
    } finally {
      clearTimeout(giveUp);
      await current?.link?.close();
    }
  }
}
