const MAX_BYTES = 8 * 1024 * 1024;
/** A larger answer would push out too many others. Its call is served again, or refused as a repeat. */
const MAX_ANSWER_BYTES = 128 * 1024;
/** What an entry takes beside its text: its id, its record and its place in the map. */
const OVERHEAD = 256;

const bytesOf = ({ body }: { body: string }): number => body.length * 2 + OVERHEAD;

/** The latest answers to calls, by id, within a bound in bytes. */
export class AnswerCache<Answer extends { readonly body: string }> {
  #recent = new Map<string, Answer>();
  #older = new Map<string, Answer>();
  #recentBytes = 0;

  get(id: string): Answer | undefined {
    return this.#recent.get(id) ?? this.#older.get(id);
  }

  set(id: string, answer: Answer): void {
    const bytes = bytesOf(answer);
    if (bytes > MAX_ANSWER_BYTES) return;
    if (this.#recentBytes + bytes > MAX_BYTES / 2) {
      this.#older = this.#recent;
      this.#recent = new Map();
      this.#recentBytes = 0;
    }
    this.#recent.set(id, answer);
    this.#recentBytes += bytes;
  }
}
