import { WorkMap } from "./work-map.js";

interface QueuedTask {
  resolve(): void;
  reject(error: unknown): void;
}

/**
 * Runs the tasks of one key one after another, and those of different keys side by side. It is how
 * a chat's events and sends stay in order. A key with no task takes no memory.
 *
 * @example
 * const rooms = new KeyedQueue();
 * await Promise.all([
 *   rooms.add("lobby", () => sleep(10)),
 *   rooms.add("lobby", async () => console.log("after the sleep")),
 * ]);
 */
export class KeyedQueue {
  /** For each key with a running task, the tasks that wait for it. */
  readonly #queues = new WorkMap<string, QueuedTask[]>();

  /**
   * Runs a task after the earlier tasks of its key have ended, even if they failed, and returns its
   * result.
   *
   * @example
   * const rooms = new KeyedQueue();
   * await rooms.add(target.id, () => api.call("join", { room: target.id }));
   */
  async add<Result>(key: string, task: () => Promise<Result> | Result): Promise<Result> {
    const turn = this.enter(key);
    if (turn) await turn;
    try {
      return await task();
    } finally {
      this.leave(key);
    }
  }

  /**
   * @internal Like `add`, but it allocates no `Promise` if the key is idle and the task is
   * synchronous.
   */
  run<Input>(
    key: string,
    task: (input: Input) => Promise<void> | undefined,
    input: Input,
  ): Promise<void> | undefined {
    if (this.depth(key) > 0) return this.add(key, () => task(input));
    this.enter(key);
    let work: Promise<void> | undefined;
    try {
      work = task(input);
      return work;
    } finally {
      const leave = (): void => this.leave(key);
      if (work) work.then(leave, leave);
      else leave();
    }
  }

  /** @internal How many tasks of a key are running or waiting. */
  depth(key: string): number {
    return (this.#queues.get(key)?.length ?? -1) + 1;
  }

  /** @internal The keys that have a running task. */
  keys(): string[] {
    return this.#queues.keys();
  }

  /**
   * @internal Joins a key's queue, and returns a promise if the caller must wait. Call `leave`
   * afterwards.
   */
  enter(key: string): Promise<void> | undefined {
    const waiting = this.#queues.get(key);
    if (waiting) return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
    this.#queues.set(key, []);
    return undefined;
  }

  /** @internal */
  leave(key: string): void {
    const next = this.#queues.get(key)?.shift();
    if (next) next.resolve();
    else this.#queues.delete(key);
  }

  /** @internal Rejects every task that has not started. */
  reject(error: unknown): void {
    for (const key of this.keys()) {
      for (const waiter of this.#queues.get(key)?.splice(0) ?? []) waiter.reject(error);
    }
  }
}
