import { type Bot, type Event, type Fields, KeyedQueue, sleep } from "../../src/adapter/index.js";
import type { Host } from "./client.js";
import type { EventReader } from "./event-reader.js";

/** The pause before an event that the app did not take is offered again, in milliseconds. */
const OFFER_AGAIN = 1000;
/** The most lists of events that wait for their turn, in all rooms together. */
const MAX_WAITING = 10_000;

/** The progress of some events of one room. Neither promise rejects. */
export interface Queued {
  /** Resolves when all have been handed to the app. */
  readonly offered: Promise<unknown>;
  /** Tells whether the app is through with all. It is `false` if one was not taken. */
  readonly handled: Promise<boolean>;
}

/** A transaction that the homeserver delivers again unless it is acknowledged. */
export interface Transaction {
  /** How long its response may wait for the handlers, in milliseconds. */
  readonly within: number;
  acknowledged: boolean;
}

/** Hands events to the app in order within each room. A room never waits for another's calls. */
export class Inbox {
  readonly #host: Host;
  readonly #reader: EventReader;
  readonly #rooms = new KeyedQueue();
  #waiting = 0;

  constructor(host: Host, reader: EventReader) {
    this.#host = host;
    this.#reader = reader;
  }

  /** No more events should be fetched for now. */
  get full(): boolean {
    return this.#waiting >= MAX_WAITING;
  }

  /** Hands one payload to the app at once, and rejects if it is not taken. */
  async receive(bot: Bot, payload: unknown): Promise<void> {
    const event = await this.#reader.read(payload);
    if (event) await this.#host.receive(bot, event);
  }

  /** Calls `load` when the room's earlier events have been handed over, and then hands over its. */
  queue(bot: Bot, room: string, load: () => Promise<Fields[]>, transaction?: Transaction): Queued {
    const { signal, logger } = this.#host;
    const outcomes: Promise<boolean>[] = [];
    const turn = async (): Promise<void> => {
      try {
        for (const payload of signal.aborted ? [] : await load()) {
          if (signal.aborted) break;
          const event = await this.#reader.read(room ? { ...payload, room_id: room } : payload);
          if (event) outcomes.push(this.#offer(bot, event, transaction));
        }
      } catch (err) {
        if (!signal.aborted) logger.warn({ err, room }, `Events of ${room} could not be read.`);
      }
      if (signal.aborted) outcomes.push(Promise.resolve(false));
      this.#waiting--;
    };
    this.#waiting++;
    const offered = this.#rooms.add(room, turn);
    const handled = offered.then(async () => (await Promise.all(outcomes)).every(Boolean));
    return { offered, handled };
  }

  /** An event that the homeserver will not deliver again is offered until the app takes it. */
  async #offer(bot: Bot, event: Event, transaction: Transaction | undefined): Promise<boolean> {
    const { signal, logger } = this.#host;
    while (!signal.aborted) {
      try {
        await this.#host.receive(bot, event, transaction?.within);
        return true;
      } catch (err) {
        logger.debug({ err }, `The event ${event.id} was not taken.`);
        if (transaction?.acknowledged === false) break;
        await sleep(OFFER_AGAIN, signal);
      }
    }
    return false;
  }
}
