import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { PassThrough } from "node:stream";
import { expect, it, onTestFinished, vi } from "vitest";
import { consoleAdapter } from "../../adapters/console/index.js";
import { telegram } from "../../adapters/telegram/index.js";
import { App } from "../../src/index.js";
import { keptLog } from "../adapters/logs.js";
import { emulator, texts } from "../adapters/telegram/rig.js";

/** The example joins a platform whose token is set, so it gets none. */
const NO_TOKENS = { TELEGRAM_TOKEN: "", DISCORD_TOKEN: "", ONEBOT_URL: "" };
const env = { ...process.env, ...NO_TOKENS };

const ids = readdirSync("adapters").filter((id) => existsSync(`adapters/${id}/codec.ts`));
const CHATS = {
  basics: ["/add 2 3", "/echo a  <b>", "/preview onebot11 **hi**", "/preview ../src hi"],
  mistakes: ["/add 2 x", "/ad 2 3"],
  previews: ids.map((id) => `/preview ${id} hello`),
};
let transcript: string[] | undefined;

/** The answers in one chat. The example is slow to start, so one process has them all in turn. */
function chat(name: keyof typeof CHATS) {
  const input = Object.values(CHATS)
    .map((lines) => lines.join("\n"))
    .join("\n/echo next chat\n");
  transcript ??= runExample(input).split("\nnext chat\n");
  return transcript[Object.keys(CHATS).indexOf(name)].split("\n");
}

function runExample(input: string) {
  const options = { input, env, encoding: "utf8", timeout: 55_000 } as const;
  const { status, stdout } = spawnSync(
    process.execPath,
    ["--import", "tsx", "examples/bot.ts"],
    options,
  );
  expect(status).toBe(0);
  return stdout.trimEnd();
}

it("adds, echoes and previews", () => {
  expect(chat("basics")).toEqual([
    "5",
    "a  <b>",
    expect.stringMatching(/^Part 1 of 1: send/),
    '{"message":[{"type":"text","data":{"text":"hi"}}]}',
    "Losses:",
    expect.stringMatching(/^- text .*bold/),
    expect.stringContaining('no platform "../src"'),
  ]);
});

it("answers a mistyped command with what to try, and a wrong argument with the usage", () => {
  const answers = chat("mistakes");
  expect(answers.slice(0, 3)).toEqual([
    '"x" does not fit <b: float>.',
    "Usage: /add <a: float> <b: float>",
    "Try one of these:",
  ]);
  expect(answers).toHaveLength(6);
});

it("previews every platform", () => {
  const answers = chat("previews");
  expect(answers.filter((line) => line.includes("hello"))).toHaveLength(ids.length);
});

it("answers a private chat on Telegram while a busy group waits for its rate limit", async () => {
  const server = await emulator({ rateLimit: true });
  const { log, logger } = keptLog();
  // The example runs as it is, with the emulator for Telegram and no terminal.
  const onEmulator: typeof telegram = (config) =>
    telegram({ ...config, apiRoot: server.config.apiRoot, logger });
  vi.doMock("unimessage/telegram", () => ({ telegram: onEmulator }));
  vi.doMock("unimessage/console", () => ({
    consoleAdapter: () => consoleAdapter({ input: new PassThrough(), output: new PassThrough() }),
  }));
  expect((await import("unimessage/telegram")).telegram).toBe(onEmulator);
  for (const [name, value] of Object.entries({ ...NO_TOKENS, TELEGRAM_TOKEN: server.token })) {
    vi.stubEnv(name, value);
  }
  // Its signal handlers would outlast the test, and its app is not exported.
  const once = vi.spyOn(process, "once").mockReturnValue(process);
  // The stop cuts the group's commands short, and each is logged.
  vi.spyOn(console, "error").mockImplementation(() => {});
  const start = vi.spyOn(App.prototype, "start");
  onTestFinished(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  });
  await import("../../examples/bot.js");
  once.mockRestore();
  const [app] = start.mock.contexts;
  if (!(app instanceof App)) throw new Error("the example started no app");
  onTestFinished(() => app.stop({ timeout: 0 }));

  for (let n = 0; n < 130; n++) server.say(`/add ${n} 1000`, { chat: -70 });
  server.say("/add 20 22");
  await expect.poll(() => texts(server)).toContain("42");
  expect(texts(server).indexOf("42")).toBeLessThanOrEqual(2);
  expect([server.throttled, server.updates.served.cut]).toEqual([0, 0]);
  expect(log).toEqual([expect.stringContaining("Set stateDir")]);
});
