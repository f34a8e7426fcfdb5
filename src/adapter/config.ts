import * as z from "zod/mini";
import type { Logger } from "../base/logger.js";
import type { Pacing } from "../bot/api.js";
import type { HttpTransport } from "../driver/http/client.js";
import { UniMessageError } from "../error.js";
import { convertInput } from "./config-input.js";

/** The keys that every adapter takes. */
export interface SharedConfig {
  /** Replaces the platform's documented rate limits. `false` turns rate limiting off. */
  rateLimit?: false | Pacing;
  /** How many times a failed call is retried, if a retry is safe. The default is 6. */
  retries?: number;
  /** An HTTP proxy's URL, or `false` for none. By default HTTPS_PROXY and NO_PROXY decide. */
  proxy?: string | false;
  /** Replaces the network for this adapter's HTTP calls, in tests and benchmarks. */
  transport?: HttpTransport;
  /** Replaces the app's logger for this adapter. */
  logger?: Logger;
}

/** The address at which the bot receives the platform's webhook requests. */
export interface WebhookConfig {
  /** The port to listen on. Without one, requests come only through `app.fetch`. */
  port?: number;
  /** The default is 127.0.0.1. An address that is not loopback requires a secret. */
  host?: string;
  /** The default is `/` followed by the platform's id. */
  path?: string;
  /** What the platform signs its requests with, or sends along with them. */
  secret?: string;
}

function url(schemes: readonly string[]): z.ZodMiniType<string, string> {
  const error = `must be a URL that starts with ${schemes.map((s) => `${s}://`).join(" or ")}`;
  const valid = (text: string): boolean =>
    URL.canParse(text) && schemes.some((scheme) => text.startsWith(`${scheme}://`));
  return z.string({ error }).check(z.refine(valid, { error }));
}

function webhook<Shape extends z.core.$ZodLooseShape = Record<never, never>>(
  more?: Shape,
): z.ZodMiniType<
  WebhookConfig & z.output<z.ZodMiniObject<Shape, z.core.$strict>>,
  WebhookConfig & z.input<z.ZodMiniObject<Shape, z.core.$strict>>
>;
function webhook(more?: z.core.$ZodLooseShape): z.ZodMiniType {
  const port = { error: "must be a whole number from 0 to 65535" };
  return z.strictObject({
    port: z.optional(z.int(port).check(z.gte(0, port), z.lte(65_535, port))),
    host: z.optional(configKey.text("Use an address of this machine, such as 127.0.0.1.")),
    path: z.optional(z.string().check(z.startsWith("/", { error: 'must start with "/"' }))),
    secret: z.optional(configKey.text("Use the secret that the platform was given.")),
    ...more,
  });
}

/** Schemas for the config keys that many adapters have. */
export const configKey = {
  /**
   * Returns the schema of a token, secret or id. `hint` tells the user where to get it. White space
   * and quotes around the value are removed.
   *
   * @example
   * const config = adapterConfig({ token: configKey.text("Copy it from the bot's settings.") });
   */
  text(hint: string): z.ZodMiniType<string, string> {
    const error = `must be a string that is not empty. ${hint}`;
    return z.string({ error }).check(z.trim(), z.minLength(1, { error }));
  },
  /** Returns the schema of an HTTP base URL. A trailing slash is removed. */
  httpUrl(): z.ZodMiniType<string, string> {
    return url(["https", "http"]).check(z.overwrite((text) => text.replace(/\/+$/, "")));
  },
  /** Returns the schema of a `ws://` or `wss://` URL. */
  socketUrl(): z.ZodMiniType<string, string> {
    return url(["ws", "wss"]);
  },
  /** Returns the schema of a {@link WebhookConfig}. Pass a shape to add platform-specific keys. */
  webhook,
};

/**
 * Builds the schema of an adapter's config from its own keys and those of {@link SharedConfig}. The
 * schema rejects any other key.
 *
 * @example
 * const config = adapterConfig({
 *   token: configKey.text("Copy it from the bot's settings."),
 *   apiRoot: configKey.httpUrl(),
 * });
 */
export function adapterConfig<Shape extends z.core.$ZodLooseShape>(
  shape: Shape,
): z.ZodMiniType<
  SharedConfig & z.output<z.ZodMiniObject<Shape, z.core.$strict>>,
  SharedConfig & z.input<z.ZodMiniObject<Shape, z.core.$strict>>
>;
export function adapterConfig(shape: z.core.$ZodLooseShape): z.ZodMiniType {
  const positive = z.number().check(z.gte(1));
  const rates = z.optional(z.array(z.strictObject({ count: positive, per: positive })));
  return z.strictObject({
    rateLimit: z.optional(
      z.union(
        [
          z.literal(false),
          z.strictObject({ global: rates, chat: rates, group: rates, edits: rates }),
        ],
        {
          error: "must be false, or lists of { count, per } under global, chat, group and edits",
        },
      ),
    ),
    retries: z.optional(z.int().check(z.gte(0))),
    proxy: z.optional(
      z.union([z.literal(false), url(["http", "https"])], {
        error: "must be false, or a URL that starts with http:// or https://",
      }),
    ),
    transport: z.optional(z.custom((value) => typeof value === "function", "must be a function")),
    logger: z.optional(
      z.custom(
        (value) => typeof Object(value).warn === "function",
        "must have debug, info, warn and error methods, as pino does",
      ),
    ),
    ...shape,
  });
}

/** Describes the expected value. It never quotes the given value, which may be a secret. */
function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return `${issue.input === undefined ? "is missing, and " : ""}must be of type ${issue.expected}`;
    case "unrecognized_keys": {
      const known = Object.keys(Object(issue.inst).shape ?? {}).join(", ");
      return `has no key ${issue.keys.map((key) => `"${key}"`).join(", ")}. Its keys are: ${known}`;
    }
    case "invalid_value":
      return `must be one of: ${issue.values.map(String).join(", ")}`;
    case "too_small":
      return `must ${issue.origin === "number" ? "be" : "have a length of"} at least ${issue.minimum}`;
    case "too_big":
      return `must ${issue.origin === "number" ? "be" : "have a length of"} at most ${issue.maximum}`;
    default:
      return "is not valid";
  }
}

/**
 * Validates a config and returns it. Strings are first trimmed, and converted where the schema
 * expects a number or a boolean. The error names each invalid key and how to fix it.
 * `defineAdapter` calls this for you.
 *
 * @example
 * const schema = adapterConfig({ token: configKey.text("Copy it from the bot's settings.") });
 * parseConfig("pigeon", schema, { token: " abc ", retries: "3" }); // { retries: 3, token: "abc" }
 */
export function parseConfig<Config>(
  owner: string,
  schema: z.core.$ZodType<Config>,
  input: unknown,
): Config {
  const result = z.safeParse(schema, convertInput(schema, input ?? {}), { error: describeIssue });
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => {
    const subject = path.length > 0 ? `the config key "${path.join(".")}"` : "the config";
    return `${subject} ${message.replace(/\.$/, "")}`;
  });
  throw new UniMessageError("config", `${owner}: ${faults.join("; ")}.`);
}
