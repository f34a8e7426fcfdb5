import { currentRun } from "./current-run.js";
import type { Runtime } from "./runtime.js";
import { onceAwaited } from "./watched.js";

/** How long a handler that seems to await its own stop may be quiet first, in milliseconds. */
const GRACE = 1000;

/**
 * Stops an app for a caller that may be one of its handlers. That handler's event counts as handled
 * at once: were it left unfinished, it would come again at the next start and stop that one too.
 */
export function stopForCaller(
  runtime: Runtime,
  timeout: number,
  stop: () => Promise<void>,
): Promise<void> {
  const current = currentRun();
  const caller = current?.runtime === runtime ? current : undefined;
  for (const run of runtime.busy.runs()) {
    if (caller ? run.latest === caller.latest : run.untracked) run.detach();
  }
  caller?.detach();
  const stopped = stop();
  if (!caller) return stopped;
  // The stop waits for the handler, which may still have things to send. If the handler waits for
  // the stop in turn, only the deadline would end that.
  return onceAwaited(stopped, () => {
    const look = (): void => {
      if (!runtime.hub.load.calling) runtime.background.forget(caller);
    };
    const timer = setInterval(look, Math.min(GRACE, timeout / 2));
    const done = (): void => clearInterval(timer);
    stopped.then(done, done);
  });
}
