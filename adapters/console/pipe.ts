import { createInterface, type Interface } from "node:readline";
import type { Screen } from "./screen.js";

/** How long a message is held for a further edit, in milliseconds. */
const QUIET = 2000;

/**
 * A chat over files or pipes. Output cannot be changed once it is written, so the latest message is
 * buffered while a line is being handled. A streamed reply is then written once, in its final form.
 */
export class Pipe implements Screen {
  readonly #input: NodeJS.ReadableStream;
  readonly #output: NodeJS.WritableStream;
  #lines: Interface | undefined;
  #held: { id: string; label: string; text: string } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #handling = false;
  #closed = false;

  constructor(input: NodeJS.ReadableStream, output: NodeJS.WritableStream) {
    this.#input = input;
    this.#output = output;
  }

  async read(take: (line: string) => Promise<void>): Promise<void> {
    this.#lines = createInterface({ input: this.#input, crlfDelay: Number.POSITIVE_INFINITY });
    process.on("exit", this.#flush);
    try {
      for await (const line of this.#lines) {
        if (this.#closed) break;
        this.#handling = true;
        await take(line.replace(/^\ufeff/, ""));
        this.#handling = false;
        this.#flush();
      }
    } finally {
      this.#handling = false;
      this.#flush();
      process.off("exit", this.#flush);
    }
  }

  print(id: string, text: string): void {
    this.#hold(id, "", text);
  }

  replace(id: string, text: string): void {
    this.#hold(id, this.#held?.id === id ? this.#held.label : "(edited) ", text);
  }

  erase(id: string): boolean {
    if (this.#held?.id !== id) return false;
    const unseen = this.#held.label === "";
    this.#held = undefined;
    return unseen;
  }

  close(): void {
    this.#closed = true;
    this.#lines?.close();
    this.#flush();
  }

  #hold(id: string, label: string, text: string): void {
    if (this.#held?.id !== id) this.#flush();
    this.#held = { id, label, text };
    clearTimeout(this.#timer);
    if (this.#handling && !this.#closed) this.#timer = setTimeout(this.#flush, QUIET);
    else this.#flush();
  }

  readonly #flush = (): void => {
    const held = this.#held;
    this.#held = undefined;
    clearTimeout(this.#timer);
    if (held && this.#output.writable) this.#output.write(`${held.label}${held.text}\n`);
  };
}
