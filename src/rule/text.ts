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

/** Makes a function that gives the first of the strings, as it was listed, that fits a text. */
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

/** Holds if the text starts with one of these, and captures it as `prefix`. */
export function startsWith(prefixes: Strings, options?: CaseOptions): Rule<{ prefix: string }> {
  const find = finder(prefixes, options, (text, wanted) => text.startsWith(wanted));
  return new Rule(({ text }) => {
    const prefix = find(text);
    return prefix === undefined ? undefined : { prefix };
  });
}

/** Holds if the text ends with one of these, and captures it as `suffix`. */
export function endsWith(suffixes: Strings, options?: CaseOptions): Rule<{ suffix: string }> {
  const find = finder(suffixes, options, (text, wanted) => text.endsWith(wanted));
  return new Rule(({ text }) => {
    const suffix = find(text);
    return suffix === undefined ? undefined : { suffix };
  });
}

/** Holds if the text contains one of the words, and captures the first listed as `keyword`. */
export function keyword(...words: Strings[]): Rule<{ keyword: string }> {
  const find = finder(words.flat(), undefined, (text, wanted) => text.includes(wanted));
  return new Rule(({ text }) => {
    const word = find(text);
    return word === undefined ? undefined : { keyword: word };
  });
}

/** The texts of an `exactText` rule. An app does not read one of them as a mistyped command. */
export class ExactTexts {
  readonly has: (text: string) => boolean;

  constructor(has: (text: string) => boolean) {
    this.has = has;
  }
}

/** Holds if the whole text is one of these. */
export function exactText(texts: Strings, options?: CaseOptions): Rule {
  const find = finder(texts, options, (text, wanted) => text === wanted);
  const entry = new ExactTexts((text) => find(text) !== undefined);
  return new Rule(({ text }) => (find(text) === undefined ? undefined : NOTHING), [entry]);
}

/** What {@link regex} captures. */
export interface RegexState {
  /** The text that matched. */
  matched: string;
  /** The groups in order, from the first. */
  captures: (string | undefined)[];
  /** The named groups. */
  groups: Record<string, string | undefined>;
}

/** Holds if the pattern is found anywhere in the text. */
export function regex(pattern: RegExp | string, flags?: string): Rule<RegexState> {
  if (typeof pattern !== "string" && !(pattern instanceof RegExp)) {
    throw wrongValue("A rule's pattern", "a RegExp or a string", pattern);
  }
  const own = new RegExp(pattern, flags);
  return new Rule(({ text }) => {
    // A global or sticky pattern would go on from where the last message left it.
    own.lastIndex = 0;
    const found = own.exec(text);
    if (!found) return undefined;
    return { matched: found[0], captures: found.slice(1), groups: { ...found.groups } };
  });
}
