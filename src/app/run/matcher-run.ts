import { watched } from "../../base/watched.js";
import type { Bot } from "../../bot/bot.js";
import type { Work } from "../../bot/integration.js";
import { LoopCutOff } from "../../bot/receive/bot-loops.js";
import type { BotRuntime } from "../../bot/runtime.js";
import type { Locale } from "../../command/define/definition.js";
import type { ParseOptions, ParseResult } from "../../command/types.js";
import { UniMessageError } from "../../error.js";
import type { UniMessage } from "../../message/unimessage.js";
import { type Prompts, Unanswered } from "../dialogue/waiting.js";
import type { IncomingEvent } from "../dispatch/incoming-event.js";
import type { MatcherEntry } from "../matcher/entry.js";
import type { ErrorHook, Middleware } from "../options.js";
import type { BackgroundTasks } from "./background.js";
import type { BusyEntry, BusyRuns } from "./busy-runs.js";
import type { Context, PromptOptions, Sendable } from "./context-types.js";
import { callFor } from "./current-run.js";
import { Jump, type Pending } from "./handlers.js";

const MAX_BACKGROUND_TASKS = 10_000;

/** What a run needs of its app. */
export interface RunServices {
  readonly runtime: BotRuntime;
  readonly locale: Locale | undefined;
  readonly parseOptions: ParseOptions;
  readonly promptTimeout: number;
  readonly middleware: readonly Middleware[];
  readonly errorHook: ErrorHook | undefined;
  readonly matchers: { all(): MatcherEntry[]; remove(matcher: MatcherEntry): void };
  readonly prompts: Prompts;
  readonly busy: BusyRuns<MatcherRun>;
  readonly background: BackgroundTasks<MatcherRun>;
  /** The file and line at which each matcher that is no command was registered. */
  readonly places: WeakMap<MatcherEntry, string | undefined>;
  /** No prompt may begin to wait. */
  readonly stopping: boolean;
  /** `base` is the path that `~` stands for. */
  newContext(run: MatcherRun, incoming: IncomingEvent, base: string): Context;
  /** Wakes a run that no event has woken, in its chat's turn, as work that a stop waits for. */
  resume(run: MatcherRun, wake: () => boolean): void;
  /** Logs an error that no hook took. */
  report(error: unknown, bot: Bot, subject: string): void;
}

/** Asks a question, perhaps in other words than at first, and keeps the answer. */
export type Asker = (question?: Sendable, options?: PromptOptions) => Promise<void>;

/** Adds what extensions provide. It is defined, not assigned, as the context's own members have no setters. */
export function withMembers(context: Context, members: object | undefined): Context {
  return members
    ? Object.defineProperties(context, Object.getOwnPropertyDescriptors(members))
    : context;
}

/** One matcher's dealings with one event, and with the answers to its prompts. */
export class MatcherRun {
  readonly dispatcher: RunServices;
  readonly matcher: MatcherEntry;
  readonly incoming: IncomingEvent;
  /** For a background task, the run whose handler started it. Any other run is its own origin. */
  readonly origin: MatcherRun;
  /** The event that is being answered: the first, or the latest answer to a prompt. */
  latest: IncomingEvent;
  captured: object | undefined;
  result: ParseResult | undefined;
  /** No more handlers run. */
  finished = false;
  /** How many of its prompts are waiting. */
  prompts = 0;
  /** How many of those have sent their question. */
  questions = 0;
  /** Its handler returned a promise for the first time, so {@link callFor} could not follow it. */
  untracked = false;
  /** The answer to a plain `reject`, which stands in for the event's message. */
  retryMessage: UniMessage | undefined;
  pathArgs: Map<string, unknown> | undefined;
  pathAskers: Map<string, Asker> | undefined;
  lastAsker: Asker | undefined;
  /** What extensions add to the context. */
  members: object | undefined;
  #context: Context | undefined;
  #state: Record<string, unknown> | undefined;
  #release: (() => void) | undefined;
  #busy: BusyEntry<MatcherRun> | undefined;
  /** Set once it has been detached from its event. It tells a stop that the run has ended. */
  #detached: (() => void) | undefined;
  #ended = false;
  #hookHeard = false;

  constructor(
    dispatcher: RunServices,
    matcher: MatcherEntry,
    incoming: IncomingEvent,
    origin?: MatcherRun,
  ) {
    this.origin = origin ?? this;
    this.dispatcher = dispatcher;
    this.matcher = matcher;
    this.incoming = incoming;
    this.latest = incoming;
  }

  get context(): Context {
    this.#context ??= this.dispatcher.newContext(this, this.incoming, "");
    return this.#context;
  }

  get state(): Record<string, unknown> {
    this.#state ??= { ...this.matcher.options.defaultState, ...this.captured };
    return this.#state;
  }

  /** Whether its chat is waiting for it. */
  get holding(): boolean {
    return this.#release !== undefined;
  }

  /** Whether its handlers, or a background task of theirs, are still running. */
  get active(): boolean {
    return !this.#ended || this.dispatcher.background.has(this);
  }

  /** A context for another event of the dialogue, or for a dispatched matcher. */
  contextFor(incoming: IncomingEvent, base = ""): Context {
    return withMembers(this.dispatcher.newContext(this, incoming, base), this.members);
  }

  /** Keeps the event from later priorities, if this matcher blocks. */
  block(): void {
    if (this.matcher.block) this.incoming.blocked = true;
  }

  setPathArg(path: string, value: unknown): void {
    this.pathArgs ??= new Map();
    if (value === undefined) this.pathArgs.delete(path);
    else this.pathArgs.set(path, value);
  }

  /** Does the work, and reports what it throws. What it gives ends when the chat is free again. */
  start(work: (run: MatcherRun) => Pending): Work {
    let pending: Pending;
    try {
      pending = work(this);
    } catch (thrown) {
      pending = Promise.reject(thrown);
    }
    if (!pending) return this.#end();
    const end = (): void => this.#end();
    pending.then(end, (thrown: unknown) => this.#fail(thrown).then(end));
    return this.#hold();
  }

  /** Work that a handler was given. If it fails and is not awaited, it is reported all the same. */
  watch<T>(work: Promise<T>): Promise<T> {
    return watched(work, (error) => {
      // What the error hook itself sends must not come back to it for ever.
      const hook = this.#hookHeard ? null : undefined;
      this.#hookHeard = true;
      return this.#fail(error, hook);
    });
  }

  /** Holds the chat until the run ends or waits in a prompt. */
  hold(): Work {
    // With another prompt open, holding the chat would keep that one's answer out.
    return this.#ended || this.prompts > 0 ? undefined : this.#hold();
  }

  release(): void {
    if (this.#busy) this.dispatcher.busy.remove(this.#busy);
    this.#release?.();
    this.#release = this.#busy = undefined;
  }

  /**
   * Starts a background task in a run of its own, which shares this one's results and never holds
   * the chat. Tasks slow no source: one that waits in a prompt needs further events to end.
   */
  inBackground(work: (run: MatcherRun) => Pending): void {
    const { runtime, background } = this.dispatcher;
    const { pendingWork } = runtime;
    const most = Math.max(pendingWork.limit, MAX_BACKGROUND_TASKS);
    if (background.size >= most) {
      throw new UniMessageError("limit", `${most} background tasks are running already.`, {
        hint: "Check that they end, or raise maxPending above that.",
      });
    }
    const task = new MatcherRun(this.dispatcher, this.matcher, this.incoming, this.origin);
    const { latest, captured, result, pathArgs, members } = this;
    Object.assign(task, { latest, captured, result, pathArgs, members });
    task.#state = this.state;
    task.#ended = true;
    pendingWork.tasks(1);
    const end = background.add(task, () => pendingWork.tasks(-1));
    Promise.resolve(work(task)).then(end, (thrown: unknown) => task.#fail(thrown).then(end));
  }

  /** Lets its event count as handled. A stop still waits for the run. */
  detach(): void {
    if (this.#ended || this.#detached) return;
    const { pendingWork } = this.dispatcher.runtime;
    pendingWork.tasks(1);
    this.#detached = this.dispatcher.background.add(this, () => pendingWork.tasks(-1));
    this.release();
  }

  /** Its handler has called `process.exit()`, so only synchronous work is still possible. */
  exiting(): void {
    const { runtime } = this.dispatcher;
    const { bot, event, original } = this.latest;
    const { stateDir } = runtime.options;
    const journal = stateDir ? runtime.journals.get(bot) : undefined;
    const subject = `${this.subject(true)} ended the process`;
    if (journal) {
      journal(original ?? event);
      if (this.holding)
        runtime.logger.info(
          { platform: bot.platform },
          `${subject}, so its event counts as handled.`,
        );
    } else if (!runtime.ended.aborted) {
      // A worker keeps no journal.
      const remedy = runtime.journals.has(bot)
        ? "Await app.stop() first, or set stateDir"
        : "Await app.stop() first";
      runtime.logger.warn(
        { platform: bot.platform },
        `${subject} without a stop, so its event may be delivered again. ${remedy}.`,
      );
    }
  }

  #hold(): Work {
    this.release();
    if (this.#detached) return undefined;
    this.#busy = this.dispatcher.busy.add(this);
    return new Promise((resolve) => {
      this.#release = resolve;
    });
  }

  #end(): undefined {
    this.#ended = true;
    this.release();
    this.#detached?.();
    return undefined;
  }

  async #fail(
    thrown: unknown,
    hook: ErrorHook | null = this.dispatcher.errorHook ?? null,
  ): Promise<void> {
    if (thrown instanceof Unanswered || thrown instanceof LoopCutOff) return;
    try {
      // Middleware and hooks can finish too.
      if (thrown instanceof Jump && !thrown.again) await thrown.act();
      else if (hook) {
        const error = this.dispatcher.runtime.secrets.mask(thrown);
        await callFor(this, async () => hook(error, this.context), undefined);
      } else this.dispatcher.report(thrown, this.latest.bot, this.subject());
    } catch (next) {
      if (hook) await this.#fail(next, thrown instanceof Jump ? hook : null);
      else this.dispatcher.report(next, this.latest.bot, this.subject());
    }
  }

  /** How a log names it. With `placed`, a matcher that has no name is told by where it was written. */
  subject(placed = false): string {
    const { command, type } = this.matcher;
    if (command) return `The command "${command.name}"`;
    const place = placed && this.dispatcher.places.get(this.matcher);
    return `A handler of ${type} events${place ? ` (${place})` : ""}`;
  }
}
