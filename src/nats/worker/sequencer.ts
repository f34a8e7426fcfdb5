/** One delivery of a stored event. */
export interface Delivered {
  /**
   * The same for each delivery of one record. It includes the time, as sequence numbers can
   * restart.
   */
  readonly id: string;
  readonly seq: number;
  /** When it was stored, in milliseconds since the epoch. */
  readonly time: number;
  readonly data: Uint8Array;
  /** Where to acknowledge it. */
  readonly reply: string;
}

/**
 * A delivery or a heartbeat: the consumer's delivery count, and its latest stream sequence number.
 */
export interface Notice {
  readonly count: number;
  readonly seq: number;
  readonly delivered?: Delivered;
}

/**
 * Passes on one consumer's deliveries in order and without gaps. JetStream would redeliver a lost
 * event only after later ones, so when the delivery count jumps, this reads the stream directly.
 */
export class Sequencer {
  #count = 0;
  #newest = 0;
  /** Nothing before the consumer's next delivery has been missed. */
  #sure = true;
  /** What came while the stream was being read. */
  #waiting: Notice[] | undefined;

  constructor(
    private readonly take: (delivered: Delivered) => void,
    /** Reads the partition's first event at or after a sequence number. */
    private readonly read: (seq: number) => Promise<Delivered | undefined>,
    /** Called when the order cannot be guaranteed. No more events are passed on after that. */
    private readonly fail: (error: unknown) => void,
  ) {}

  push(notice: Notice): void {
    if (this.#waiting) return void this.#waiting.push(notice);
    const { count, seq, delivered } = notice;
    if (count !== this.#count + (delivered ? 1 : 0)) this.#sure = false;
    this.#count = count;
    if (!this.#sure && seq > this.#newest) {
      this.#waiting = [];
      this.#catchUp(notice).catch(this.fail);
    } else if (delivered) this.#pass(delivered);
  }

  #pass(delivered: Delivered): void {
    this.#newest = Math.max(this.#newest, delivered.seq);
    this.take(delivered);
  }

  async #catchUp({ seq, delivered }: Notice): Promise<void> {
    let next = await this.read(this.#newest + 1);
    for (; next && next.seq < seq; next = await this.read(next.seq + 1)) this.#pass(next);
    if (delivered && !next) throw new Error("the stream is behind its consumer");
    const last = delivered ?? next;
    if (last?.seq === seq) this.#pass(last);
    this.#sure = next !== undefined;
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const notice of waiting) this.push(notice);
  }
}
