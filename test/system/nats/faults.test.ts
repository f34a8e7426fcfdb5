import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { describe, expect, it, onTestFailed, onTestFinished } from "vitest";
import { Ledger } from "../../../bench/faults/ledger.js";
import { deadLetters } from "../../../src/nats/index.js";
import { TelegramEmulator } from "../../emulators/telegram/telegram.js";
import { Member } from "./processes.js";
import { NatsServer } from "./server.js";

const CHATS = 60;
const PER_SECOND = 200;
const PATIENT = { timeout: 60_000, interval: 50 };

/** Two gateways and some workers with the default settings, each a process, and users who write. */
async function running(servers, { workers: count = 2, ...options } = {}) {
  const ledger = new Ledger();
  const saidAt = [];
  const texts = [];
  const seen = { longestWait: 0, answers: 0 };
  const emulator = await TelegramEmulator.start({
    record: false,
    onMessage({ text, chat }) {
      const number = Number(text.slice("re ".length));
      if (Number.isNaN(number)) return void texts.push(text);
      ledger.answered(number, String(chat.id));
      seen.longestWait = Math.max(seen.longestWait, performance.now() - saidAt[number]);
      seen.answers++;
    },
  });
  const access = { servers: servers.map(({ address }) => address) };
  const cure = join(servers[0].folder, "cure");
  const members = [];
  const start = (role) => {
    const cluster = { ...access, role, ...options };
    members.push(new Member({ platform: emulator.config, cluster, wait: 20, cure }));
    return members.at(-1).ready;
  };
  let users: NodeJS.Timeout | undefined;
  let logs = "";
  onTestFailed(() => console.error(logs));
  onTestFinished(async () => {
    clearInterval(users);
    logs = members.map(({ log }) => log.join("\n")).join("\n\n");
    await Promise.all(members.map((member) => member.kill()));
    await Promise.all([emulator, ...servers].map((one) => one.close()));
  });
  const roles = ["gateway", "gateway", ...Array(count).fill("worker")];
  const [one, other, ...workers] = await Promise.all(roles.map(start));
  const held = () => workers.map((worker) => worker.held);
  await expect.poll(() => Math.min(...held()), PATIENT).toBe(Math.floor(32 / count));
  const [active, standby] = one.said("now the active one") ? [one, other] : [other, one];

  const say = () => {
    const number = saidAt.push(performance.now()) - 1;
    const chat = 1000 + ((number * 7) % CHATS);
    ledger.said(number, String(chat));
    emulator.say(String(number), { chat });
  };
  /** Resolves once so many more events have been answered. */
  const progress = (more) => {
    const wanted = seen.answers + more;
    return expect.poll(() => seen.answers, PATIENT).toBeGreaterThanOrEqual(wanted);
  };
  const answered = () => expect.poll(() => ledger.open, PATIENT).toBe(0);

  /** Makes a fault under load, and gives what became of the events before, during and after it. */
  async function through(name, fault, buries = false) {
    for (let chat = 0; chat < CHATS; chat++) say();
    await answered();
    seen.longestWait = 0;
    users = setInterval(() => {
      for (let made = 0; made < PER_SECOND / 50; made++) say();
    }, 20);
    await progress(300);
    await fault();
    // The load goes on until the events from just after the fault have their answers.
    const after = saidAt.length + CHATS;
    await expect
      .poll(() => saidAt.length - ledger.open >= after && ledger.open < PER_SECOND, PATIENT)
      .toBe(true);
    await progress(300);
    clearInterval(users);
    await answered();
    // A repeat would come from an event that is still in the stream.
    await expect.poll(() => inStream(access), PATIENT).toBe(0);
    const tally = { ...ledger.tally(), longestWait: Math.round(seen.longestWait) };
    console.log(`${name}: ${JSON.stringify(tally)}`);
    expect(members.some((member) => member.said("dead letters"))).toBe(buries);
    return tally;
  }
  return { emulator, access, cure, texts, active, standby, workers, start, through };
}

async function streamInfo(access) {
  const nc = await connect(access);
  try {
    const jsm = await jetstreamManager(nc, { checkAPI: false });
    return await jsm.streams.info("unimessage_events");
  } finally {
    await nc.close();
  }
}

const inStream = async (access) => (await streamInfo(access)).state.messages;

function expectWhole(tally, { twice = 0, within = 15_000 } = {}) {
  expect(tally).toMatchObject({ lost: 0, outOfOrder: 0, answered: tally.events });
  expect(tally.twice).toBeLessThanOrEqual(twice);
  expect(tally.longestWait).toBeLessThan(within);
}

describe("under load", { timeout: 150_000 }, () => {
  it("a killed worker loses nothing and repeats no reply", async () => {
    const { through, workers } = await running([await NatsServer.start()], { workers: 3 });
    expectWhole(await through("SIGKILL of a worker", () => workers[0].kill()));
  });

  it("a frozen worker that wakes after its chats have moved repeats no reply", async () => {
    const { through, workers } = await running([await NatsServer.start()], { lease: 3000 });
    const tally = await through("A frozen worker", async () => {
      workers[0].child.kill("SIGSTOP");
      await expect.poll(() => workers[1].held, PATIENT).toBe(32);
      workers[0].child.kill("SIGCONT");
      await expect.poll(() => workers[1].held, PATIENT).toBe(16);
    });
    expectWhole(tally);
  });

  it("a killed gateway's standby takes over, and at most one reply per chat repeats", async () => {
    const { through, active, standby } = await running([await NatsServer.start()]);
    expectWhole(await through("SIGKILL of the gateway", () => active.kill()), { twice: CHATS });
    expect([standby.said("now the active one"), standby.said("Conflict")]).toEqual([true, false]);
  });

  it.each(["SIGTERM", "SIGKILL"])("a restart of NATS by %s loses nothing", async (signal) => {
    const server = await NatsServer.start();
    const { through, standby } = await running([server]);
    const tally = await through(`Restart of NATS by ${signal}`, async () => {
      await server.stop(signal);
      await delay(2000);
      await server.run();
    });
    expectWhole(tally);
    expect(standby.said("now the active one")).toBe(false);
  });

  it.each(["SIGTERM", "SIGKILL"])("one of three NATS servers ends by %s", async (signal) => {
    const servers = await NatsServer.cluster(3);
    const { through, access } = await running(servers);
    const { cluster, config } = await streamInfo(access);
    expect(config.num_replicas).toBe(3);
    const leader = servers.find(({ name }) => name === cluster.leader);
    const tally = await through(`${signal} of the stream's leader`, () => leader.stop(signal));
    // A leader that dies unannounced costs an election, whose length NATS draws at random.
    expectWhole(tally, { within: signal === "SIGKILL" ? 30_000 : 15_000 });
  });
});

describe("an event that kills its worker", { timeout: 150_000 }, () => {
  it("becomes a dead letter after three deaths, alone, and can be replayed", async () => {
    const made = await running([await NatsServer.start()], { workers: 4, lease: 3000 });
    const { emulator, access, texts, workers } = made;
    const alive = () => workers.filter((worker) => worker.alive).length;
    const tally = await made.through(
      "A poisonous event",
      async () => {
        emulator.say("poison", { chat: 1000 });
        emulator.say("next", { chat: 1000 });
        await expect.poll(() => texts, PATIENT).toEqual(["re next"]);
      },
      true,
    );
    expectWhole(tally, { within: 60_000 });
    expect(alive()).toBe(1);
    const letters = await deadLetters(access);
    onTestFinished(() => letters.close());
    const listed = await letters.list();
    expect(listed.map(({ event, reason }) => [String(event.message), reason])).toEqual([
      ["poison", "3 workers died while they handled it."],
    ]);
    writeFileSync(made.cure, "");
    await letters.replay(listed[0].id);
    await expect.poll(() => texts).toEqual(["re next", "re poison"]);
    expect(await letters.list()).toEqual([]);
  });
});
