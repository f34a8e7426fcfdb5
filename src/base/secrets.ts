import { PlatformError, UniMessageError } from "../error.js";

const MASK = "[secret]";
/** Shorter secrets are not masked, because they would match ordinary text in the log. */
const MIN_LENGTH = 4;
/** Tokens that a platform issues at run time expire, so only the latest are kept. */
const MAX_ISSUED = 1000;
const MAX_DEPTH = 12;

/**
 * The tokens that must not appear in a log, an error or storage. It replaces them with `[secret]`.
 */
export class Secrets {
  readonly #configured = new Set<string>();
  readonly #issued = new Set<string>();

  /** Adds a secret from the config. It is never forgotten. */
  keep(secret: string | undefined): void {
    addSecret(this.#configured, secret);
  }

  /** Adds a token that the platform issued. */
  note(secret: string | undefined): void {
    addSecret(this.#issued, secret);
    for (const oldest of this.#issued) {
      if (this.#issued.size <= MAX_ISSUED) break;
      this.#issued.delete(oldest);
    }
  }

  maskText(text: string): string {
    const found = [...this.#configured, ...this.#issued].filter((secret) => text.includes(secret));
    // Longest first, or a secret that contains another would be masked only in part.
    found.sort((a, b) => b.length - a.length);
    return found.reduce((masked, secret) => masked.replaceAll(secret, MASK), text);
  }

  /** Masks an error in place, so that it keeps its class, and copies any other data. */
  mask(value: unknown, depth = 0): unknown {
    if (typeof value === "string") return this.maskText(value);
    if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
    if (depth > MAX_DEPTH) return "[nested]";
    if (value instanceof Error) return this.#maskError(value, depth);
    if (Array.isArray(value)) return value.map((item) => this.mask(item, depth + 1));
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, this.mask(item, depth + 1)]),
    );
  }

  #maskError(error: Error, depth: number): Error {
    // Defined, not assigned: a DOMException's message has no setter.
    const put = (key: string, value: unknown): void => {
      Reflect.defineProperty(error, key, { value, writable: true, configurable: true });
    };
    put("message", this.maskText(String(error.message)));
    if (error.stack) put("stack", this.maskText(error.stack));
    if (error.cause !== undefined) put("cause", this.mask(error.cause, depth + 1));
    if (error instanceof PlatformError) error.answer = this.mask(error.answer, depth + 1);
    if (error instanceof UniMessageError) error.hint &&= this.maskText(error.hint);
    else {
      for (const [key, value] of Object.entries(error)) {
        if (typeof value === "string") put(key, this.maskText(value));
      }
    }
    return error;
  }
}

function addSecret(secrets: Set<string>, secret: string | undefined): void {
  if (secret === undefined || secret.length < MIN_LENGTH) return;
  secrets.add(secret).add(encodeURIComponent(secret.toWellFormed()));
}
