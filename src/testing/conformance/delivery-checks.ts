import { DISPATCHER } from "../../app/dispatch/dispatcher.js";
import { Image, Reply, Text } from "../../message/core.js";
import { demand, show } from "./check.js";
import type { CheckRun } from "./check-run.js";

// Checks for situations that occur on real servers. Each is stricter if the harness has the
// optional method for it. Otherwise it tests only what any correct adapter does with one chat.

/** Blocks the handler of one message until the returned function is called. */
async function stall(checkRun: CheckRun): Promise<() => Promise<void>> {
  const stuck = checkRun.fresh();
  let release = (): void => {};
  checkRun.held.set(stuck.text, new Promise((resolve) => (release = resolve)));
  // A webhook's delivery ends only with its handler.
  void checkRun.attempt(() => checkRun.harness.deliver(stuck));
  await checkRun.until(() => checkRun.handled(stuck) > 0, `a handler to get "${stuck.text}"`);
  return () => {
    release();
    return checkRun.until(() => checkRun.answers(stuck) === 1, "the slow handler's answer");
  };
}

export async function servesBesideSlowHandler(checkRun: CheckRun): Promise<void> {
  const { harness, receipts } = checkRun;
  const release = await stall(checkRun);
  try {
    await checkRun.within(receipts[0]?.send("meanwhile"), "a send beside a slow handler");
    if (!harness.deliverElsewhere) return;
    const other = checkRun.fresh();
    void checkRun.attempt(() => harness.deliverElsewhere?.(other));
    await checkRun.until(
      () => checkRun.answers(other) > 0,
      "another chat's answer beside a slow handler",
    );
  } finally {
    await release();
  }
}

export async function deliversRefusedWords(checkRun: CheckRun): Promise<void> {
  const { harness } = checkRun;
  const listed = await harness.refusedExtras?.();
  const picture = Image({ raw: Uint8Array.of(0) });
  const doubtful = [
    [Reply("404404"), Text("x", { style: "link", url: "http://intranet/" })],
    picture,
  ];
  for (const [at, extra] of (listed ?? doubtful).entries()) {
    // Some platforms take only a few answers to one message.
    await checkRun.exchange();
    const words = `words${at}`;
    const sending = checkRun.receipts.at(-1)?.send([`${words} `, extra]);
    const sent = await checkRun.attempt(() => checkRun.within(sending, "a send"));
    // A harness that was written for text alone may list no caption, or `undefined` for a picture.
    const arrived = (): number => harness.sent().filter((text) => `${text}`.includes(words)).length;
    demand(sent || !listed, () => `refusedExtras[${at}] cost the words: ${checkRun.errors.at(-1)}`);
    if (sent && extra !== picture)
      await checkRun.until(() => arrived() > 0, "the words beside an extra");
    demand(arrived() <= 1, `The words beside an extra arrived ${arrived()} times.`);
    if (listed) demand((await sending)?.losses.length, `refusedExtras[${at}] gave no loss.`);
  }
}

export async function hearsReplies(checkRun: CheckRun): Promise<void> {
  const { harness } = checkRun;
  const [answer] = checkRun.receipts;
  if (!harness.deliverReply) {
    const isPrivate = answer?.target.kind === "private";
    demand(!isPrivate || checkRun.addressed.size > 0, "A private message did not count as toMe.");
    const source = answer?.target.source?.message;
    await checkRun.within(answer?.send([source ? Reply(source) : [], "quoting"]), "a reply");
    await checkRun.until(
      () => harness.sent().some((text) => text.includes("quoting")),
      "the reply",
    );
    return;
  }
  const reply = checkRun.fresh();
  await checkRun.within(harness.deliverReply(reply, answer?.ids.at(-1) ?? ""), "the delivery");
  await checkRun.until(() => checkRun.answers(reply) > 0, `the answer to "${reply.text}"`);
  demand(checkRun.addressed.has(reply.text), "A reply to the bot's message did not count as toMe.");
}

export async function recallsInFact(checkRun: CheckRun): Promise<void> {
  const { harness, bot, receipts } = checkRun;
  const { traffic } = checkRun.app[DISPATCHER].runtime;
  const [answer] = receipts;
  demand(answer, "The send gave no receipt.");
  const { source: _source, ...chat } = answer.target;
  const beforeSend = traffic.calls;
  const hasId = answer.ids.length > 0;
  const sending = bot.send(hasId ? answer.target : chat, "regretted");
  await checkRun.within(sending, "a send");
  // The answer is recalled if it can be, as some platforms let a bot recall only certain messages.
  const [regretted, words] = hasId ? [answer, "pong101"] : [await sending, "regretted"];
  const isShown = (): boolean => harness.shown?.().some((text) => text.includes(words)) ?? false;
  if (harness.shown) await checkRun.until(isShown, "the message to be shown");
  const [beforeRecall, sent] = [traffic.calls, show(harness.sent())];
  const recalled = await checkRun.attempt(() => checkRun.within(regretted.recall(), "recall"));
  const claimed = bot.capabilities.actions.includes("recall");
  demand(
    recalled === claimed,
    () =>
      `A recall ${recalled ? "resolved, and is not claimed." : `failed: ${checkRun.errors.at(-1)}`}`,
  );
  if (!claimed) return;
  await checkRun.until(() => !isShown(), "the recalled message to go");
  // An adapter with its own HTTP client records no traffic at all, so nothing can be concluded.
  const acted = traffic.calls > beforeRecall || beforeRecall === beforeSend;
  demand(
    harness.shown || acted || sent !== show(harness.sent()),
    "A recall made no call to the platform.",
  );
}
