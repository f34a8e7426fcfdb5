import { UniMessageError } from "../error.js";

/**
 * A small text file for state that must survive a restart, such as a polling cursor. Its first line
 * is a header that names the format, such as `pigeon cursor 1`. Its methods are synchronous, so
 * keep the content small.
 */
export class StateFile {
  readonly #fs = process.getBuiltinModule("node:fs");
  readonly #path: string;
  readonly #header: string;

  /** `path` comes from `host.statePath`. */
  constructor(path: string, header: string) {
    this.#path = path;
    this.#header = header;
  }

  /**
   * Returns the lines after the header, or none if the file is missing or empty. If the file was
   * truncated, the last line may be incomplete. A different header throws a `"config"` error.
   *
   * @example
   * declare const file: StateFile;
   * const [cursor = "0"] = file.read();
   */
  read(): string[] {
    const path = this.#path;
    const text = this.#fs.existsSync(path) ? this.#fs.readFileSync(path, "utf8") : "";
    // After a power cut, a file can hold zeros where its latest bytes should be.
    const [header = "", ...lines] = text.replaceAll("\0", "").split("\n");
    // A full disk can truncate the header, and lines may have been appended after that.
    if (this.#header.startsWith(header)) return lines;
    throw new UniMessageError("config", `${path} is not in a format that this release reads.`, {
      hint: "Upgrade unimessage, or choose another stateDir.",
    });
  }

  /**
   * Replaces the lines atomically: after a crash, the file has either the old or the new ones. Only
   * the file's owner can read it.
   *
   * @example
   * const path = host.statePath(bot, "cursor");
   * if (path) new StateFile(path, "pigeon cursor 1").write(["1042"]);
   */
  write(lines: readonly string[]): void {
    const draft = `${this.#path}.new`;
    const text = [this.#header, ...lines].join("\n");
    try {
      this.#fs.writeFileSync(draft, text, { mode: 0o600, flush: true });
    } catch (error) {
      // Delete the partial temporary file, which would use up the last free space.
      if (Object(error).code === "ENOSPC") this.#fs.rmSync(draft, { force: true });
      throw error;
    }
    this.#fs.renameSync(draft, this.#path);
  }
}
