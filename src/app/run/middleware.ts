import { Unanswered } from "../dialogue/waiting.js";
import { callFor } from "./current-run.js";
import type { Pending } from "./handlers.js";
import type { Run } from "./matcher-run.js";

async function runFrom(run: Run, at: number, core: (run: Run) => Pending): Promise<void> {
  const middleware = run.runtime.middleware[at];
  if (!middleware) {
    try {
      await core(run);
    } catch (thrown) {
      if (!(thrown instanceof Unanswered)) throw thrown;
    }
    return;
  }
  let inner: Promise<void> | undefined;
  let settled = false;
  const settle = (): void => {
    settled = true;
  };
  await middleware(run.context, () => {
    inner ??= runFrom(run, at + 1, core);
    inner.then(settle, settle);
    return inner;
  });
  // Middleware that forgets to await `next` must not free the chat early.
  if (!settled) await inner;
}

/** Runs `core` inside the app's middleware, the first added outermost. */
export function withMiddleware(run: Run, core: (run: Run) => Pending): Promise<void> {
  return callFor(run, () => runFrom(run, 0, core), undefined);
}
