import type { Receipt } from "../../bot/receipt.js";
import { UniMessageError } from "../../error.js";
import { type ConformanceCheck, demand, show } from "./check.js";
import {
  deliversRefusedWords,
  hearsReplies,
  recallsInFact,
  servesBesideSlowHandler,
} from "./delivery-checks.js";
import { HandleWatch } from "./handles.js";
import type { AdapterHarness, PlatformLacks } from "./harness.js";
import { UNKNOWN_PAYLOAD } from "./payload-checks.js";
import { Trial } from "./trial.js";

/** How to run the checks of an adapter. */
export interface AdapterCheckOptions {
  readonly lacks?: PlatformLacks;
  /** How long any one step may take, in milliseconds. The default is 15,000. */
  readonly timeout?: number;
}

type Begin = (credentials?: "good" | "bad") => Promise<Trial>;
type AdapterCheck = (begin: Begin, timeout: number) => Promise<void>;

/** How long to wait, in milliseconds, before concluding that something did not happen. */
const QUIET = 300;

const count = (trial: Trial, name: string): number =>
  trial.told.filter((event) => event.name === name).length;

/** A check of an app that has connected and answered one message. */
function running(check: (trial: Trial, timeout: number) => Promise<void>): AdapterCheck {
  return async (begin, timeout) => {
    const trial = await begin();
    await trial.warmUp();
    await check(trial, timeout);
  };
}

const announces = running(async (trial) => {
  demand(count(trial, "connect") === 1, `There were ${count(trial, "connect")} connect events.`);
  demand(count(trial, "disconnect") === 0, "There was a disconnect event while connected.");
  await trial.stop();
  await trial.until(() => count(trial, "disconnect") === 1, "a disconnect event");
});

const answers = running(async (trial) => {
  const message = await trial.exchange();
  await trial.exchange();
  demand(trial.answers(message) === 1, `The answer was sent ${trial.answers(message)} times.`);
});

const ignoresOwn = running(async (trial) => {
  const own = trial.fresh(true);
  await trial.within(trial.harness.deliver(own), "the delivery");
  await trial.exchange();
  demand(trial.handled(own) === 0, "A handler was given the bot's own message.");
});

const hearsNoEcho = running(async (trial) => {
  await trial.exchange();
  const echo = trial.heard.some(({ message }) => message.extractPlainText().includes("pong"));
  demand(!echo, "A handler was given the bot's own message.");
});

const dropsRepeats = running(async (trial) => {
  const message = await trial.exchange();
  await trial.within(trial.harness.deliver(message), "the delivery");
  await trial.exchange();
  demand(trial.handled(message) === 1, "A redelivered message was handled again.");
  // The same words under a new id are a new message.
  await trial.exchange({ ...trial.fresh(), text: message.text });
});

const handlesEqualMessages = running(async (trial) => {
  await trial.exchange(await trial.exchange());
});

const survivesUnknown = running(async (trial) => {
  const { harness } = trial;
  const before = trial.complaints().length;
  const unknown = count(trial, "unknown");
  await trial.within(
    harness.deliverUnknown ? harness.deliverUnknown() : trial.bot.receive(UNKNOWN_PAYLOAD),
    "the delivery",
  );
  await trial.until(() => count(trial, "unknown") > unknown, 'a notice named "unknown"');
  await trial.exchange();
  const logged = trial.complaints().slice(before);
  demand(logged.length === 1, `One warning is due, and the log has ${show(logged)}.`);
  demand(count(trial, "disconnect") === 0, "The bot disconnected.");
});

async function cutAndRecover(trial: Trial, timeout: number): Promise<void> {
  await trial.harness.cut();
  // A message that is delivered while the connection is down may be lost, so keep retrying.
  for (const end = Date.now() + timeout; Date.now() < end; ) {
    const message = trial.fresh();
    void trial.attempt(() => trial.harness.deliver(message));
    if (await trial.comes(() => trial.answers(message) > 0, QUIET)) break;
  }
  await trial.exchange();
}

const reconnects = running(async (trial, timeout) => {
  await cutAndRecover(trial, timeout);
  demand(trial.app.bots.length === 1, `${trial.app.bots.length} bots are listed.`);
  const [up, down] = [count(trial, "connect"), count(trial, "disconnect")];
  demand(up === down + 1, `There were ${up} connect events and ${down} disconnect events.`);
});

const refusesAtStart: AdapterCheck = async (begin) => {
  const trial = await begin("bad");
  demand(!(await trial.attempt(() => trial.start())), "app.start() resolved.");
  const [error] = trial.errors;
  const refused = error instanceof UniMessageError && error.code === "unauthorized";
  demand(refused, `The error's code is not "unauthorized": ${error}`);
  demand(trial.app.bots.length === 0, "A bot is still listed.");
};

async function intrude(trial: Trial): Promise<void> {
  await trial.attempt(() => trial.start());
  void trial.attempt(() => trial.harness.deliver(trial.fresh()));
  await trial.comes(() => trial.heard.length > 0, QUIET);
}

const letsNothingIn: AdapterCheck = async (begin) => {
  const trial = await begin("bad");
  await intrude(trial);
  demand(trial.heard.length === 0, "A message got in with the wrong credentials.");
};

const needsNoCredentials: AdapterCheck = async (begin) => {
  const trial = await begin("bad");
  demand(trial.harness.secrets.length === 0, "The harness lists secrets.");
  await trial.warmUp();
};

/** Tries each action on `receipt`, but the reaction on `reacted`. */
async function tryActions(trial: Trial, receipt: Receipt, reacted = receipt): Promise<void> {
  const { bot, harness } = trial;
  const steps = [
    ["typing", () => bot.typing(receipt.target)],
    ["react", () => reacted.react(harness.reaction ?? "👍")],
    ["edit", () => receipt.edit("changed")],
    ["recall", () => receipt.recall()],
  ] as const;
  for (const [action, step] of steps) {
    const claimed = bot.capabilities.actions.includes(action);
    const worked = await trial.attempt(() => trial.within(step(), action));
    const error = trial.errors.at(-1);
    const unsupported = !worked && error instanceof UniMessageError && error.code === "unsupported";
    if (claimed) demand(worked, `The capabilities claim "${action}", and it fails: ${error}`);
    else demand(unsupported || action === "typing", `"${action}" must fail as "unsupported".`);
    if (claimed && action === "edit") {
      await trial.until(() => harness.sent().some((text) => text.includes("changed")), "the edit");
    }
  }
}

const actsAsClaimed = running(async (trial) => {
  const [receipt] = trial.receipts;
  demand(receipt, "The send gave no receipt.");
  await tryActions(trial, receipt);
});

const actsBesideAnswers = running(async (trial) => {
  const [answer] = trial.receipts;
  demand(answer?.ids.length === 0, "The answer has an id.");
  const { source, ...chat } = answer.target;
  const sending = trial.bot.send(chat, "unasked");
  await trial.within(sending, "a send");
  await tryActions(trial, await sending, trial.bot.receipt(answer.target, [source?.message ?? ""]));
});

const stopsCleanly: AdapterCheck = async (begin) => {
  const trial = await begin();
  const watch = new HandleWatch();
  try {
    await watch.run(() => trial.warmUp());
    const { bot } = trial;
    const before = trial.complaints().length;
    await watch.run(() => trial.stop());
    demand(trial.app.bots.length === 0, "A bot is still listed.");
    const target = trial.receipts[0]?.target ?? { id: "1", kind: "private" };
    demand(!(await trial.attempt(() => bot.send(target, "late"))), "The bot can still send.");
    await trial.harness.close();
    const released = await trial.comes(() => watch.held().length === 0);
    demand(released, `These would keep the process alive: ${watch.held().join(", ")}.`);
    const logged = trial.complaints().slice(before);
    demand(logged.length === 0, `Stopping logged ${show(logged)}.`);
  } finally {
    watch.end();
  }
};

function keepsSecrets(lacks: PlatformLacks): AdapterCheck {
  const search = async (trial: Trial): Promise<void> => {
    await trial.stop();
    const { secrets } = trial.harness;
    demand(secrets.length > 0 || lacks.credentials, "The harness lists no secrets.");
    const output = trial.output();
    const index = secrets.findIndex(
      (secret) => output.includes(secret) || output.includes(encodeURIComponent(secret)),
    );
    demand(index < 0, `secrets[${index}] is in the log or in an error.`);
    await trial.harness.close();
  };
  return async (begin, timeout) => {
    const good = await begin();
    await good.warmUp();
    await good.within(
      good.attempt(() => good.bot.call("conformance_probe", {})),
      "a call that the platform does not know",
    );
    await cutAndRecover(good, timeout);
    await search(good);
    const bad = await begin("bad");
    await intrude(bad);
    await search(bad);
  };
}

function credentialsCheck({ credentials, login }: PlatformLacks): [string, AdapterCheck] {
  if (credentials) return [`works without credentials (${credentials})`, needsNoCredentials];
  if (login) return [`lets nothing in with bad credentials (${login})`, letsNothingIn];
  return ["refuses to start with bad credentials", refusesAtStart];
}

/** The same harness, whose `close` acts only once. */
function closingOnce(harness: AdapterHarness): AdapterHarness {
  let closed: Promise<unknown> | undefined;
  const close = (): Promise<unknown> => (closed ??= Promise.resolve(harness.close()));
  return new Proxy(harness, {
    get(target, key) {
      const value: unknown = key === "close" ? close : Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}

/**
 * Returns the conformance checks that every adapter must pass, for use with any test runner. Each
 * check calls `open` for a new harness, and runs a real app against it.
 *
 * @example
 * for (const { name, run } of adapterChecks(openHarness)) it(name, run);
 */
export function adapterChecks(
  open: () => AdapterHarness | Promise<AdapterHarness>,
  { lacks = {}, timeout = 15_000 }: AdapterCheckOptions = {},
): ConformanceCheck[] {
  const checks: [string, AdapterCheck][] = [
    ["announces when its bot connects and disconnects", announces],
    ["receives a message and sends the answer once", answers],
    lacks.echo
      ? [`does not hear its own answers (${lacks.echo})`, hearsNoEcho]
      : ["ignores the bot's own messages", ignoresOwn],
    lacks.ids
      ? [`handles each of two equal messages (${lacks.ids})`, handlesEqualMessages]
      : ["drops a redelivered message", dropsRepeats],
    ["warns once of an unknown payload, and goes on", survivesUnknown],
    ["recovers when its connections are cut", reconnects],
    credentialsCheck(lacks),
    lacks.answerIds
      ? [`performs its actions on other messages (${lacks.answerIds})`, actsBesideAnswers]
      : ["performs the actions that its capabilities claim", actsAsClaimed],
    ["goes on while one chat's handler is slow", running(servesBesideSlowHandler)],
    ["delivers the words when an extra is refused", running(deliversRefusedWords)],
    ["knows a reply to its own message", running(hearsReplies)],
    ["takes a recalled message away", running(recallsInFact)],
    ["stops cleanly", stopsCleanly],
    ["keeps secrets out of logs and errors", keepsSecrets(lacks)],
  ];
  return checks.map(([name, check]) => ({
    name,
    async run() {
      const cleanUps: (() => unknown)[] = [];
      const begin: Begin = async (credentials = "good") => {
        const harness = closingOnce(await open());
        cleanUps.unshift(() => harness.close());
        const trial = new Trial(harness, credentials, timeout);
        cleanUps.unshift(() => trial.attempt(() => trial.stop()));
        return trial;
      };
      try {
        await check(begin, timeout);
      } finally {
        for (const cleanUp of cleanUps) await cleanUp();
      }
    },
  }));
}
