import { UniMessageError } from "../../error.js";

/** One named check. Give it to any test runner: `it(name, run)`. */
export interface ConformanceCheck {
  readonly name: string;
  /** Rejects with what went wrong. */
  readonly run: () => Promise<void>;
}

/** Fails the check that is running, unless the condition holds. */
export function demand(condition: unknown, fault: string | (() => string)): asserts condition {
  if (!condition) throw new UniMessageError("invalid", typeof fault === "string" ? fault : fault());
}

/** The whole value as JSON, not shortened, so that it can be searched for leaks. */
export function dump(value: unknown): string {
  return String(JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `${item}` : item)));
}

/** A value as JSON that is short enough to read in a report. */
export function show(value: unknown): string {
  const text = dump(value);
  if (text.length <= 600) return text;
  return `${text.slice(0, 350)} … ${text.length - 500} more … ${text.slice(-150)}`;
}
