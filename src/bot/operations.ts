import { asFields } from "../codec/fields.js";
import { UniMessageError } from "../error.js";
import type { BotApi } from "./api.js";
import type { Target } from "./target.js";

/** How the runtime treats one kind of call, on every backend. */
export interface OperationRules {
  /** Completes "A bot cannot …", for the error where a platform lacks it. */
  readonly label: string;
  /** The call waits for earlier calls to the same chat. The chat is its first argument. */
  readonly ordered: boolean;
  /** The call counts towards that chat's rate limit, in addition to the bot's global one. */
  readonly paced: boolean;
  /**
   * Whether to retry when the outcome is unknown. `safe`: retry. `pointless`: do not retry,
   * although it would do no harm. `unsafe`: never retry, not even from another gateway.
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

/** Returns the chat whose queue (`ordered`) or rate limit (`paced`) applies to a call, if any. */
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
