import type { Event } from "../../codec/event.js";
import type { IncomingEvent } from "../dispatch/incoming-event.js";

/** Work that continues without blocking its chat's queue. */
interface Task<Run> {
  readonly run: Run;
  readonly end: () => void;
}

/**
 * Tracks the work that continues after its event counts as handled, so that `app.stop()` and a test
 * chat can wait for it.
 */
export class BackgroundTasks<
  Run extends { readonly latest: IncomingEvent; readonly questions: number },
> {
  readonly #tasks = new Set<Task<Run>>();
  readonly #listeners = new Set<() => void>();

  /** Tracks a task. Call the returned function when it ends. `onEnd` runs only once. */
  add(run: Run, onEnd: () => void): () => void {
    const end = (): void => {
      if (!this.#tasks.delete(task)) return;
      onEnd();
      this.changed();
    };
    const task = { run, end };
    this.#tasks.add(task);
    return end;
  }

  get size(): number {
    return this.#tasks.size;
  }

  has(run: Run): boolean {
    return [...this.#tasks].some((task) => task.run === run);
  }

  /** Stops waiting for the tasks of one run, or of all. */
  forget(run?: Run): void {
    for (const task of this.#tasks) if (!run || task.run === run) task.end();
  }

  /** Notifies the listeners that a task has ended or has begun to wait in a prompt. */
  changed(): void {
    if (this.#listeners.size > 0) for (const listener of this.#listeners) listener();
  }

  /** Resolves when the tasks that answer an event have all ended or wait in a prompt. */
  settled(event: Event): Promise<void> | undefined {
    const isBusy = (): boolean =>
      [...this.#tasks].some(
        ({ run }) => (run.latest.original ?? run.latest.event) === event && run.questions === 0,
      );
    if (!isBusy()) return undefined;
    return new Promise((resolve) => {
      const listener = (): void => {
        if (!isBusy() && this.#listeners.delete(listener)) resolve();
      };
      this.#listeners.add(listener);
    });
  }
}
