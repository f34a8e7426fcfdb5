import type { ParseResult } from "../command/types.js";
import { UniMessageError } from "../error.js";
import { isYes } from "../rule/rule.js";
import type { Pending } from "./chain.js";
import { complete } from "./completion.js";
import { REPLACEABLE, withMembers } from "./context.js";
import { callFor } from "./current-run.js";
import { sendOutput } from "./output.js";
import { Unanswered } from "./prompts.js";
import type { Run } from "./run.js";

// The stages for an event that is a matcher's: middleware, mistakes, late hooks and handlers.

function claim({ matcher, arrival }: Run): void {
  if (matcher.block) arrival.blocked = true;
}

function begin(run: Run): Pending {
  const { matcher } = run;
  if (matcher.options.temp) {
    // Two chats can both get this far while a rule is awaited.
    if (matcher.removed) return undefined;
    run.runtime.table.remove(matcher);
  }
  claim(run);
  return matcher.chain.run(run, run.context);
}

/** Deals with a failed parse, and gives the result that handlers are to get, if any. */
async function mend(run: Run, failed: ParseResult): Promise<ParseResult | undefined> {
  const { completion, skipForUnmatch = true, autoSendOutput } = run.matcher.options;
  let result: ParseResult | undefined = failed;
  if (completion && !failed.matched && failed.gap) {
    claim(run);
    result = await complete(run, failed, completion === true ? {} : completion);
  }
  if (!result || result.matched) return result;
  const { output } = result;
  if (output && (autoSendOutput ?? (skipForUnmatch || output.kind !== "error"))) {
    claim(run);
    await sendOutput(run, output);
    return undefined;
  }
  return skipForUnmatch ? undefined : result;
}

async function addMembers(run: Run): Promise<void> {
  const { context } = run;
  const members: Record<string, unknown> = {};
  for (const extension of run.matcher.extensions) {
    for (const [name, value] of Object.entries((await extension.provide?.(context)) ?? {})) {
      if (name in context && !REPLACEABLE.includes(name) && !Object.hasOwn(members, name)) {
        const fault = `The extension "${extension.id}" provides "${name}", which every context has.`;
        throw new UniMessageError("invalid", fault, { hint: "Choose another name." });
      }
      members[name] ??= value;
    }
    withMembers(context, members);
  }
  run.members = members;
}

async function respondWithHooks(run: Run): Promise<void> {
  const { context, matcher } = run;
  if (run.result) {
    const result = run.result.matched ? run.result : await mend(run, run.result);
    if (!result) return;
    run.result = result;
    await Promise.all(matcher.extensions.map((one) => one.parseWrapper?.(result, context)));
  }
  await addMembers(run);
  const { afterRule } = matcher.options;
  if (afterRule) {
    const verdict =
      typeof afterRule === "function" ? afterRule(context) : afterRule.check(run.arrival);
    if (!isYes(await verdict)) return;
  }
  await begin(run);
}

function respond(run: Run): Pending {
  const isPlain = !run.matcher.hooked.late && (!run.result || run.result.matched);
  return isPlain ? begin(run) : respondWithHooks(run);
}

async function through(run: Run, at: number, core: (run: Run) => Pending): Promise<void> {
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
    inner ??= through(run, at + 1, core);
    inner.then(settle, settle);
    return inner;
  });
  // Middleware that forgets to await `next` must not free the chat early.
  if (!settled) await inner;
}

/** Responds to an event that is this matcher's, inside the app's middleware. */
export function enter(run: Run, core: (run: Run) => Pending = respond): Pending {
  const { matcher, runtime, arrival } = run;
  arrival.taken = true;
  if (matcher.command || matcher.guard?.commands) arrival.understood = true;
  if (runtime.middleware.length === 0) return core(run);
  return callFor(run, () => through(run, 0, core), undefined);
}
