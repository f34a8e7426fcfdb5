/** Something that an abort signal can end. */
export interface Abortable {
  abort(): void;
}

const watchers = new WeakMap<AbortSignal, Set<Abortable>>();

/**
 * Calls `target.abort()` when `signal` aborts. All targets share one listener, because a bot's stop
 * signal can have hundreds of them. Node warns of a leak above ten listeners, and removes them by
 * linear search.
 */
export function watchAbort(signal: AbortSignal | undefined, target: Abortable): void {
  if (!signal) return;
  const known = watchers.get(signal);
  if (known) {
    known.add(target);
    return;
  }
  const targets = new Set([target]);
  watchers.set(signal, targets);
  signal.addEventListener("abort", () => {
    for (const each of targets) each.abort();
  });
}

/** Undoes {@link watchAbort}. */
export function unwatchAbort(signal: AbortSignal | undefined, target: Abortable): void {
  if (signal) watchers.get(signal)?.delete(target);
}
