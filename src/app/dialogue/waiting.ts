import type { Work } from "../../bot/integration.js";
import { typedPresses } from "../../bot/receive/numbered-lists.js";
import type { ActionEvent, MessageEvent } from "../../codec/event.js";
import { UniMessageError } from "../../error.js";
import type { IncomingEvent } from "../dispatch/incoming-event.js";
import type { SentQuestion } from "./sent-question.js";

const ENDINGS = {
  timeout: "in time",
  stopped: "before the app stopped",
  aborted: "before its signal was aborted",
} as const;

/** Why a prompt gets no answer. */
export type Ending = keyof typeof ENDINGS;

/** A prompt got no answer. Uncaught, it ends the handler and nothing is logged. */
export class Unanswered extends UniMessageError {
  constructor(ending: Ending, cause?: unknown) {
    const code = ending === "timeout" ? ending : "stopped";
    super(code, `The prompt was not answered ${ENDINGS[ending]}.`, { cause });
  }
}

/** A handler that waits for one user in one chat. */
export interface WaitingPrompt {
  /** The event whose handler asked. */
  readonly cause: IncomingEvent;
  readonly question: SentQuestion | undefined;
  /** Set where only certain presses answer, or the typed `words` that stand for their data. */
  readonly closed:
    | { readonly words: ReadonlyMap<string, string>; isAnswer(data: string): boolean }
    | undefined;
  readonly passCommands: boolean;
  /** Set until the question has gone out, or has failed to. */
  sending: Promise<void> | undefined;
  /** Wakes the handler. The work ends when the handler finishes or waits again. */
  answer(incoming: IncomingEvent): Work;
  /** Wakes the handler without an answer. */
  end(ending: Ending): void;
}

/** A prompt, and the event in the form in which it answers that prompt. */
export interface Answer {
  readonly waiter: WaitingPrompt;
  readonly incoming: IncomingEvent;
}

/** The user answers the question that they saw last. Those of one event are answered in their order. */
function inAnswerOrder(waiters: readonly WaitingPrompt[], event: MessageEvent): WaitingPrompt[] {
  const quoted = waiters.filter(({ question }) => question?.isQuotedBy(event));
  if (quoted.length > 0) return quoted;
  const causes = [...new Set(waiters.map(({ cause }) => cause).reverse())];
  return causes.flatMap((cause) => waiters.filter((waiter) => waiter.cause === cause));
}

function answerByMessage(
  waiters: readonly WaitingPrompt[],
  incoming: IncomingEvent,
  event: MessageEvent,
  isCommand: (incoming: IncomingEvent) => boolean,
): Answer | undefined {
  for (const waiter of inAnswerOrder(waiters, event)) {
    const { question, closed, passCommands } = waiter;
    const press = question?.typedPress(event, closed?.words);
    if (press && (closed?.isAnswer(press.data) ?? true))
      return { waiter, incoming: incoming.as(press) };
    if (closed || question?.isAnsweredElsewhere(event)) continue;
    return passCommands && isCommand(incoming) ? undefined : { waiter, incoming };
  }
  return undefined;
}

function answerByPress(
  waiters: readonly WaitingPrompt[],
  incoming: IncomingEvent,
  event: ActionEvent,
): Answer | undefined {
  const waiter = waiters.findLast(
    ({ question, closed }) =>
      question?.isPressed(event, incoming.tag) && (closed?.isAnswer(event.data) ?? true),
  );
  return waiter && { waiter, incoming };
}

/** The same for the events of one user in one thread of one bot. */
export function dialogueKey({ lane, chat, user }: IncomingEvent): string | undefined {
  return chat && user && JSON.stringify([lane, chat.thread, user.id]);
}

/** The prompts that are waiting. */
export class Prompts {
  readonly #waiting = new Map<string, WaitingPrompt[]>();
  /** For each chat, by its lane key, how many dialogues wait in it. */
  readonly chats = new Map<string, number>();

  get size(): number {
    return this.#waiting.size;
  }

  add(key: string, waiter: WaitingPrompt): void {
    if (!this.#waiting.has(key)) this.#count(key, 1);
    this.#waiting.set(key, [...(this.#waiting.get(key) ?? []), waiter]);
  }

  delete(key: string, waiter: WaitingPrompt): void {
    const others = this.#waiting.get(key)?.filter((other) => other !== waiter) ?? [];
    if (others.length > 0) this.#waiting.set(key, others);
    else if (this.#waiting.delete(key)) this.#count(key, -1);
  }

  /**
   * The prompt that an event answers. A press is told by its message's id, so while a question is
   * still on its way this gives a promise, after which to ask again.
   */
  find(
    incoming: IncomingEvent,
    isCommand: (incoming: IncomingEvent) => boolean,
  ): Answer | Promise<void> | undefined {
    const waiters = this.#waiting.get(dialogueKey(incoming) ?? "");
    const { event } = incoming;
    if (!waiters || (event.type !== "message" && event.type !== "action")) return undefined;
    const unsent = waiters.find(({ sending, question }) => sending && question);
    if (unsent) return unsent.sending;
    if (event.type === "message") return answerByMessage(waiters, incoming, event, isCommand);
    const typed = typedPresses.get(event);
    if (!typed) return answerByPress(waiters, incoming, event);
    // The message was taken for an answer to a numbered list, and a prompt comes before that.
    const answer = answerByMessage(waiters, incoming.as(typed.message), typed.message, isCommand);
    if (answer) typed.undo?.();
    return answer;
  }

  endAll(): void {
    for (const waiter of [...this.#waiting.values()].flat()) waiter.end("stopped");
  }

  #count(key: string, change: 1 | -1): void {
    const lane = String(JSON.parse(key)[0]);
    const count = (this.chats.get(lane) ?? 0) + change;
    if (count > 0) this.chats.set(lane, count);
    else this.chats.delete(lane);
  }
}
