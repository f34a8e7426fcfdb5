import * as z from "zod/mini";
import { sleep } from "../../base/backoff.js";
import { readRecord, writeRecord } from "../json.js";
import { Lease, LeaseWatch } from "../store/lease.js";
import { LeaseRecord } from "../store/records.js";
import type { Storage } from "../store/storage.js";

/**
 * The heartbeat that a worker publishes after each renewal. It is only a hint: the lease decides.
 */
const Beat = z.object({
  id: z.string(),
  revision: z.number(),
  ms: z.number(),
  state: z.enum(["working", "leaving", "gone"]),
});
type State = z.infer<typeof Beat>["state"];

/** Without a state, a peer is known only as the owner of a partition. */
class Peer extends LeaseWatch {
  state: State | undefined;
}

const keyOf = (id: string): string => `worker.${id}`;

/**
 * Renews this worker's lease, tracks the other workers, and revokes the leases of unresponsive
 * ones.
 */
export class Roster {
  readonly lease: Lease;
  /** Called when partitions may have to move. */
  onChange = (): void => {};
  /** Called when the other workers have considered this one dead and revoked its lease. */
  onLost = (): void => {};
  readonly #storage: Storage;
  readonly #peers = new Map<string, Peer>();
  readonly #ended = new AbortController();
  #state: State = "working";
  #maintaining: Promise<void> | undefined;

  constructor(storage: Storage, ms: number) {
    const { state, link } = storage;
    this.#storage = storage;
    this.lease = new Lease(state, keyOf(link.id), link.id, ms);
  }

  /** The workers that want partitions. */
  get working(): string[] {
    const others = [...this.#peers].filter(([, { state }]) => state === "working");
    const own = this.#state === "working" ? [this.#storage.link.id] : [];
    return [...own, ...others.map(([id]) => id)];
  }

  /** The other workers that have sent a heartbeat, and may be alive. */
  get peers(): string[] {
    return [...this.#peers].filter(([, { state }]) => state).map(([id]) => id);
  }

  has(id: string): boolean {
    return this.#peers.has(id);
  }

  async join(): Promise<void> {
    const { link } = this.#storage;
    link.listen(link.subject("workers"), ({ data }) =>
      this.#onHeartbeat(readRecord(Beat, data, "a beat")),
    );
    await link.persist("The worker has no lease", () => this.#renew(), this.#ended.signal);
    this.beat();
    this.#maintaining = this.#maintainLease();
  }

  beat(): void {
    const { link } = this.#storage;
    const { revision, ms } = this.lease;
    const beat = { id: link.id, revision, ms, state: this.#state };
    link.tell(link.subject("workers"), writeRecord(beat));
  }

  /** Tells whether a worker's lease has ended. If not, it is watched from now on. */
  async isDead(id: string): Promise<boolean> {
    const { revision, value } = await this.#storage.state.read(keyOf(id), LeaseRecord);
    if (value?.holder) this.#peer(id).saw(revision, value.ms);
    else if (this.#peers.delete(id)) this.onChange();
    return !value?.holder;
  }

  /** Asks the others to take this worker's partitions as they come free. */
  beginLeaving(): void {
    this.#state = "leaving";
    this.beat();
  }

  async leave(): Promise<void> {
    const { state, link } = this.#storage;
    this.#ended.abort();
    await this.#maintaining;
    try {
      const revision = await this.lease.release();
      if (revision) await state.erase(revision);
    } catch (error) {
      link.trouble("The lease was not freed", error);
    }
    this.#state = "gone";
    this.beat();
  }

  #peer(id: string): Peer {
    const peer = this.#peers.get(id) ?? new Peer();
    this.#peers.set(id, peer);
    return peer;
  }

  #onHeartbeat({ id, revision, ms, state }: z.infer<typeof Beat>): void {
    if (id === this.#storage.link.id) return;
    if (state === "gone") this.#peers.delete(id);
    else {
      const peer = this.#peer(id);
      // A newcomer should know the others before it picks its share.
      if (!peer.state && this.lease.revision > 0) this.beat();
      peer.state = state;
      peer.saw(revision, ms);
    }
    this.onChange();
  }

  async #renew(): Promise<void> {
    const { state, link } = this.#storage;
    if (this.lease.revision > 0) {
      if (await this.lease.renew()) return;
      link.logger.warn({}, "This worker was silent for too long, and others have taken its chats.");
      this.onLost();
    }
    const { revision } = await state.read(keyOf(link.id), LeaseRecord);
    if (!(await this.lease.take(revision))) throw new Error("it changed as it was taken");
  }

  async #maintainLease(): Promise<void> {
    const { signal } = this.#ended;
    const { interval } = this.lease;
    for (let last = performance.now(); ; last = performance.now()) {
      await sleep(interval, signal);
      if (signal.aborted) return;
      try {
        await this.#renew();
        this.beat();
        // Whatever delayed this worker may also have delayed the others or their heartbeats.
        if (performance.now() - last > interval * 3) this.#resetPeerTimers();
        const silent = [...this.#peers].filter(([, peer]) => peer.expired);
        await Promise.all(silent.map(([id, peer]) => this.#evict(id, peer)));
        this.onChange();
      } catch (error) {
        this.#resetPeerTimers();
        this.#storage.link.trouble("The worker's lease is out of reach", error);
      }
    }
  }

  #resetPeerTimers(): void {
    for (const peer of this.#peers.values()) peer.resetTimer();
  }

  async #evict(id: string, peer: Peer): Promise<void> {
    const { state, link } = this.#storage;
    if ((await this.isDead(id)) || !peer.expired) return;
    const revision = await state.swap(keyOf(id), { holder: null, ms: 0 }, peer.revision);
    if (!revision) return;
    this.#peers.delete(id);
    link.logger.warn({ worker: id }, "A worker has fallen silent, so its chats go to the others.");
    await state.erase(revision);
  }
}
