import { command } from "../command/define/command.js";
import { alike, withoutStop } from "../command/forgive/fold.js";
import { nearest } from "../command/forgive/suggest.js";
import { showToken } from "../command/help.js";
import { textsOf } from "../command/texts.js";
import type { CommandParser } from "../command/types.js";
import type { Dispatcher } from "./dispatch/dispatcher.js";
import { sendOutput } from "./run/command-output.js";
import type { HandlerStep } from "./run/handlers.js";
import type { MatcherRun } from "./run/matcher-run.js";
import { appTexts } from "./texts.js";

/** The commands that are not hidden and that this user has permission to run. */
async function visibleCommands({
  dispatcher,
  incoming,
  context,
}: MatcherRun): Promise<CommandParser[]> {
  const found: CommandParser[] = [];
  for (const { command, options, permission, extensions } of dispatcher.matchers.all()) {
    if (!command || options.hidden) continue;
    let allowed = !permission || Boolean(await permission.check(incoming));
    for (const extension of extensions) {
      allowed &&= !extension.permissionCheck || (await extension.permissionCheck(context, command));
    }
    if (allowed) found.push(command);
  }
  return found;
}

const answer: HandlerStep = async (run) => {
  const { locale } = run.dispatcher;
  const commands = await visibleCommands(run);
  const wanted = run.result?.query("command");
  if (typeof wanted !== "string") {
    const lines = commands.map((one) =>
      [one.signature(), one.model.description].filter(Boolean).join(" - "),
    );
    const text = [appTexts(locale).commands, ...lines].join("\n");
    return sendOutput(run, { kind: "help", text });
  }
  const names = commands.flatMap((one) =>
    [...one.model.names, ...one.route.heads].map((name) => ({ name, one })),
  );
  const exact = names.find(({ name }) => name === wanted);
  const named = (exact ?? alike(withoutStop(wanted), names, ({ name }) => name)[0])?.one;
  if (named) return sendOutput(run, { kind: "help", text: named.help(locale) });
  const texts = textsOf(locale);
  const meant = nearest(
    wanted,
    commands.map(({ name }) => name),
  );
  const text = texts.head(showToken(wanted)) + (meant ? texts.suggestion(meant) : "");
  return sendOutput(run, { kind: "error", text });
};

/** Registers the command that lists the others. */
export function addHelpCommand(dispatcher: Dispatcher, name: string): void {
  const help = command({
    name,
    description: appTexts(dispatcher.locale).helpDescription,
    args: [{ name: "command", type: "text", optional: true }],
  });
  dispatcher.register("message", help.untyped, {}).chain.steps.push(answer);
}
