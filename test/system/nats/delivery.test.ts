import { describe, expect, it } from "vitest";
import { codec } from "../../../adapters/onebot11/codec.js";
import { adapterConfig, defineAdapter } from "../../../src/adapter/index.js";
import { At, Button, File, PlatformError, Reply, UniMessage } from "../../../src/index.js";
import { invoke, withRow } from "../../adapter/new-operation.js";
import { gate, sharedServer, world } from "./world.js";

const shared = sharedServer();
const ROOM = { id: "7", kind: "group" };

/** A platform whose account is `own`, and whose messages a test gives to the gateway by `say`. */
async function platform(own = {}, options = {}) {
  const sent = [];
  const send = async (_target, { params }) => String(sent.push(params.message));
  const api = { id: "1", call: async () => null, send };
  const state = {};
  const adapter = defineAdapter({
    codec,
    config: adapterConfig({}),
    async start(host) {
      state.host = host;
      state.bot = host.connect({ ...api, ...own(api) });
    },
  });
  const members = { adapters: [adapter()], cluster: { partitions: 1 }, ...options };
  const { gateway, worker } = await world(shared.server);
  const front = await gateway(members);
  let last = 0;
  const say = (text, chat = ROOM) => {
    const payload = { post_type: "message", message_type: "group", self_id: 1, time: 1 };
    const said = { message_id: ++last, group_id: 7, user_id: 2, message: text };
    return state.host.receive(state.bot, { ...codec.parseEvent({ ...payload, ...said }), chat });
  };
  const texts = () => sent.map((message) => message.map(({ data }) => data.text).join(""));
  return { sent, texts, say, front, worker: (define) => worker(define, members) };
}

describe("in a cluster", () => {
  it("a refused part is sent again without what was refused, once and in its place", async () => {
    const { texts, worker } = await platform((api) => ({
      send(target, part) {
        if (part.params.message.every(({ type }) => type === "text")) return api.send(target, part);
        throw new PlatformError("refused", "No such member or message.");
      },
      refusedContent: () => ["mention", "reply"],
    }));
    const [bot] = (await worker()).app.bots;
    const message = [Reply("9"), At("user", "5", "Ada"), " hi"];
    const send = () => bot.send(ROOM, message, { key: "greeting" });
    const [receipt] = await Promise.all([send(), bot.send(ROOM, "after")]);
    await send();
    expect(texts()).toEqual(["@Ada hi", "after"]);
    expect(receipt.losses.map(({ type }) => type)).toEqual(["at", "reply"]);
  });

  it("a chat with more events than a window behind a slow handler holds up no other", async () => {
    const { texts, say, worker } = await platform(() => ({}));
    const stuck = gate();
    const heard = [];
    await worker((app) => {
      app.command("slow").handle(() => stuck.opened);
      app.command("ping").handle(() => "pong");
      app.on("message", /^\d/).handle(({ text }) => void heard.push(Number(text)));
    });
    await say("/slow");
    const numbers = Array.from({ length: 1300 }, (_, at) => at);
    await Promise.all(numbers.map((number) => say(String(number))));
    await say("/ping", { id: "8", kind: "group" });
    await expect.poll(texts).toEqual(["pong"]);
    stuck.open();
    await expect.poll(() => heard).toEqual(numbers);
  });

  it("a chat that fills the widest window is named, and loses nothing", async () => {
    const { say, worker } = await platform(() => ({}), { maxPendingPerChat: 20 });
    const stuck = gate();
    let heard = 0;
    const { said } = await worker((app) =>
      app.on("message").handle(() => stuck.opened.then(() => void heard++)),
    );
    await Promise.all(Array.from({ length: 600 }, () => say("hi")));
    await expect.poll(() => said("events of one chat (onebot11 1 7) are waiting")).toBe(true);
    stuck.open();
    await expect.poll(() => heard).toBe(600);
  });

  it("threads run side by side with that ordering", async () => {
    const { texts, say, worker } = await platform(() => ({}), { ordering: "thread" });
    const stuck = gate();
    await worker((app) =>
      app.on("message").handle(({ text }) => (text === "slow" ? stuck.opened : text)),
    );
    await say("slow", { ...ROOM, thread: "a" });
    await say("quick", { ...ROOM, thread: "b" });
    await expect.poll(texts).toEqual(["quick"]);
    stuck.open();
  });

  it("a waiting prompt gets a number that the gateway took for a list's", async () => {
    const { texts, say, worker } = await platform(() => ({}));
    await worker((app) => {
      app.command("menu").handle(() => ["Menu", Button("Tea", { data: "tea" })]);
      app.command("count").handle(async ({ prompt }) => `count ${await prompt("How many?")}`);
      app.on("action").handle(({ data }) => data);
    });
    const steps = { "/menu": "Menu\n1. Tea", "/count": "How many?", "1.": "count 1." };
    for (const [said, answer] of [
      ...Object.entries(steps),
      ["/menu", steps["/menu"]],
      ["1", "tea"],
    ]) {
      await say(said);
      await expect.poll(() => texts().at(-1)).toBe(answer);
    }
  });

  it("a new operation works by its row alone, with messages, dates and bytes both ways", async () => {
    withRow("mirror", { label: "mirror", ordered: true, paced: false, repeat: "safe" });
    const mirror = async (chat, ...given) => ({ chat, given, text: String(given[0].said) });
    const { worker } = await platform(() => ({ mirror }));
    const [bot] = (await worker()).app.bots;
    const said = new UniMessage([At("user", "5"), " hi"]);
    const given = [{ said, at: new Date(7), $value: "date" }, undefined, Uint8Array.of(1)];
    expect(await invoke(bot, "mirror", ROOM, ...given)).toEqual({
      chat: ROOM,
      given,
      text: String(said),
    });
  });

  it("a worker passes over an action that it does not know", async () => {
    const { worker } = await platform(() => ({ actions: ["translate", "recall"] }));
    expect((await worker()).app.bots[0].capabilities.actions).toEqual(["recall"]);
  });

  it("a large send that waits for a gateway is not copied for each try", async () => {
    const { front, worker } = await platform(() => ({}));
    const [bot] = (await worker()).app.bots;
    await front.app.stop();
    bot.send(ROOM, File({ raw: new Uint8Array(16 << 20), name: "a.bin" })).catch(() => {});
    await new Promise((resolve) => setTimeout(resolve, 300));
    const before = process.memoryUsage().arrayBuffers;
    await new Promise((resolve) => setTimeout(resolve, 2000));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(16 << 20);
  });
});
