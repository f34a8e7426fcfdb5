import { UniMessageError } from "../error.js";
import { segmentsOf, UniMessage } from "../message/unimessage.js";
import type { Arrival } from "./arrival.js";
import type { PromptOptions, Sendable } from "./context-types.js";
import { compose, deliver } from "./outgoing.js";
import { dialogueKey, Unanswered, type Waiter } from "./prompts.js";
import type { Run } from "./run.js";

/** Timers fire at once for anything longer. */
const LONGEST_WAIT = 2 ** 31 - 1;

/** Listens before it asks, so that no answer is missed, and frees the chat once it has asked. */
function awaitAnswer(
  run: Run,
  key: string,
  question: UniMessage | undefined,
  options: PromptOptions | undefined,
): Promise<Arrival> {
  const { runtime } = run;
  const timeout = Math.min(options?.timeout ?? runtime.promptTimeout, LONGEST_WAIT);
  return new Promise((resolve, reject) => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let open = true;
    const close = (): void => {
      if (open) run.prompts--;
      if (open && timer) run.questions--;
      open = false;
      clearTimeout(timer);
      runtime.prompts.delete(key, waiter);
    };
    const waiter: Waiter = {
      buttons: segmentsOf(question ?? []).flatMap((segment) =>
        segment.type === "button" ? [segment.data ?? segment.label] : [],
      ),
      answer(arrival) {
        close();
        run.latest = arrival;
        // The handler goes on only once its question is out, so that its messages stay in order.
        resolve(asked.then(() => arrival));
        return run.hold();
      },
      end(code) {
        // A timeout waits for its turn in the chat, so an answer that was queued in time still counts.
        if (code === "stopped") close();
        const wake = (): boolean => {
          if (!open && code === "timeout") return false;
          close();
          reject(new Unanswered(code));
          return true;
        };
        if (run.holding) wake();
        else runtime.resume(run, wake);
      },
    };
    runtime.prompts.add(key, waiter);
    run.prompts++;
    const asked: Promise<unknown> = question
      ? deliver(run, question, { ...options, question: true })
      : Promise.resolve();
    asked.then(
      () => {
        if (!open) return;
        timer = setTimeout(() => waiter.end("timeout"), timeout);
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
  const { latest, runtime } = run;
  const key = dialogueKey(latest);
  if (key === undefined) {
    throw new UniMessageError("invalid", `The ${latest.event.name} event has nobody to prompt.`, {
      hint: "A prompt needs an event with a user and a chat.",
    });
  }
  if (runtime.stopping) throw new Unanswered("stopped");
  const message = question === undefined ? undefined : new UniMessage(compose(run, question));
  const answer = await awaitAnswer(run, key, message, options);
  for (const extension of run.matcher.extensions) {
    const provided = await extension.messageProvider?.(run.contextFor(answer));
    if (provided !== undefined && provided !== null) return new UniMessage(provided);
  }
  return answer.message;
}
