import { asFields } from "../codec/fields.js";
import { UniMessageError } from "../error.js";
import type { Logger, LogMethod } from "./logger.js";
import type { Secrets } from "./secrets.js";

type LogLevel = "debug" | "info" | "warn" | "error";

function byLevel(method: (level: LogLevel) => LogMethod): Logger {
  return {
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
  };
}

/** Writes plain lines to standard error. Debug lines need `DEBUG=unimessage`. */
export function defaultLogger(): Logger {
  const debug = globalThis.process?.env.DEBUG?.includes("unimessage");
  return byLevel((level) => (fields, message) => {
    if (level === "debug" && !debug) return;
    const { platform, err } = asFields(fields);
    const named = platform === undefined || message.startsWith(`${platform}:`);
    // The package's own errors are explained by their message. Other errors need a stack trace.
    const foreign = err instanceof Error && !(err instanceof UniMessageError);
    // Control characters from a chat could move the terminal's cursor or forge a log line.
    const line = message.replace(/\p{Cc}/gu, " ");
    const time = new Date().toTimeString().slice(0, 8);
    const trace = foreign ? `\n${err.stack?.replace(/(?!\n)\p{Cc}/gu, " ")}` : "";
    console.error(`${time} ${level.padEnd(5)} ${named ? "" : `${platform}: `}${line}${trace}`);
  });
}

/** A logger that adds fields to every entry and masks secrets in it. */
export function maskedLogger(logger: Logger, secrets: Secrets, bound: object = {}): Logger {
  return byLevel((level) => (fields, message) => {
    logger[level]({ ...bound, ...asFields(secrets.mask(fields)) }, secrets.maskText(message));
  });
}

const MAX_TOPICS = 1000;

/**
 * Creates a function that warns once per topic, so that a recurring problem does not flood the log.
 * Repeats are logged at debug level.
 */
export function warnOnce(logger: Logger): (topic: string, fields: object, message: string) => void {
  const warned = new Set<string>();
  return (topic, fields, message) => {
    if (warned.has(topic)) logger.debug(fields, message);
    else {
      if (warned.size >= MAX_TOPICS) warned.clear();
      warned.add(topic);
      logger.warn(fields, message);
    }
  };
}
