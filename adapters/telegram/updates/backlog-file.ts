import { asFields, StateFile, tryParseJson } from "../../../src/adapter/index.js";

const HEADER = "unimessage telegram backlog 1";
/** The file is compacted once it has this many lines more than twice the number of open updates. */
const COMPACT_AFTER = 1000;

/** Updates by their ids. */
export type Updates = Map<unknown, unknown>;

/**
 * The backlog on disk, as an append-only log. After the header, each line is JSON: either an
 * update, or the id of an update that has been handled.
 */
export class BacklogFile {
  readonly path: string;
  /**
   * Whether the file holds every open update. After a failed write, it must be rewritten in full.
   */
  complete = false;
  readonly #fs = process.getBuiltinModule("node:fs");
  #lines = 0;

  constructor(path: string) {
    this.path = path;
  }

  /** Returns the unhandled updates, and the number of lines that could not be read. */
  read(): { open: Updates; damaged: number } {
    const open: Updates = new Map();
    let damaged = 0;
    const lines = new StateFile(this.path, HEADER).read();
    // An empty backlog has no file, so a file without lines has been truncated.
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

  /** Rewrites the file, or deletes it if no update is open. */
  write(open: Updates): void {
    const lines = [...open.values()].map((update) => JSON.stringify(update));
    if (lines.length > 0) new StateFile(this.path, HEADER).write(lines);
    else if (this.#fs.existsSync(this.path)) this.#fs.rmSync(this.path);
    this.#lines = lines.length;
    this.complete = true;
  }

  /** Writes `added` and flushes it to disk. `open` must already include these updates. */
  add(added: readonly unknown[], open: Updates): void {
    const appendable = this.complete && this.#fs.existsSync(this.path);
    this.complete = false;
    if (appendable) this.#append(added, true);
    else this.write(open);
    this.complete = true;
  }

  /** Marks an update as handled. If `open` is given, the file may be compacted. */
  remove(id: unknown, open: Updates | undefined): void {
    if (
      open &&
      (open.size === 0 || (this.complete && this.#lines > open.size * 2 + COMPACT_AFTER))
    ) {
      // Reset first, so that a failed compaction is not retried for every update.
      this.#lines = 0;
      this.write(open);
    } else if (this.complete && this.#fs.existsSync(this.path)) {
      this.#append([{ handled: id }], false);
    }
  }

  #append(entries: readonly unknown[], flush: boolean): void {
    // The line break comes first, so that a partly written line cannot corrupt the next one.
    const text = entries.map((entry) => `\n${JSON.stringify(entry)}`).join("");
    this.#fs.appendFileSync(this.path, text, { flush });
    this.#lines += entries.length;
  }
}
