import { asFields } from "../codec/fields.js";
import { UniMessageError } from "../error.js";
import type { BotApi } from "./api.js";
import type { Target } from "./target.js";

/** How the runtime treats one kind of call, on every backend. */
export interface OperationRules {
  /** Completes "A bot cannot …", for the error where a platform lacks it. */
  readonly label: string;
  /** It waits for the earlier calls of the chat that is its first argument. */
  readonly ordered: boolean;
  /** It counts towards that chat's rate limit, beside the bot's global one. */
  readonly paced: boolean;
  /**
   * What to do when it is not known whether the platform acted. `safe`: try again. `pointless`: do
   * not, though it would do no harm. `unsafe`: never, not even from another gateway.
   */
  readonly repeat: "safe" | "pointless" | "unsafe";
}

/**
 * Every operation that is one call of a {@link BotApi} method. Sends, edits and downloads are not
 * here, as they carry files.
 *
 * To add one: add its row here, its optional method to `BotApi`, a method of `Bot` that calls
 * `sender.invoke`, and a step to the conformance suite. It is then queued, paced and retried, and
 * works in a cluster and in `testChat`. Its arguments and result may hold JSON, bytes, dates and messages.
 */
export const OPERATIONS = {
  recall: { label: "recall messages", ordered: true, paced: false, repeat: "safe" },
  react: { label: "react to messages", ordered: true, paced: false, repeat: "safe" },
  typing: { label: "show typing", ordered: false, paced: false, repeat: "pointless" },
  call: { label: "make raw calls", ordered: false, paced: false, repeat: "unsafe" },
} as const satisfies Partial<Record<keyof BotApi, OperationRules>>;

export type OperationName = keyof typeof OPERATIONS;
export type ArgumentsOf<Name extends OperationName> = Parameters<NonNullable<BotApi[Name]>>;
export type ResultOf<Name extends OperationName> = Awaited<ReturnType<NonNullable<BotApi[Name]>>>;

export function isOperation(name: string): name is OperationName {
  return Object.hasOwn(OPERATIONS, name);
}

/** The chat behind whose earlier calls an operation waits, or within whose rates it runs. */
export function chatOf(
  name: OperationName,
  rule: "ordered" | "paced",
  [first]: readonly unknown[],
): Target | undefined {
  const rules: OperationRules = OPERATIONS[name];
  return rules[rule] && isTarget(first) ? first : undefined;
}

function isTarget(value: unknown): value is Target {
  return typeof asFields(value).id === "string";
}

/** The error for an operation that a platform, or this account on it, does not have. */
export function unsupported(
  platform: string,
  name: OperationName | "edit",
  hint?: string,
): UniMessageError {
  const label = name === "edit" ? "edit messages" : OPERATIONS[name].label;
  return new UniMessageError("unsupported", `${platform}: a bot cannot ${label}.`, { hint });
}
