import { asFields, StateFile, tryParseJson } from "../../src/adapter/index.js";

const HEADER = "unimessage telegram backlog 1";
/** The file is written anew once it has this many lines more than it needs. */
const SLACK = 1000;

/** Updates by their ids. */
export type Updates = Map<unknown, unknown>;

/** The backlog on disk. Under the header, a line is an update in JSON, or the id of a handled one. */
export class BacklogFile {
  readonly path: string;
  /** Whether the file has every open update. After a failed write, only a new file can. */
  complete = false;
  readonly #fs = process.getBuiltinModule("node:fs");
  #lines = 0;

  constructor(path: string) {
    this.path = path;
  }

  /** The updates that are not handled, and how many lines could not be read. */
  read(): { open: Updates; damaged: number } {
    const open: Updates = new Map();
    let damaged = 0;
    const lines = new StateFile(this.path, HEADER).read();
    // An empty backlog has no file, so a file with no line has lost them all.
    if (lines.length === 0 && this.#fs.existsSync(this.path)) damaged++;
    for (const line of lines) {
      const entry = tryParseJson(line);
      const { handled, update_id } = asFields(entry);
      if (handled !== undefined) open.delete(handled);
      else if (update_id !== undefined) open.set(update_id, entry);
      else if (line !== "") damaged++;
    }
    return { open, damaged };
  }

  /** Replaces the file. With nothing open, there is none. */
  write(open: Updates): void {
    const lines = [...open.values()].map((update) => JSON.stringify(update));
    if (lines.length > 0) new StateFile(this.path, HEADER).write(lines);
    else if (this.#fs.existsSync(this.path)) this.#fs.rmSync(this.path);
    this.#lines = lines.length;
    this.complete = true;
  }

  /** Flushes `added`, which are among `open` already, to the disk. */
  add(added: readonly unknown[], open: Updates): void {
    const appendable = this.complete && this.#fs.existsSync(this.path);
    this.complete = false;
    if (appendable) this.#append(added, true);
    else this.write(open);
    this.complete = true;
  }

  /** Marks an update as handled. With `open`, the file may be written anew to shorten it. */
  remove(id: unknown, open: Updates | undefined): void {
    if (open && (open.size === 0 || (this.complete && this.#lines > open.size * 2 + SLACK))) {
      // If this fails, it is not tried again for each update.
      this.#lines = 0;
      this.write(open);
    } else if (this.complete && this.#fs.existsSync(this.path)) {
      this.#append([{ handled: id }], false);
    }
  }

  #append(entries: readonly unknown[], flush: boolean): void {
    // The line break comes first, so that a write that was cut short cannot spoil the next line.
    const text = entries.map((entry) => `\n${JSON.stringify(entry)}`).join("");
    this.#fs.appendFileSync(this.path, text, { flush });
    this.#lines += entries.length;
  }
}
