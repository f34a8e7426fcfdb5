import type { Pasted } from "../adapter/pasted.js";
import type { Cluster } from "../app/app-options.js";
import { Gateway } from "./gateway/gateway.js";
import { Membership } from "./membership.js";
import { checkNatsOptions, type NatsOptions } from "./options.js";
import { Worker } from "./worker/worker.js";

/**
 * Runs an app on several machines that share a NATS server with JetStream. Every process has the
 * same adapters and handlers, and differs only in its role.
 *
 * @example
 * new App({ adapters, cluster: nats({ servers: ["127.0.0.1:4222"], role: "worker" }) });
 */
export function nats(options: Pasted<NatsOptions>): Cluster;
/** Accepts options whose numbers and booleans are not strings. */
export function nats(options: NatsOptions): Cluster;
export function nats(options: Pasted<NatsOptions>): Cluster {
  const settings = checkNatsOptions(options);
  const Role = settings.role === "gateway" ? Gateway : Worker;
  return {
    role: settings.role,
    attach: (dispatcher) =>
      new Membership(
        dispatcher.runtime,
        settings,
        (storage) => new Role(dispatcher, storage, settings),
      ),
  };
}
