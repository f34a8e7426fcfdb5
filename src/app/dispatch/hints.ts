import type { Work } from "../../bot/integration.js";
import { showToken } from "../../command/help.js";
import { textsOf } from "../../command/texts.js";
import { sendOutput } from "../run/command-output.js";
import { isPermitted, isValid } from "../run/hooks.js";
import { Run, type RunServices } from "../run/matcher-run.js";
import { respond } from "../run/stages.js";
import type { Arrival } from "./incoming-event.js";
import type { Doubt, Reading } from "./respelling.js";

/** Tells whether the command would have taken the message, had its name been typed exactly. */
async function wouldTake(run: Run, { input }: Reading): Promise<boolean> {
  const { arrival, matcher } = run;
  const { hidden, autoSendOutput } = matcher.options;
  if (matcher.removed || hidden || autoSendOutput === false) return false;
  arrival.correct(input);
  if (matcher.guard && !(await matcher.guard.check(arrival))) return false;
  return (await isValid(run)) && isPermitted(run);
}

/** Answers an unclear name with the commands that it may mean and that this user may run. */
export function answerDoubt(runtime: RunServices, arrival: Arrival, doubt: Doubt): Work {
  const { typed, readings, bare } = doubt;
  const [first] = readings;
  const isOwn = arrival.user?.id === arrival.bot.id;
  if (!first || isOwn || (bare && arrival.taken)) return undefined;
  return new Run(runtime, first.matcher, arrival).start(async () => {
    const meant = new Map<string, Run>();
    for (const reading of readings) {
      const run = new Run(runtime, reading.matcher, arrival);
      if (await wouldTake(run, reading)) meant.set(reading.text, run);
    }
    const [run] = meant.values();
    if (!run) return;
    const texts = textsOf(run.matcher.command?.model.settings.locale ?? runtime.locale);
    const text = texts.head(showToken(typed)) + texts.suggestion(...meant.keys());
    await respond(run, () => sendOutput(run, { kind: "error", text }));
  });
}
