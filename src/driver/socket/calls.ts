import { timerDelay } from "../../base/backoff.js";
import { WorkMap } from "../../base/work-map.js";
import { PlatformError } from "../../error.js";

interface Waiting {
  resolve(answer: unknown): void;
  reject(error: unknown): void;
  timer: NodeJS.Timeout;
}

function unanswered(reason: string): PlatformError {
  return new PlatformError("outcome_unknown", `No answer came over the WebSocket (${reason}).`, {
    hint: "The request may have been carried out.",
  });
}

/** Pairs requests on a socket with the answers that echo their ids. */
export class SocketCalls {
  readonly #waiting = new WorkMap<string, Waiting>();
  #count = 0;

  /** How many calls wait for an answer. */
  get size(): number {
    return this.#waiting.size;
  }

  /**
   * Calls `send` with a fresh id of decimal digits, and waits for `settle`. It rejects with what
   * `send` throws, or with `"outcome_unknown"` after `timeout` milliseconds.
   */
  call(send: (id: string) => void, timeout = 30_000): Promise<unknown> {
    const id = String(++this.#count);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => this.#take(id)?.reject(unanswered(`timed out after ${timeout} ms`)),
        timerDelay(timeout),
      );
      this.#waiting.set(id, { resolve, reject, timer });
      try {
        send(id);
      } catch (error) {
        this.#take(id)?.reject(error);
      }
    });
  }

  /** Hands an answer to its call. It gives `false` if no call waits under that id. */
  settle(id: string, answer: unknown): boolean {
    const waiting = this.#take(id);
    waiting?.resolve(answer);
    return waiting !== undefined;
  }

  /** Rejects every waiting call with `"outcome_unknown"`. Call it when the socket closes. */
  failAll(reason: string): void {
    for (const id of this.#waiting.keys()) {
      this.#take(id)?.reject(unanswered(reason || "it closed"));
    }
  }

  #take(id: string): Waiting | undefined {
    const waiting = this.#waiting.get(id);
    this.#waiting.delete(id);
    clearTimeout(waiting?.timer);
    return waiting;
  }
}
