import type { Pasted } from "../adapter/pasted.js";
import { defaultLogger } from "../base/logging.js";
import type { Event } from "../codec/event.js";
import { UniMessageError } from "../error.js";
import { checkAccess, type NatsConnectionOptions } from "./options.js";
import { NatsLink } from "./rpc/connection.js";
import { EventStore, readLetter } from "./store/event-store.js";
import { NO_STREAM } from "./store/storage.js";
import { readEnvelope, readEvent } from "./store/stored-event.js";

/**
 * An event that could not be handled, and was moved out of the queue so that its chat could
 * continue.
 */
export interface DeadLetter {
  /** Its number in the dead-letter stream. */
  readonly id: number;
  /** When it was set aside. */
  readonly time: Date;
  /** Why it was set aside. */
  readonly reason: string;
  /** The event, unless this release cannot read it. */
  readonly event: Event | undefined;
}

/** An app's dead letters, for inspecting and retrying them. Call `close` when you are done. */
export interface DeadLetters {
  /** Lists all dead letters, oldest first. */
  list(): Promise<DeadLetter[]>;
  /**
   * Queues an event again, behind the others of its chat. Replies already sent are not repeated.
   */
  replay(id: number): Promise<void>;
  /** Deletes an event permanently. */
  discard(id: number): Promise<void>;
  /** Closes the connection to NATS. */
  close(): Promise<void>;
}

/**
 * An event may have become a dead letter because it is unreadable, so that is not an error here.
 */
async function ifReadable<T>(read: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof UniMessageError && error.code !== "stopped") return undefined;
    throw error;
  }
}

/**
 * Connects to an app's dead letters: the events during which workers crashed repeatedly, and those
 * that no worker could read.
 *
 * @example
 * const letters = await deadLetters({ servers: ["127.0.0.1:4222"] });
 * for (const { id } of await letters.list()) await letters.replay(id);
 * await letters.close();
 */
export function deadLetters(options: Pasted<NatsConnectionOptions>): Promise<DeadLetters>;
/** Accepts options whose booleans are of type `boolean`. */
export function deadLetters(options: NatsConnectionOptions): Promise<DeadLetters>;
export async function deadLetters(options: Pasted<NatsConnectionOptions>): Promise<DeadLetters> {
  const link = await NatsLink.open(checkAccess(options), defaultLogger());
  const events = new EventStore(link);
  const { streams } = link.jsm;
  const { deadStream } = events;
  try {
    await streams.info(deadStream);
  } catch (error) {
    await link.close();
    if (link.codeOf(error) !== NO_STREAM) throw error;
    const hint = "Give the name that its gateways and workers have.";
    throw new UniMessageError("config", `nats: no app named "${link.name}" has run here.`, {
      hint,
    });
  }
  const find = async (id: number) => {
    const known = Number.isSafeInteger(id) && id > 0;
    const stored = known ? await streams.getMessage(deadStream, { seq: id }) : null;
    if (!stored) throw new UniMessageError("invalid", `nats: there is no dead letter ${id}.`);
    return { ...readLetter(stored.data), time: stored.time };
  };
  return {
    async list() {
      const { first_seq, last_seq } = (await streams.info(deadStream)).state;
      const letters: DeadLetter[] = [];
      for (let id = Math.max(first_seq, 1); id <= last_seq; id++) {
        const stored = await streams.getMessage(deadStream, { seq: id });
        if (!stored) continue;
        const { reason, record } = readLetter(stored.data);
        const open = async () => readEvent(await events.whole(readEnvelope(record))).event;
        letters.push({ id, time: stored.time, reason, event: await ifReadable(open) });
      }
      return letters;
    },
    async replay(id) {
      const { partition, record, time } = await find(id);
      const msgID = `replay-${id}-${time.getTime()}`;
      await link.js.publish(events.subject(partition), record, { msgID });
      await streams.deleteMessage(deadStream, id, false);
    },
    async discard(id) {
      const { record } = await find(id);
      await streams.deleteMessage(deadStream, id, false);
      await events.dropPieces(await ifReadable(() => readEnvelope(record).pieces));
    },
    close: () => link.close(),
  };
}
