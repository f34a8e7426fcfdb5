const MAX_BYTES = 8 * 1024 * 1024;
/** A larger response would evict too many others. A retry of its call runs again, or is refused. */
const MAX_ANSWER_BYTES = 128 * 1024;
/** The bytes that an entry uses besides its text: its id, its object and its slot in the map. */
const OVERHEAD = 256;

const bytesOf = ({ body }: { body: string }): number => body.length * 2 + OVERHEAD;

/** Caches the latest responses by call id, to answer retries. Its size in bytes is bounded. */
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
