import { App, type AppOptions, type MessageLike } from "unimessage";
import { type TestChat, testChat } from "unimessage/testing";
import { DISPATCHER } from "../../src/app/dispatch/dispatcher.js";

/** The bot's answers to one message, in the form for logs. */
export async function said(chat: TestChat, message: MessageLike) {
  return (await chat.say(message)).map(String);
}

export function setup(options?: AppOptions) {
  const app = new App(options);
  const chat = testChat(app);
  const say = (message: MessageLike) => said(chat, message);
  return { app, chat, say, group: chat.in("g"), dispatcher: app[DISPATCHER] };
}

export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

export function recorder() {
  const lines: string[] = [];
  const log = (_fields: object, message: string) => void lines.push(message);
  return { lines, logger: { debug() {}, info() {}, warn: log, error: log } };
}
