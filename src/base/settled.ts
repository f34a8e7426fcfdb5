import { unwatchAbort, watchAbort } from "./abort.js";

/** Resolves when all of these have settled, or when `signal` aborts. */
export function settled(work: Iterable<unknown>, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const abort = (): void => {
      unwatchAbort(signal, watcher);
      resolve();
    };
    const watcher = { abort };
    watchAbort(signal, watcher);
    void Promise.allSettled(work).then(abort);
  });
}
