import { nearest } from "../../command/forgive/suggest.js";
import { UniMessageError } from "../../error.js";
import { wrongValue } from "../../message/invalid.js";
import { UniMessage } from "../../message/unimessage.js";
import type { Arrival } from "../dispatch/incoming-event.js";
import type { PromptOptions, Sendable } from "../run/context-types.js";
import type { Run } from "../run/matcher-run.js";
import { compose, deliver } from "../run/send.js";
import { SentQuestion } from "./sent-question.js";
import { dialogueKey, type Ending, Unanswered, type Waiter } from "./waiting.js";

/** Timers fire at once for anything longer. */
const LONGEST_WAIT = 2 ** 31 - 1;

const OPTIONS = [
  "timeout",
  "signal",
  "passCommands",
  "replyTo",
  "atSender",
  "key",
  "fallback",
  "degrade",
];

/** A program may pass further keys, so only one that looks like a slip is logged. */
function warnOfTypos({ runtime }: Run, options: PromptOptions): void {
  for (const key of Object.keys(options)) {
    const meant = OPTIONS.includes(key) ? undefined : nearest(key, OPTIONS);
    const text = `A prompt has no option "${key}". Did you mean "${meant}"?`;
    if (meant) runtime.hub.warnOnce(text, {}, text);
  }
}

/** Listens before it asks, so that no answer is missed, and frees the chat once it has asked. */
export function awaitAnswer(
  run: Run,
  question: SentQuestion | undefined,
  options: PromptOptions = {},
  closed?: Waiter["closed"],
): Promise<Arrival> {
  const { runtime, latest } = run;
  const { signal, passCommands = false } = options;
  const key = dialogueKey(latest);
  if (key === undefined) {
    throw new UniMessageError("invalid", `The ${latest.event.name} event has nobody to prompt.`, {
      hint: "A prompt needs an event with a user and a chat.",
    });
  }
  if (runtime.stopping) throw new Unanswered("stopped");
  if (signal?.aborted) throw new Unanswered("aborted", signal.reason);
  const timeout = Math.min(options.timeout ?? runtime.promptTimeout, LONGEST_WAIT);
  if (Number.isNaN(timeout))
    throw wrongValue("A prompt's timeout", "a number of milliseconds", options.timeout);
  warnOfTypos(run, options);
  return new Promise((resolve, reject) => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let open = true;
    const close = (): void => {
      if (!open) return;
      open = false;
      run.prompts--;
      if (timer) run.questions--;
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
      runtime.prompts.delete(key, waiter);
    };
    const end = (ending: Ending): void => {
      // A timeout waits for its turn in the chat, so an answer that was queued in time still counts.
      if (ending !== "timeout") close();
      const wake = (): boolean => {
        if (!open && ending === "timeout") return false;
        close();
        reject(new Unanswered(ending, ending === "aborted" ? signal?.reason : undefined));
        return true;
      };
      if (run.holding) wake();
      else runtime.resume(run, wake);
    };
    const abort = (): void => end("aborted");
    const waiter: Waiter = {
      cause: latest,
      question,
      closed,
      passCommands,
      sending: undefined,
      answer(arrival) {
        close();
        run.latest = arrival;
        // The handler goes on only once its question is out, so that its messages stay in order.
        resolve(asked.then(() => arrival));
        return run.hold();
      },
      end,
    };
    runtime.prompts.add(key, waiter);
    run.prompts++;
    signal?.addEventListener("abort", abort);
    const send = async (): Promise<void> => {
      if (!question) return;
      question.receipt = await deliver(run, question.message, { ...options, question: true });
    };
    const asked = send();
    waiter.sending = asked.then(
      () => {
        waiter.sending = undefined;
        if (!open) return;
        timer = setTimeout(() => end("timeout"), timeout);
        // Where nothing else keeps the process alive, as after piped input, no answer can come.
        timer.unref?.();
        run.questions++;
        run.release();
        runtime.background.changed();
      },
      (error: unknown) => {
        close();
        reject(error);
      },
    );
  });
}

/** Asks the user behind an event, and gives their answer. */
export async function ask(
  run: Run,
  question: Sendable | undefined,
  options?: PromptOptions,
): Promise<UniMessage> {
  const message = question === undefined ? undefined : new UniMessage(compose(run, question));
  const answer = await awaitAnswer(
    run,
    message && new SentQuestion(message, run.latest.bot),
    options,
  );
  for (const extension of run.matcher.extensions) {
    const provided = await extension.messageProvider?.(run.contextFor(answer));
    if (provided !== undefined && provided !== null) return new UniMessage(provided);
  }
  return answer.message;
}
