import { unwatchAbort, watchAbort } from "../../base/abort.js";
import type { KeyValueBucket } from "./bucket.js";
import { LeaseRecord } from "./records.js";

/** A lease is renewed this many times in its length. */
const RENEWALS = 6;

/**
 * A key that its holder keeps writing over its own last revision. Others take it, by the same kind
 * of write, once they have seen one revision stand for the lease's length. So no clocks need
 * agree, and a holder whose write succeeds knows that nobody took over, however long NATS was away.
 */
export class Lease {
  /** That of the holder's last write, or 0 while the lease is not held. */
  revision = 0;
  #until = 0;
  readonly #waiting = new Set<() => void>();

  constructor(
    private readonly bucket: Pick<KeyValueBucket, "read" | "swap">,
    private readonly key: string,
    private readonly holder: string,
    readonly ms: number,
  ) {}

  /** The milliseconds between renewals. */
  get interval(): number {
    return this.ms / RENEWALS;
  }

  /** Nobody else can have taken it. */
  get fresh(): boolean {
    return performance.now() < this.#until;
  }

  /** Resolves when the lease is fresh, or when `signal` aborts. */
  async wait(signal: AbortSignal): Promise<void> {
    while (!this.fresh && !signal.aborted) {
      await new Promise<void>((resolve) => {
        const abort = (): void => {
          this.#waiting.delete(abort);
          unwatchAbort(signal, watcher);
          resolve();
        };
        const watcher = { abort };
        this.#waiting.add(abort);
        watchAbort(signal, watcher);
      });
    }
  }

  /** Writes over a revision, and tells whether that came first. */
  async take(over: number): Promise<boolean> {
    const began = performance.now();
    const revision = await this.bucket.swap(this.key, { holder: this.holder, ms: this.ms }, over);
    if (revision === undefined) return false;
    this.revision = revision;
    // The holder stops a little before anybody else may start.
    this.#until = began + this.ms - this.interval;
    for (const wake of [...this.#waiting]) wake();
    return true;
  }

  /** Tells whether the lease is still held. It throws if NATS does not say. */
  async renew(): Promise<boolean> {
    for (let over = this.revision; !(await this.take(over)); ) {
      // A renewal whose answer was lost leaves a newer revision that is this holder's own.
      const { revision, value } = await this.bucket.read(this.key, LeaseRecord);
      if (value?.holder !== this.holder) {
        this.revision = this.#until = 0;
        return false;
      }
      over = revision;
    }
    return true;
  }

  /** Lets others take it at once. It gives the revision that says so. */
  async release(): Promise<number | undefined> {
    const { revision } = this;
    this.revision = this.#until = 0;
    return revision ? this.bucket.swap(this.key, { holder: null, ms: 0 }, revision) : undefined;
  }
}

/** For how long one revision of another's lease has been seen to stand. */
export class LeaseWatch {
  revision = 0;
  #ms = 0;
  #since = performance.now();

  get expired(): boolean {
    return performance.now() - this.#since >= this.#ms;
  }

  saw(revision: number, ms: number): void {
    if (revision !== this.revision) this.forgive();
    this.revision = revision;
    this.#ms = ms;
  }

  /** Starts the count anew: while NATS was away, the holder could not renew. */
  forgive(): void {
    this.#since = performance.now();
  }
}
