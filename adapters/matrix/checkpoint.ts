import { type Bot, StateFile } from "../../src/adapter/index.js";
import { UniMessageError } from "../../src/message/core.js";
import type { Host } from "./client.js";

/** Names the format of the file that holds the sync token. */
export const CHECKPOINT_HEADER = "unimessage matrix sync 1";

interface Batch {
  readonly token: string;
  handled: boolean;
}

/** Stores the sync token up to which every event has been handled, if the app has a `stateDir`. */
export class Checkpoint {
  readonly #host: Host;
  readonly #file: StateFile | undefined;
  /** The batches after the stored token, oldest first. */
  #batches: Batch[] = [];
  #failing = false;

  constructor(host: Host, bot: Bot) {
    const path = host.statePath(bot, "sync");
    this.#host = host;
    this.#file = path === undefined ? undefined : new StateFile(path, CHECKPOINT_HEADER);
  }

  /** The token that the last run stored. */
  read(): string | undefined {
    try {
      return this.#file?.read()[0] || undefined;
    } catch (err) {
      // The file is from a newer release, and must not be overwritten.
      if (err instanceof UniMessageError) throw err;
      const text =
        "The stored sync token could not be read, so events since the last run are lost.";
      this.#host.logger.warn({ err }, text);
      return undefined;
    }
  }

  /** Stores `token` once `handled` has resolved to `true` for this batch and all earlier ones. */
  async advance(token: string, handled: Promise<boolean>): Promise<void> {
    if (!this.#file) return;
    const batch = { token, handled: false };
    this.#batches.push(batch);
    if (!(await handled)) return;
    batch.handled = true;
    // Keep only the last of consecutive handled batches, so a stuck handler cannot grow the list.
    this.#batches = this.#batches.filter((one, at, all) => !(one.handled && all[at + 1]?.handled));
    const [oldest] = this.#batches;
    if (!oldest?.handled) return;
    this.#batches.shift();
    this.#write(oldest.token);
  }

  #write(token: string): void {
    try {
      this.#file?.write([token]);
      this.#failing = false;
    } catch (err) {
      const text =
        "The sync token could not be stored. Until it can, a restart may repeat or miss events.";
      if (!this.#failing) this.#host.logger.warn({ err }, text);
      this.#failing = true;
    }
  }
}
