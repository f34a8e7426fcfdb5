import { UniMessageError } from "../error.js";

/** Lines on disk under a header that names their format, such as `pigeon cursor 1`. */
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
   * The lines, or none if the file is missing or empty. Of a file that was cut short, the last line
   * may be incomplete. Another header is a `"config"` error.
   */
  read(): string[] {
    const path = this.#path;
    const text = this.#fs.existsSync(path) ? this.#fs.readFileSync(path, "utf8") : "";
    // After a power cut, a file can hold zeros where its latest bytes should be.
    const [header = "", ...lines] = text.replaceAll("\0", "").split("\n");
    // A full disk can cut the header anywhere, and lines may have been added after it since.
    if (this.#header.startsWith(header)) return lines;
    throw new UniMessageError("config", `${path} is not in a format that this release reads.`, {
      hint: "Upgrade unimessage, or choose another stateDir.",
    });
  }

  /** Replaces the lines. A crash leaves the old or the new ones, and only the owner can read them. */
  write(lines: readonly string[]): void {
    const draft = `${this.#path}.new`;
    const text = [this.#header, ...lines].join("\n");
    try {
      this.#fs.writeFileSync(draft, text, { mode: 0o600, flush: true });
    } catch (error) {
      // Half a draft would take up the little room that a full disk has.
      if (Object(error).code === "ENOSPC") this.#fs.rmSync(draft, { force: true });
      throw error;
    }
    this.#fs.renameSync(draft, this.#path);
  }
}
