import { AsyncLocalStorage, createHook } from "node:async_hooks";

const WATCHED = new Set(["Timeout", "TCPWRAP", "TCPSERVERWRAP"]);

/** Tracks the timers, sockets and servers that some code opens, and ignores all others. */
export class HandleWatch {
  readonly #inside = new AsyncLocalStorage<true>();
  readonly #open = new Map<number, { type: string; resource: { hasRef?(): boolean } }>();
  readonly #hook = createHook({
    init: (id, type, _, resource) => {
      if (WATCHED.has(type) && this.#inside.getStore()) this.#open.set(id, { type, resource });
    },
    destroy: (id) => void this.#open.delete(id),
  });

  /** Runs code, and follows what it opens then and later. */
  run<T>(code: () => T): T {
    this.#hook.enable();
    return this.#inside.run(true, code);
  }

  /** The types of the tracked handles that would still keep the process alive. */
  held(): string[] {
    const holding = [...this.#open.values()].filter(({ resource }) => resource.hasRef?.());
    return holding.map(({ type }) => type);
  }

  end(): void {
    this.#hook.disable();
    this.#inside.disable();
  }
}
