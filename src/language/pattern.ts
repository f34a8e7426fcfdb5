import { messageOf } from "../error.js";
import { regexFrom, SLOT_NAME, type WrittenSlot } from "./slot.js";
import { type Tag, tagNamed } from "./tags.js";

const LITERAL = /(?:\\.|[^\s{}\\])+/suy;
const NAME = /[^\s,={}]+/y;
const TAG = /(?:\\.|[^\s,=[\]{}!/\\])+/suy;
const LONE_WORD = /(?:\\.|[^\s,[\]{}/\\])+/suy;
const LISTED_WORD = /(?:\\.|[^\s,[\]{}\\])+/suy;
const REGEX = /\/(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/[\\])+\//suy;
const SPACE = /\s*/y;

/** Thrown after a syntax error is recorded, to skip to the end of the slot. */
class BadSyntax extends Error {}

class PatternParser {
  readonly #source: string;
  readonly #faults: string[];
  #at = 0;

  constructor(source: string, faults: string[]) {
    this.#source = source;
    this.#faults = faults;
  }

  parse(): WrittenSlot[] {
    const slots: WrittenSlot[] = [];
    while (this.#peek() !== "") {
      try {
        slots.push(this.#peek() === "{" ? this.#slot() : this.#literal());
      } catch (error) {
        if (!(error instanceof BadSyntax)) throw error;
        // Continue after this slot, so that the errors in the other slots are reported too.
        this.#at = this.#source.indexOf("}", this.#at) + 1 || this.#source.length;
      }
    }
    return slots;
  }

  #literal(): WrittenSlot {
    return { place: this.#place(), words: [this.#word(LITERAL, "a word or a slot")] };
  }

  #slot(): WrittenSlot {
    const place = this.#place();
    this.#take("{");
    const namePlace = this.#place();
    const name = this.#read(NAME, "a slot name");
    if (!SLOT_NAME.test(name)) {
      this.#faults.push(`${namePlace}: a slot name is a letter, then letters, digits or "_"`);
    }
    const tagged = this.#take(",") && !/[=}]/.test(this.#peek()) ? this.#tags() : {};
    const value = this.#take("=") ? this.#value() : {};
    if (!this.#take("}")) this.#expected(`"}" to close the slot "${name}"`);
    return { place, name, ...tagged, ...value };
  }

  #tags(): Pick<WrittenSlot, "tags" | "negated"> {
    const tags: Tag[] = [];
    let negated = false;
    const listed = this.#take("[");
    do {
      if (this.#take("!")) negated = true;
      const place = this.#place();
      const name = this.#word(TAG, "a tag");
      const tag = tagNamed(name);
      if (tag) tags.push(tag);
      else this.#faults.push(`${place}: "${name}" is not a Penn tag`);
    } while (listed && (this.#take(",") || !/^[\]=}]?$/.test(this.#peek())));
    if (listed && !this.#take("]")) this.#expected('"]" to close the tags');
    return { tags, negated };
  }

  #value(): Pick<WrittenSlot, "words" | "regex" | "multiple"> {
    if (this.#peek() === "/") return { regex: this.#regex(), multiple: this.#take("+") };
    const words: string[] = [];
    if (this.#take("[")) {
      do words.push(this.#word(LISTED_WORD, "a word"));
      while (this.#take(","));
      if (!this.#take("]")) this.#expected('"," or "]"');
    } else words.push(this.#word(LONE_WORD, "a word, a list of words or a regex"));
    return { words, regex: this.#peek() === "/" ? this.#regex() : undefined };
  }

  #regex(): RegExp {
    const place = this.#place();
    const source = this.#read(REGEX, 'a regex and its closing "/"').slice(1, -1);
    try {
      return regexFrom(source);
    } catch (error) {
      this.#faults.push(`${place}: ${messageOf(error)}`);
      throw new BadSyntax();
    }
  }

  #word(shape: RegExp, what: string): string {
    return this.#read(shape, what).replace(/\\(.)/gsu, "$1");
  }

  #read(shape: RegExp, what: string): string {
    this.#peek();
    shape.lastIndex = this.#at;
    const text = shape.exec(this.#source)?.[0] ?? this.#expected(what);
    this.#at += text.length;
    return text;
  }

  /** Skips spaces and returns the next character without consuming it. */
  #peek(): string {
    SPACE.lastIndex = this.#at;
    SPACE.test(this.#source);
    this.#at = SPACE.lastIndex;
    return this.#source.charAt(this.#at);
  }

  #take(char: string): boolean {
    const found = this.#peek() === char;
    if (found) this.#at++;
    return found;
  }

  #place(): string {
    this.#peek();
    return `at position ${this.#at}`;
  }

  #expected(what: string): never {
    const found = this.#peek() === "" ? "the end" : `"${this.#peek()}"`;
    this.#faults.push(`${this.#place()}: expected ${what}, found ${found}`);
    throw new BadSyntax();
  }
}

/** Parses a pattern. Each syntax error is added to `faults` with its zero-based position. */
export function parsePattern(source: string, faults: string[]): WrittenSlot[] {
  return new PatternParser(source, faults).parse();
}
