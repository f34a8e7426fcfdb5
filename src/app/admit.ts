import type { CommandParser, ParseOptions, ParseResult } from "../command/types.js";
import type { MessageLike } from "../message/segment.js";
import { UniMessage } from "../message/unimessage.js";
import { isPending, isYes, NOTHING } from "../rule/rule.js";
import { withoutQuote } from "./addressing.js";
import type { Pending } from "./chain.js";
import { parseRearranged, takesQuote } from "./layout.js";
import { sendOutput } from "./output.js";
import { isWordy } from "./respelling.js";
import { enter } from "./respond.js";
import { Run } from "./run.js";

// The stages that decide whether an event is a matcher's: rule, hooks and the command's name.

function inputOf({ arrival, matcher }: Run): MessageLike {
  const { event, input } = arrival;
  if (event.type !== "message") return input;
  const { segments } = event.message;
  const hasMention = matcher.options.useOrigin && arrival.message !== event.message;
  if (hasMention) return withoutQuote(segments);
  const quote = segments.length > 1 && segments.find((one, at) => at > 0 && one.type === "reply");
  return quote && matcher.command && takesQuote(matcher.command.model) ? [input, quote] : input;
}

function parse(
  { arrival }: Run,
  command: CommandParser,
  message: MessageLike,
  options: ParseOptions,
): ParseResult {
  const result = command.parse(message, options);
  if (result.matched || result.head === undefined) return result;
  return parseRearranged(command, result, arrival.moved, arrival.bot, options);
}

async function parseWithHooks(run: Run, command: CommandParser): Promise<ParseResult> {
  const { context, matcher, runtime } = run;
  const { extensions } = matcher;
  for (const extension of extensions) {
    const result = await extension.resultProvider?.(context, command);
    if (result) return result;
  }
  let provided: MessageLike | undefined;
  for (const extension of extensions) {
    if (extension.messageProvider) provided ??= await extension.messageProvider(context);
  }
  let message = provided ?? inputOf(run);
  for (const extension of extensions) {
    if (!extension.receiveWrapper) continue;
    message = await extension.receiveWrapper(new UniMessage(message), context, command);
  }
  let values: Readonly<Record<string, unknown>> = {};
  for (const extension of extensions) {
    if (extension.contextProvider) values = await extension.contextProvider(values, context);
  }
  return parse(run, command, message, { ...runtime.parseOptions, context: values });
}

/** Tells whether every extension's `validate` accepts the event. */
export async function isValid({ matcher, context }: Run): Promise<boolean> {
  for (const extension of matcher.extensions) {
    if (extension.validate && !isYes(await extension.validate(context))) return false;
  }
  return true;
}

/** Tells whether every extension's `permissionCheck` accepts the user. */
export async function isPermitted({ matcher, context }: Run): Promise<boolean> {
  for (const extension of matcher.extensions) {
    if (!extension.permissionCheck) continue;
    if (!isYes(await extension.permissionCheck(context, matcher.command))) return false;
  }
  return true;
}

/** "Ping me later" in a group is conversation, though the bot has a command `ping` with no prefix. */
function isConversation({ arrival }: Run): boolean {
  const [first] = arrival.input;
  return arrival.adjusted && first?.type === "text" && isWordy(first.text) && !arrival.toMe;
}

/** Keeps a result, and tells whether the command's name was in the message. */
function accept(run: Run, result: ParseResult): boolean {
  run.result = result;
  if (!result.matched && result.error && isConversation(run)) return false;
  if (result.head !== undefined) return true;
  if (result.output && run.matcher.options.autoSendOutput !== false) offer(run, result);
  return false;
}

/** A near miss is answered last, since the word may be another command's name. */
function offer({ runtime, matcher, arrival }: Run, { output }: ParseResult): void {
  arrival.suggest ??= () =>
    new Run(runtime, matcher, arrival).start(async (run) => {
      if (output && (await isPermitted(run))) await enter(run, () => sendOutput(run, output));
    });
}

async function admitWithHooks(run: Run): Promise<void> {
  const { command } = run.matcher;
  if (!(await isValid(run))) return;
  if (command && !accept(run, await parseWithHooks(run, command))) return;
  if (await isPermitted(run)) await enter(run);
}

function passed(run: Run, captured: object | undefined): Pending {
  if (!captured) return undefined;
  run.captured = captured;
  const { hooked, command } = run.matcher;
  if (hooked.early) return admitWithHooks(run);
  if (command && !accept(run, parse(run, command, inputOf(run), run.runtime.parseOptions))) {
    return undefined;
  }
  return enter(run);
}

async function passedLater(run: Run, verdict: PromiseLike<object | undefined>): Promise<void> {
  await passed(run, await verdict);
}

/** Takes an event through a matcher. It makes no promise while every stage is synchronous. */
export function admit(run: Run): Pending {
  const { guard } = run.matcher;
  const verdict = guard ? guard.check(run.arrival) : NOTHING;
  return isPending(verdict) ? passedLater(run, verdict) : passed(run, verdict);
}
