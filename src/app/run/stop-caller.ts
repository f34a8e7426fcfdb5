import { onceAwaited } from "../../base/watched.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import { currentRun } from "./current-run.js";
import { isUnderHandler } from "./handlers.js";

/** How long a handler that seems to await its own stop may be quiet first, in milliseconds. */
const GRACE = 1000;

/**
 * Stops an app for a caller that may be one of its handlers. That handler's event counts as handled
 * at once: were it left unfinished, it would come again at the next start and stop that one too.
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
  // The stop waits for the handler, which may still have things to send. If the handler waits for
  // the stop in turn, only the deadline would end that.
  return onceAwaited(stopped, () => {
    const look = (): void => {
      if (!dispatcher.runtime.pendingWork.calling) dispatcher.background.forget(caller);
    };
    const timer = setInterval(look, Math.min(GRACE, timeout / 2));
    const done = (): void => clearInterval(timer);
    stopped.then(done, done);
  });
}
