import { timerDelay } from "../../base/backoff.js";
import { WorkMap } from "../../base/work-map.js";
import { PlatformError } from "../../error.js";

interface Waiting {
  resolve(answer: unknown): void;
  reject(error: unknown): void;
  timer: NodeJS.Timeout;
}

function noResponseError(reason: string): PlatformError {
  return new PlatformError("outcome_unknown", `No answer came over the WebSocket (${reason}).`, {
    hint: "The request may have been carried out.",
  });
}

/**
 * Matches the requests on a socket with their responses, which repeat the request's id. Use one
 * instance for each connection.
 */
export class SocketCalls {
  readonly #waiting = new WorkMap<string, Waiting>();
  #count = 0;

  /** How many calls are waiting for a response. */
  get size(): number {
    return this.#waiting.size;
  }

  /**
   * Calls `send` with a new id of decimal digits, and resolves with the response that `settle` gets
   * for that id. It rejects with what `send` throws, or with `"outcome_unknown"` after `timeout`
   * milliseconds.
   *
   * @example
   * declare const socket: Socket;
   * const calls = new SocketCalls();
   * const response = await calls.call((id) => socket.send(JSON.stringify({ id, action: "me" })));
   */
  call(send: (id: string) => void, timeout = 30_000): Promise<unknown> {
    const id = String(++this.#count);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => this.#take(id)?.reject(noResponseError(`timed out after ${timeout} ms`)),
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

  /**
   * Resolves the call with this id. It returns `false` if no such call is waiting.
   *
   * @example
   * declare const calls: SocketCalls;
   * const id = asString(asFields(payload).id);
   * if (id !== undefined) calls.settle(id, payload);
   */
  settle(id: string, answer: unknown): boolean {
    const waiting = this.#take(id);
    waiting?.resolve(answer);
    return waiting !== undefined;
  }

  /**
   * Rejects every waiting call with `"outcome_unknown"`. Call it when the socket closes.
   *
   * @example
   * declare const calls: SocketCalls;
   * calls.failAll("the server closed the connection");
   */
  failAll(reason: string): void {
    for (const id of this.#waiting.keys()) {
      this.#take(id)?.reject(noResponseError(reason || "it closed"));
    }
  }

  #take(id: string): Waiting | undefined {
    const waiting = this.#waiting.get(id);
    this.#waiting.delete(id);
    clearTimeout(waiting?.timer);
    return waiting;
  }
}
