/**
 * A promise that records whether it was awaited. Node exits on an unhandled rejection, so with a
 * forgotten `await`, one user who blocks the bot could otherwise crash it.
 */
class Watched<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise;
  awaited = false;
  onAwaited: (() => void) | undefined;

  // biome-ignore lint/suspicious/noThenProperty: `await` and `catch` both come through here
  override then<A = T, B = never>(
    done?: ((value: T) => A | PromiseLike<A>) | null,
    failed?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    if (!this.awaited) this.onAwaited?.();
    this.awaited = true;
    return super.then(done, failed);
  }
}

/** Wraps a promise. If it rejects and nobody has awaited or caught it, `report` gets the error. */
export function watched<T>(work: Promise<T>, report: (error: unknown) => unknown): Promise<T> {
  const promise: Watched<T> = new Watched((resolve, reject) => {
    work.then(resolve, (error: unknown) => {
      reject(error);
      Promise.prototype.then.call(promise, undefined, () => promise.awaited || report(error));
    });
  });
  return promise;
}

/** Wraps a promise, and calls `notice` when it is first awaited. */
export function onceAwaited<T>(work: Promise<T>, notice: () => void): Promise<T> {
  const promise: Watched<T> = new Watched((resolve, reject) => work.then(resolve, reject));
  promise.onAwaited = notice;
  return promise;
}
