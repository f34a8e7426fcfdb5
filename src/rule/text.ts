import { isObject, wrongValue } from "../message/invalid.js";
import { NOTHING, Rule } from "./rule.js";

/** One string, or any of several. */
export type Strings = string | readonly string[];

/** How texts are compared. */
export interface CaseOptions {
  readonly ignoreCase?: boolean;
}

/** The strings as a list. */
export function listOf(strings: Strings): readonly string[] {
  const list = [strings].flat();
  for (const one of list) {
    if (typeof one === "string") continue;
    const hint = "For a pattern, use regex().";
    throw wrongValue("A rule's text", "a string", one, isObject(one) ? hint : undefined);
  }
  return list;
}

/**
 * Creates a function that returns the first of `strings` that matches a text, in its original case.
 */
function finder(
  strings: Strings,
  options: CaseOptions | undefined,
  fits: (text: string, wanted: string) => boolean,
): (text: string) => string | undefined {
  if (options !== undefined && !isObject(options)) {
    throw wrongValue("A rule's options", "an object", options, "Several texts go in one list.");
  }
  const fold = (text: string): string => (options?.ignoreCase ? text.toLowerCase() : text);
  const listed = listOf(strings);
  const folded = listed.map(fold);
  return (text) => {
    const given = fold(text);
    return listed[folded.findIndex((wanted) => fits(given, wanted))];
  };
}

/**
 * Creates a rule that matches if the text starts with one of the prefixes. The first one that
 * matches is available as `ctx.state.prefix`.
 *
 * @example
 * const greeting = startsWith(["hello", "hi"], { ignoreCase: true });
 * app.on("message", greeting).handle((ctx) => `${ctx.state.prefix} to you too!`);
 */
export function startsWith(prefixes: Strings, options?: CaseOptions): Rule<{ prefix: string }> {
  const find = finder(prefixes, options, (text, wanted) => text.startsWith(wanted));
  return new Rule(({ text }) => {
    const prefix = find(text);
    return prefix === undefined ? undefined : { prefix };
  });
}

/**
 * Creates a rule that matches if the text ends with one of the suffixes. The first one that matches
 * is available as `ctx.state.suffix`.
 *
 * @example
 * app.on("message", endsWith(["?", "？"])).handle(() => "Good question.");
 */
export function endsWith(suffixes: Strings, options?: CaseOptions): Rule<{ suffix: string }> {
  const find = finder(suffixes, options, (text, wanted) => text.endsWith(wanted));
  return new Rule(({ text }) => {
    const suffix = find(text);
    return suffix === undefined ? undefined : { suffix };
  });
}

/**
 * Creates a rule that matches if the text contains one of the words, even inside a longer word.
 * Case matters. The first word in the list that is found is available as `ctx.state.keyword`.
 *
 * @example
 * app.on("message", keyword("refund", "invoice"))
 *   .handle((ctx) => `Please ask the billing team about your ${ctx.state.keyword}.`);
 */
export function keyword(...words: Strings[]): Rule<{ keyword: string }> {
  const find = finder(words.flat(), undefined, (text, wanted) => text.includes(wanted));
  return new Rule(({ text }) => {
    const word = find(text);
    return word === undefined ? undefined : { keyword: word };
  });
}

/**
 * The texts of an `exactText` rule. The app uses them to avoid treating one as a mistyped command.
 */
export class ExactTexts {
  readonly has: (text: string) => boolean;

  constructor(has: (text: string) => boolean) {
    this.has = has;
  }
}

/**
 * Creates a rule that matches if the whole text equals one of `texts`.
 *
 * @example
 * app.on("message", exactText("ping", { ignoreCase: true })).handle(() => "pong");
 */
export function exactText(texts: Strings, options?: CaseOptions): Rule {
  const find = finder(texts, options, (text, wanted) => text === wanted);
  const entry = new ExactTexts((text) => find(text) !== undefined);
  return new Rule(({ text }) => (find(text) === undefined ? undefined : NOTHING), [entry]);
}

/** What {@link regex} captures. */
export interface RegexState {
  /** The text that matched. */
  matched: string;
  /** The capture groups in order. Index 0 is the first group, not the whole match. */
  captures: (string | undefined)[];
  /** The named groups. */
  groups: Record<string, string | undefined>;
}

/**
 * Creates a rule that matches if the regular expression is found anywhere in the text. The match
 * and its groups are available in `ctx.state`.
 *
 * @example
 * app.on("message", regex(/ticket #(?<id>\d+)/))
 *   .handle((ctx) => `https://example.com/tickets/${ctx.state.groups.id}`);
 */
export function regex(pattern: RegExp | string, flags?: string): Rule<RegexState> {
  if (typeof pattern !== "string" && !(pattern instanceof RegExp)) {
    throw wrongValue("A rule's pattern", "a RegExp or a string", pattern);
  }
  const own = new RegExp(pattern, flags);
  return new Rule(({ text }) => {
    // With the `g` or `y` flag, `lastIndex` would carry over from the previous message.
    own.lastIndex = 0;
    const found = own.exec(text);
    if (!found) return undefined;
    return { matched: found[0], captures: found.slice(1), groups: { ...found.groups } };
  });
}
