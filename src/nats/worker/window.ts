import { type PartitionConsumer, WINDOW } from "./consumer.js";

/** How long a window may stay full before it is widened, in milliseconds. */
const WIDEN_DELAY = 100;
/** A window is not widened once its events take this many bytes. */
const MAX_BYTES = 64 * 1024 * 1024;

/**
 * Tracks a partition's unacknowledged events. JetStream delivers no more than the window size, so a
 * few slow chats could fill it and block the others. The window then grows, until it has room for
 * one chat's whole backlog. Nothing is dropped: what does not fit stays in NATS.
 */
export class PartitionWindow {
  readonly #consumer: Pick<PartitionConsumer, "window" | "resize">;
  readonly #widest: number;
  readonly #onFull: (lane: string, waiting: number) => void;
  readonly #events = new Map<string, { lane: string; bytes: number }>();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #reported = false;

  /**
   * `onFull` is called once when the window cannot grow, with the chat that has the most events.
   */
  constructor(
    consumer: Pick<PartitionConsumer, "window" | "resize">,
    chatLimit: number,
    onFull: (lane: string, waiting: number) => void,
  ) {
    this.#consumer = consumer;
    this.#widest = WINDOW + chatLimit;
    this.#onFull = onFull;
  }

  add(id: string, lane: string, bytes: number): void {
    this.#events.set(id, { lane, bytes });
    if (this.#timer || this.#events.size < this.#consumer.window) return;
    const [oldest = id] = this.#events.keys();
    this.#timer = setTimeout(() => this.#widenIfStuck(oldest), WIDEN_DELAY).unref();
  }

  delete(id: string): void {
    this.#events.delete(id);
    if (this.#events.size > WINDOW / 2) return;
    this.#reported = false;
    if (this.#consumer.window > WINDOW) this.#consumer.resize(WINDOW);
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #widenIfStuck(oldest: string): void {
    this.#timer = undefined;
    const { window } = this.#consumer;
    const [first] = this.#events.keys();
    if (first === undefined || this.#events.size < window / 2) return;
    if (first !== oldest) {
      this.#timer = setTimeout(() => this.#widenIfStuck(first), WIDEN_DELAY).unref();
      return;
    }
    const lanes = new Map<string, number>();
    let bytes = 0;
    for (const event of this.#events.values()) {
      lanes.set(event.lane, (lanes.get(event.lane) ?? 0) + 1);
      bytes += event.bytes;
    }
    // With this many active chats, the cause is overall load and not a few slow chats.
    if (lanes.size > WINDOW / 4) return;
    if (window < this.#widest && bytes < MAX_BYTES) {
      this.#consumer.resize(Math.min(window * 2, this.#widest));
    } else if (!this.#reported) {
      this.#reported = true;
      this.#onFull(...[...lanes].reduce((most, one) => (one[1] > most[1] ? one : most)));
    }
  }
}
