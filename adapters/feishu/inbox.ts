import type { Bot, Event } from "../../src/adapter/index.js";
import type { FeishuBot } from "./bot.js";
import type { Host } from "./client.js";
import { codec } from "./codec.js";

/** Feishu delivers again, and shows an error for a press, after 3 seconds. In milliseconds. */
const ANSWER_WITHIN = 2000;

/** The way in for the events of both transports, and of `bot.receive`. */
export class Inbox {
  readonly #host: Host;
  readonly #api: FeishuBot;
  #bot: Bot | undefined;

  constructor(host: Host, api: FeishuBot) {
    this.#host = host;
    this.#api = Object.assign(api, {
      receive: (payload: unknown) => this.#take(codec.parseEvent(payload)),
    });
  }

  connect(): Bot {
    this.#bot = this.#host.connect(this.#api);
    return this.#bot;
  }

  /** Resolves when the event may be acknowledged. */
  receive(event: Event): Promise<void> {
    return this.#take(event, ANSWER_WITHIN);
  }

  #take(event: Event, within?: number): Promise<void> {
    return this.#host.receive(this.#bot ?? this.connect(), this.#api.chats.place(event), within);
  }
}
