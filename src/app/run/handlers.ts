import type { ParseResult } from "../../command/types.js";
import { isPending } from "../../rule/rule.js";
import type { Context } from "./context-types.js";
import { callFor } from "./current-run.js";
import type { MatcherRun } from "./matcher-run.js";
import { sendHandlerResult } from "./send.js";

/** A promise for the rest of a stage, or `undefined` if the stage finished synchronously. */
export type Pending = Promise<unknown> | undefined;

/** A plain handler, or a step that decides for itself what to do, such as a question. */
export type HandlerStep =
  { readonly handler: LooseHandler } | ((run: MatcherRun, context: Context) => Pending);

/** A handler without its inferred types. */
export type LooseHandler = (context: Context) => unknown;

/** What `finish` and `reject` throw to leave a handler. */
export class HandlerExit extends Error {
  override name = "HandlerExit";
  /** The last message to send, or the question to ask. */
  readonly act: () => Pending;
  /** Whether the handler then runs again. */
  readonly again: boolean;

  constructor(act: () => Pending, again: boolean) {
    super(
      "finish() and reject() end a handler by throwing. Call them inside one, and rethrow this.",
    );
    this.act = act;
    this.again = again;
  }
}

async function handleExit(
  run: MatcherRun,
  context: Context,
  handler: LooseHandler,
  thrown: unknown,
): Promise<unknown> {
  if (!(thrown instanceof HandlerExit)) throw thrown;
  await thrown.act();
  if (thrown.again) return callHandler(run, context, handler);
  run.finished = true;
  return undefined;
}

async function sendWhenDone(
  run: MatcherRun,
  context: Context,
  handler: LooseHandler,
  pending: PromiseLike<unknown>,
): Promise<void> {
  try {
    const sending = sendHandlerResult(run, await pending);
    if (sending) await sending;
  } catch (thrown) {
    await handleExit(run, context, handler, thrown);
  }
}

/** Tells from the asynchronous stack trace whether some handler's promise is waiting for this call. */
export function isUnderHandler(): boolean {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 100;
  const { stack = "" } = new Error();
  Error.stackTraceLimit = limit;
  return stack.includes(`async ${sendWhenDone.name} `);
}

/** Calls a handler and sends what it returns. */
export function callHandler(run: MatcherRun, context: Context, handler: LooseHandler): Pending {
  try {
    const value = callFor(run, handler, context);
    return isPending(value)
      ? sendWhenDone(run, context, handler, value)
      : sendHandlerResult(run, value);
  } catch (thrown) {
    return handleExit(run, context, handler, thrown);
  }
}

/** The steps of one matcher, and the matchers that were dispatched from it. */
export class HandlerChain {
  /** The path that `~` stands for. */
  readonly base: string;
  readonly steps: HandlerStep[] = [];
  branches: readonly { readonly chain: HandlerChain; fits(result: ParseResult): boolean }[] = [];

  constructor(base: string) {
    this.base = base;
  }

  run(run: MatcherRun, context: Context, from = 0): Pending {
    const { steps, branches } = this;
    for (let at = from; at < steps.length && !run.finished; at++) {
      const step = steps[at];
      const pending =
        typeof step === "object" ? callHandler(run, context, step.handler) : step?.(run, context);
      if (!pending) continue;
      const isLast = at === steps.length - 1 && branches.length === 0;
      return isLast ? pending : this.#after(pending, run, context, at + 1);
    }
    return branches.length === 0 || run.finished ? undefined : this.#branch(run);
  }

  async #after(pending: Pending, run: MatcherRun, context: Context, next: number): Promise<void> {
    await pending;
    await this.run(run, context, next);
  }

  async #branch(run: MatcherRun): Promise<void> {
    for (const { chain, fits } of this.branches) {
      if (!run.result || !fits(run.result)) continue;
      await chain.run(run, run.contextFor(run.incoming, chain.base));
      // `finish` in a branch ends only that branch.
      run.finished = false;
    }
  }
}
