import type { AsyncLocalStorage } from "node:async_hooks";
import { isPending } from "../../rule/rule.js";
import type { MatcherRun } from "./matcher-run.js";

// Tells `app.stop()` and `process.exit()` which handler has called them, so that its event is not
// taken for unfinished and handled again at every start. An `AsyncLocalStorage` slows all promises
// of the process on Node 20, so it is on only once some handler has turned out to be asynchronous.

let storage: AsyncLocalStorage<MatcherRun> | undefined;
let isNeeded = false;
/** The run whose synchronous handler is on the stack. */
let onStack: MatcherRun | undefined;
/** The handlers that have not returned a promise so far. */
const synchronous = new WeakSet<object>();

function openStorage(): AsyncLocalStorage<MatcherRun> {
  // An uncaught error ends the process too, but that event was cut short and has to come again.
  let crashed = false;
  process.on("uncaughtExceptionMonitor", () => {
    crashed = process.listenerCount("uncaughtException") === 0;
  });
  process.once("exit", () => crashed || currentRun()?.exiting());
  return new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
}

/** The run whose handler, middleware or error hook led to this call. */
export function currentRun(): MatcherRun | undefined {
  return onStack ?? storage?.getStore();
}

/** Calls a program's function for a run, so that all which follows from it knows that run. */
export function callFor<Input, Result>(
  run: MatcherRun,
  code: (input: Input) => Result,
  input: Input,
): Result {
  const outer = onStack;
  const wasSynchronous = synchronous.has(code);
  onStack = run;
  try {
    storage ??= openStorage();
    const result = wasSynchronous ? code(input) : storage.run(run, code, input);
    if (isPending(result)) {
      isNeeded = true;
      if (synchronous.delete(code)) run.untracked = true;
    } else if (!wasSynchronous) {
      synchronous.add(code);
      if (!isNeeded && !outer) storage.disable();
    }
    return result;
  } finally {
    onStack = outer;
  }
}
