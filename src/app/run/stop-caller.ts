import { onceAwaited } from "../../base/watched.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import { currentRun } from "./current-run.js";
import { isUnderHandler } from "./handlers.js";

/** How long a handler that seems to await its own stop gets to send something, in milliseconds. */
const GRACE = 1000;

/**
 * Stops an app, also when one of its own handlers is the caller. That handler's event counts as
 * handled at once. Otherwise it would be redelivered at the next start, and stop the app again.
 */
export function stopForCaller(
  dispatcher: Dispatcher,
  timeout: number,
  stop: () => Promise<void>,
): Promise<void> {
  const current = currentRun();
  const caller = current?.dispatcher === dispatcher ? current : undefined;
  const busy = dispatcher.busy.runs();
  const mayBeUntracked = !caller && busy.some(({ untracked }) => untracked) && isUnderHandler();
  for (const run of busy) {
    if (caller ? run.latest !== caller.latest : !(mayBeUntracked && run.untracked)) continue;
    run.detach();
  }
  caller?.detach();
  if (caller?.active && !dispatcher.stopping) {
    dispatcher.runtime.logger.info(
      {},
      `${caller.subject(true)} is stopping the app, so its event counts as handled.`,
    );
  }
  const stopped = stop();
  if (!caller) return stopped;
  // The stop waits for the handler, which may still have messages to send. If the handler also
  // awaits the stop, they deadlock until the timeout. So stop waiting for it once no call is
  // running.
  return onceAwaited(stopped, () => {
    const look = (): void => {
      if (!dispatcher.runtime.pendingWork.calling) dispatcher.background.forget(caller);
    };
    const timer = setInterval(look, Math.min(GRACE, timeout / 2));
    const done = (): void => clearInterval(timer);
    stopped.then(done, done);
  });
}
