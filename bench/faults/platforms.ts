import { once } from "node:events";
import { DiscordEmulator } from "../../test/emulators/discord/discord.js";
import type { Fault, Loopback } from "../../test/emulators/loopback.js";
import { messageEvent, OneBot11Emulator } from "../../test/emulators/onebot/onebot11.js";
import { TelegramEmulator } from "../../test/emulators/telegram/telegram.js";
import type { Ledger } from "./ledger.js";

/** An emulator as the fault run drives it. */
export interface Platform {
  readonly config: object;
  /** Whether an event can be given to it now. */
  ready(): boolean;
  /** Has a user write a number in a chat. The function that it gives delivers that again. */
  say(number: number, chat: number): () => void;
  /** Each makes one fault, and calls `count` when that has met the bot. */
  readonly faults: Record<string, (count: () => void) => unknown>;
  close(): Promise<void>;
}

const HTML = { status: 200, body: "<html>proxy page</html>" };
const JUNK = ['{"op":', "\u0000\u0001", "null", "[]", '{"op":0,"t":7,"d":"x"}', '{"post_type":7}'];
const numberIn = (answer: string): number => Number(answer.slice("re ".length));

function onRequest(server: Loopback, path: string, fault: Fault): Platform["faults"][string] {
  return (count) =>
    server.inject(fault, (request) => {
      const fits = request.path.endsWith(path);
      if (fits) count();
      return fits;
    });
}

function sendFaults(server: Loopback, path: string, limited: Fault): Platform["faults"] {
  return {
    "send: 429": onRequest(server, path, limited),
    "send: 502": onRequest(server, path, { status: 502 }),
    "send: garbage answer": onRequest(server, path, HTML),
    "send: cut before it acts": onRequest(server, path, "cut-before"),
    "send: cut after it acts": onRequest(server, path, "cut-after"),
  };
}

/**
 * Allows three cuts, and three more once the socket has been left alone for a while. The client's
 * backoff doubles for a socket that keeps dying young, and the run would spend its time waiting.
 */
function cutBudget(): () => boolean {
  let left = 3;
  let last = 0;
  return () => {
    if (left === 0 && Date.now() - last > 13_000) left = 3;
    if (left === 0) return false;
    left--;
    last = Date.now();
    return true;
  };
}

async function telegram(ledger: Ledger): Promise<Platform> {
  const emulator = await TelegramEmulator.start({
    record: false,
    onMessage: ({ text, chat }) => ledger.answered(numberIn(text), String(chat.id)),
  });
  const { server, updates } = emulator;
  const json = { ok: false, error_code: 429, parameters: { retry_after: 1 } };
  // Failures in a row double the client's backoff, so a poll fails only after one that did not.
  let failedAt = -1;
  const onPoll = (fault: Fault) => (count: () => void) =>
    server.inject(fault, ({ path }) => {
      if (!path.endsWith("/getUpdates") || updates.served.polls <= failedAt + 1) return false;
      failedAt = updates.served.polls;
      count();
      return true;
    });
  return {
    config: emulator.config,
    ready: () => true,
    say(number, chat) {
      const { message } = emulator.say(String(number), { chat });
      return () => updates.push({ message });
    },
    faults: {
      ...sendFaults(server, "/sendMessage", { status: 429, json }),
      "poll: 502": onPoll({ status: 502 }),
      "poll: garbage answer": onPoll(HTML),
      "poll: cut": onPoll("cut-after"),
      "garbage events"(count) {
        for (const message of [null, 7, { chat: [], text: {} }]) updates.push({ message });
        count();
      },
    },
    close: () => emulator.close(),
  };
}

async function discord(ledger: Ledger): Promise<Platform> {
  const emulator = await DiscordEmulator.start({
    record: false,
    onMessage: ({ body, channel }) => ledger.answered(numberIn(body.content), channel),
  });
  const { server, gateway } = emulator;
  const mayCut = cutBudget();
  return {
    config: emulator.config,
    ready: () => true,
    say(number, chat) {
      const message = emulator.say(String(number), { channel_id: String(chat) });
      return () => gateway.dispatch("MESSAGE_CREATE", message);
    },
    faults: {
      ...sendFaults(server, "/messages", { status: 429, json: { retry_after: 0.25 } }),
      "socket cut"(count) {
        if (!gateway.socket || !mayCut()) return;
        gateway.socket.terminate();
        count();
      },
      "garbage events"(count) {
        for (const frame of JUNK) gateway.socket?.send(frame);
        gateway.dispatch("MESSAGE_CREATE", { id: [], author: 7 });
        count();
      },
    },
    close: () => emulator.close(),
  };
}

async function onebot11(ledger: Ledger): Promise<Platform> {
  const emulator = await OneBot11Emulator.start({ record: false });
  emulator.onSend = ({ text, params }) => ledger.answered(numberIn(text), String(params.group_id));
  const { loopback } = emulator;
  const mayCut = cutBudget();
  const waiting: { retcode: number; message: string; count(): void }[] = [];
  emulator.faultFor = ({ action }) => {
    const fault = action.startsWith("send_") ? waiting.shift() : undefined;
    fault?.count();
    return fault;
  };
  let cutting = false;
  const openSocket = () => [...loopback.sockets].find(({ readyState }) => readyState === 1);
  return {
    config: { url: loopback.wsUrl },
    ready: () => !cutting && openSocket() !== undefined,
    say(number, chat) {
      const event = messageEvent(String(number), number + 1, { group_id: chat });
      emulator.push(event);
      return () => emulator.push(event);
    },
    faults: {
      "send: 429": (count) => waiting.push({ retcode: 1429, message: "slow down", count }),
      "send: timeout inside": (count) => waiting.push({ retcode: 1200, message: "Timeout", count }),
      // The protocol has no replay, so the cut waits for a pong, which shows that the events so far
      // have been read. Their answers are still under way.
      async "socket cut"(count) {
        const socket = openSocket();
        if (!socket || !mayCut()) return;
        cutting = true;
        socket.ping();
        await once(socket, "pong");
        socket.terminate();
        cutting = false;
        count();
      },
      "garbage events"(count) {
        for (const frame of JUNK) emulator.push(frame);
        count();
      },
    },
    close: () => emulator.close(),
  };
}

/** Starts each platform's emulator, which reports the bot's answers to a ledger. */
export const PLATFORMS = { telegram, discord, onebot11 };
