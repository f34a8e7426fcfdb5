import { createInterface, type Interface } from "node:readline";
import { Writable } from "node:stream";
import type { WriteStream } from "node:tty";
import type { Screen } from "./screen.js";

/** The prefixes of the user's and the bot's lines, with their colours applied. */
export interface Labels {
  readonly prompt: string;
  readonly bot: string;
  /** Spaces as wide as `bot`, for the lines of a message after its first. */
  readonly indent: string;
}

/** Sends a stream's writes through `around`, and gives a function that undoes that. */
function intercept(
  stream: NodeJS.WritableStream,
  around: (write: () => boolean, chunk: unknown) => boolean,
): () => void {
  const { write } = stream;
  stream.write = (...args: unknown[]) => around(() => Reflect.apply(write, stream, args), args[0]);
  return () => {
    stream.write = write;
  };
}

/** A chat on a terminal: messages appear above the line that is being typed. */
export class Terminal implements Screen {
  readonly #output: WriteStream;
  readonly #write: (text: string | Uint8Array) => void;
  readonly #labels: Labels;
  readonly #editor: Interface;
  /** The message right above the prompt, which can still be redrawn. */
  #last: { id: string; lines: string[] } | undefined;
  #open = true;
  #prompting = false;
  #muted = false;

  constructor(input: NodeJS.ReadableStream, output: WriteStream, labels: Labels) {
    this.#output = output;
    this.#write = output.write.bind(output);
    this.#labels = labels;
    // The line editor writes through a stream of its own, so that all other writes can be told apart.
    const own = new Writable({
      write: (chunk: Uint8Array, _encoding, done) => {
        if (!this.#muted) this.#write(chunk);
        done();
      },
    });
    Object.defineProperty(own, "columns", { get: () => output.columns });
    this.#editor = createInterface({ input, output: own, terminal: true, prompt: labels.prompt });

    const shared = output === process.stdout && process.stderr.isTTY ? [process.stderr] : [];
    const restores = [output, ...shared].map((stream) => intercept(stream, this.#makeRoom));
    const resized = (): void => {
      this.#last = undefined;
      own.emit("resize");
    };
    output.on("resize", resized);
    this.#editor.once("close", () => {
      this.#hidePrompt();
      this.#open = false;
      this.#last = undefined;
      output.off("resize", resized);
      for (const restore of restores) restore();
    });
    // A terminal in raw mode sends no signal for Ctrl-C, and the program may be waiting for one.
    this.#editor.on("SIGINT", () => {
      this.close();
      if (input === process.stdin && !process.emit("SIGINT", "SIGINT")) {
        process.kill(process.pid, "SIGINT");
      }
    });
  }

  read(take: (line: string) => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#editor.once("close", resolve).on("error", reject);
      this.#editor.on("line", (line) => {
        this.#last = undefined;
        this.#editor.prompt();
        this.#prompting = true;
        take(line).catch(reject);
      });
      this.#showPrompt();
    });
  }

  print(id: string, text: string): void {
    const lines = this.#layOut(text);
    this.#draw(0, lines);
    if (this.#open) this.#last = { id, lines };
  }

  replace(id: string, text: string): void {
    if (this.#redraw(id, this.#layOut(text))) return;
    this.print(id, `(edited) ${text}`);
  }

  erase(id: string): boolean {
    return this.#redraw(id, []);
  }

  close(): void {
    if (this.#open) this.#editor.close();
  }

  #layOut(text: string): string[] {
    const { bot, indent } = this.#labels;
    return text.split("\n").map((line, at) => `${at === 0 ? bot : indent}${line}\n`);
  }

  /** Draws from the first line that differs, so that a message taller than the screen can grow. */
  #redraw(id: string, lines: string[]): boolean {
    if (this.#last?.id !== id) return false;
    const shown = this.#last.lines;
    let same = 0;
    while (same < shown.length && shown[same] === lines[same]) same++;
    const stale = this.#height(shown.slice(same).join(""));
    if (stale + this.#editor.getCursorPos().rows >= this.#output.rows) return false;
    this.#draw(stale, lines.slice(same));
    this.#last = { id, lines };
    return true;
  }

  /**
   * Counts the rows that the lines fill, using the line editor's rules for wrapping and wide text.
   */
  #height(lines: string): number {
    const { prompt } = this.#labels;
    this.#editor.setPrompt(lines + prompt);
    const below = this.#editor.getCursorPos().rows;
    this.#editor.setPrompt(prompt);
    return below - this.#editor.getCursorPos().rows;
  }

  #draw(staleRows: number, lines: readonly string[]): void {
    this.#hidePrompt();
    this.#clear(staleRows);
    this.#write(lines.join(""));
    this.#showPrompt();
  }

  /** Keeps logs and the program's own output off the line that is being typed. */
  readonly #makeRoom = (write: () => boolean, chunk: unknown): boolean => {
    this.#hidePrompt();
    this.#last = undefined;
    const result = write();
    if (String(chunk).endsWith("\n")) this.#showPrompt();
    return result;
  };

  #clear(rows: number): void {
    if (rows > 0) this.#write(`\x1b[${rows}A\r\x1b[J`);
  }

  #hidePrompt(): void {
    if (!this.#prompting) return;
    this.#prompting = false;
    this.#write("\r\x1b[J");
    this.#clear(this.#editor.getCursorPos().rows);
  }

  #showPrompt(): void {
    if (!this.#open) return;
    // The editor first moves the cursor up by the rows of a wrapped line, as if it were still on
    // the screen. Its row count is stale after a paste, so a muted redraw updates it first.
    this.#muted = true;
    this.#editor.prompt(true);
    this.#muted = false;
    this.#write("\n".repeat(this.#editor.getCursorPos().rows));
    this.#editor.prompt(true);
    this.#prompting = true;
  }
}
