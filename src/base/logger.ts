/** Writes one entry: fields, then text, as pino takes them. */
export type LogMethod = (fields: object, message: string) => void;

/** The part of pino's interface that this package uses. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  /** A logger that adds these fields to every entry. */
  child?(fields: Record<string, unknown>): Logger;
}
