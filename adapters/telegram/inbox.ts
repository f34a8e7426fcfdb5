import {
  asFields,
  asString,
  type Bot,
  type Fields,
  tryParseJson,
} from "../../src/adapter/index.js";
import { Albums, albumOf } from "./albums.js";
import { type Receiver, TelegramBot } from "./bot.js";
import type { Client, Host } from "./client.js";
import { codec } from "./codec.js";

/** How long a handler has to answer a button press itself, in milliseconds. */
const PRESS_GRACE = 1000;

/** The way in for every transport: it joins albums and answers button presses. */
export class Inbox implements Receiver {
  readonly bot: Bot;
  readonly albums = new Albums((whole) => this.#host.receive(this.bot, codec.parseEvent(whole)));
  readonly #host: Host;
  readonly #client: Client;
  readonly #unanswered = new Map<unknown, NodeJS.Timeout>();
  readonly #answers = new Set<Promise<void>>();

  /** `me` is the result of `getMe`. */
  constructor(me: Fields, host: Host, client: Client) {
    this.#host = host;
    this.#client = client;
    this.bot = host.connect(new TelegramBot(me, host, client, this));
    host.signal.addEventListener("abort", () => this.albums.close());
    host.onStop(async () => {
      for (const id of this.#unanswered.keys()) this.#answer(id);
      await Promise.all(this.#answers);
    });
  }

  /** Resolves once the update has been handled, or after `within` milliseconds. */
  receive(payload: unknown, within?: number): Promise<void> {
    const parsed = typeof payload === "string" ? (tryParseJson(payload) ?? payload) : payload;
    return this.#take(parsed, false, within);
  }

  /** The same for a poller, which must tell `albums` of each poll. */
  receivePolled(update: unknown): Promise<void> {
    return this.#take(update, true, undefined);
  }

  #take(parsed: unknown, polled: boolean, within: number | undefined): Promise<void> {
    const update = asFields(parsed);
    const album = albumOf(update);
    if (album !== undefined && !this.#host.signal.aborted) {
      return this.albums.add(album, update, polled);
    }
    this.albums.endBefore(update);
    const event = codec.parseEvent(parsed);
    const press = asString(asFields(update.callback_query).id);
    if (press === undefined || this.#unanswered.has(press)) {
      return this.#host.receive(this.bot, event, within);
    }
    // Noted first, since a handler may answer the press before `receive` returns.
    const answer = (): void => this.#answer(press);
    this.#unanswered.set(press, setTimeout(answer, PRESS_GRACE));
    const handled = this.#host.receive(this.bot, event, within);
    handled.then(answer, answer);
    return handled;
  }

  answered(queryId: unknown): boolean {
    clearTimeout(this.#unanswered.get(queryId));
    return this.#unanswered.delete(queryId);
  }

  /** Until a press is answered, the user's client shows a spinner on the button. */
  #answer(id: unknown): void {
    if (!this.answered(id)) return;
    const request = { json: { callback_query_id: id }, timeout: 5000 };
    const answer: Promise<void> = this.#host
      .retry(() => this.#client("answerCallbackQuery", request))
      .catch((err: unknown) => this.#host.logger.debug({ err }, "A button press was not answered."))
      .then(() => void this.#answers.delete(answer));
    this.#answers.add(answer);
  }
}
