import type { NodeModel } from "../../command/define/model.js";
import { alike, isInvisible, skipBlank } from "../../command/forgive/fold.js";
import { inputSegments } from "../../command/parse/cursor.js";
import type { Segment, Text } from "../../message/segment.js";
import { sliceText } from "../../message/style.js";
import { type Hit, LooseIndex } from "../../rule/loose-index.js";
import type { CommandSyntax } from "../../rule/rule.js";
import { simpleNames, spellings } from "../../rule/simple-command.js";
import { ExactTexts } from "../../rule/text.js";
import type { MatcherEntry } from "../matcher/entry.js";
import type { IncomingEvent } from "./incoming-event.js";

/** One prefix and name with which a command can begin, spelt as in its definition. */
interface CommandStart {
  readonly text: string;
  readonly matcher: MatcherEntry;
}

/** A command that a message may mean, and the message with that command's own spelling. */
export interface PossibleCommand extends CommandStart {
  readonly input: readonly Segment[];
}

/** A typed command name that is too ambiguous to run. The user gets a hint instead. */
export interface UnclearName {
  readonly typed: string;
  readonly readings: readonly PossibleCommand[];
  /** It has no prefix, so the message may be ordinary conversation. */
  readonly bare: boolean;
}

const CLOSING = /^[.。．｡।۔!！][\s\p{Cf}]*$/u;
/** Punctuation after a name, with which the message may still be about the command. */
const PUNCTUATION = /^(?:[.。．!！?？,:;…~～]+(?=\s|$)|[，：；。])/;
const SIGN = /[\p{P}\p{S}] ?/uy;

/** Tells whether a text begins with a letter or digit, and so with no prefix such as "/". */
export function isWordy(text: string): boolean {
  return /^[\s\p{Cf}]*[\p{L}\p{N}]/u.test(text);
}

/** `/db.dump` and so on, for every subcommand at any depth. */
function dotted(head: string, node: NodeModel): string[] {
  return node.subcommands.flatMap((sub) =>
    sub.names.flatMap((name, at) => [
      `${head}.${name}`,
      ...(at === 0 ? dotted(`${head}.${name}`, sub) : []),
    ]),
  );
}

function spellingsOf({ command, guard }: MatcherEntry, syntax: CommandSyntax): string[] {
  if (!command) {
    const names = simpleNames(guard?.entries ?? []);
    return names.flatMap((name) => spellings(name, syntax)).map(({ rawCommand }) => rawCommand);
  }
  const { heads, starts } = command.route;
  return [...heads, ...heads.flatMap((head) => dotted(head, command.model)), ...starts];
}

/** The offset after a name and any invisible characters that directly follow it. */
function endOfName({ text }: Text, end: number): number {
  let at = end;
  while (isInvisible(text.charCodeAt(at))) at++;
  return at;
}

/** Replaces the text up to `end` with each spelling, and keeps those that a command recognizes. */
function readingsOf(
  values: readonly CommandStart[],
  [, ...others]: readonly Segment[],
  first: Text,
  end: number,
): PossibleCommand[] {
  const tail = sliceText(first, end);
  return values.flatMap(({ text, matcher }) => {
    // "Testing" is no misspelling of a command "test" that has no prefix.
    if (isWordy(text) && /^[a-z]{2}$/i.test(text.slice(-1) + tail.text.charAt(0))) return [];
    const input = inputSegments([text, tail, others]);
    return matcher.command?.recognises(input) === false ? [] : [{ text, matcher, input }];
  });
}

/** Finds the intended command when its prefix and name were not typed exactly as defined. */
export class Respeller {
  readonly #index = new LooseIndex<CommandStart>();
  /** The names of the `fuzzy` commands, without a prefix. */
  #bare: LooseIndex<CommandStart> | undefined;
  readonly #exactTexts: readonly ExactTexts[];

  constructor(matchers: readonly MatcherEntry[], syntax: CommandSyntax) {
    const entries = matchers.flatMap(({ guard }) => guard?.entries ?? []);
    this.#exactTexts = entries.filter((entry) => entry instanceof ExactTexts);
    for (const matcher of matchers) {
      for (const text of new Set(spellingsOf(matcher, syntax))) {
        this.#index.add(text, { text, matcher });
      }
      const model = matcher.command?.model;
      if (!model?.settings.fuzzy || model.prefixes.includes("")) continue;
      const [prefix] = model.prefixes;
      for (const name of prefix ? model.names : []) {
        this.#bare ??= new LooseIndex();
        this.#bare.add(name, { text: prefix + name, matcher });
      }
    }
  }

  /**
   * Corrects the command name in the event's input, and returns whether it did. If the name is
   * ambiguous, it marks the event as unclear instead. `exact` lists the matchers that the
   * uncorrected input reaches. If one of them recognizes the name, nothing changes.
   */
  respell(incoming: IncomingEvent, exact: readonly MatcherEntry[]): boolean {
    const { input } = incoming;
    const first = input[0];
    if (first?.type !== "text") return false;
    const start = skipBlank(first.text, 0);
    const hits = this.#index.find(first.text, start);
    if (hits) {
      if (this.#isExact(incoming, exact, first.text.trimStart(), hits)) return false;
      for (const hit of hits)
        if (this.#useHit(incoming, first, start, hit)) return !incoming.isUnclear;
    }
    if (this.#bare) markUnclear(incoming, missingPrefix(incoming, first, start, this.#bare));
    return false;
  }

  #isExact(
    incoming: IncomingEvent,
    exact: readonly MatcherEntry[],
    text: string,
    hits: readonly Hit<CommandStart>[],
  ): boolean {
    const isSimple = (one: CommandStart): boolean =>
      !one.matcher.command && text.startsWith(one.text);
    return (
      exact.some(({ command }) => command?.recognises(incoming.input)) ||
      hits.some(({ values }) => values.some(isSimple)) ||
      this.#exactTexts.some((entry) => entry.has(incoming.text))
    );
  }

  /** Corrects the input or prepares a hint from one index hit. Returns false if it did neither. */
  #useHit(
    incoming: IncomingEvent,
    first: Text,
    start: number,
    { end, values }: Hit<CommandStart>,
  ): boolean {
    const { input } = incoming;
    const typed = first.text.slice(start, end);
    const after = endOfName(first, end);
    const tail = first.text.slice(after);
    const closes = CLOSING.test(tail) && !input.slice(1).some(({ type }) => type === "text");
    const found = readingsOf(values, input, first, closes ? first.text.length : after);
    const readings = alike(typed, found, ({ text }) => text);
    const [best] = readings;
    if (best) {
      // Two aliases of one command, such as "qr" and "QR", are no ambiguity.
      const isReached = ({ matcher }: PossibleCommand): boolean =>
        readings.some((one) => one.matcher === matcher && one.text === best.text);
      if (readings.every(isReached)) incoming.correct(best.input);
      else if (isWordy(typed) && !incoming.toMe) return false;
      else markUnclear(incoming, { typed, readings, bare: false });
      return true;
    }
    const [marks] = PUNCTUATION.exec(tail) ?? [];
    if (!marks || isWordy(typed)) return false;
    const isSentence = /^\s+\S/.test(tail.slice(marks.length));
    if (isSentence && !incoming.toMe) return false;
    const meant = readingsOf(values, [first], first, first.text.length);
    if (meant.length > 0)
      markUnclear(incoming, { typed: typed + marks, readings: meant, bare: false });
    return meant.length > 0;
  }
}

/** Finds a command name that was addressed to the bot with no prefix, or with the wrong one. */
function missingPrefix(
  incoming: IncomingEvent,
  first: Text,
  start: number,
  names: LooseIndex<CommandStart>,
): UnclearName | undefined {
  SIGN.lastIndex = start;
  const [hit] = names.find(first.text, SIGN.test(first.text) ? SIGN.lastIndex : start) ?? [];
  if (!hit || !incoming.toMe) return undefined;
  const after = endOfName(first, hit.end);
  const isAlone = /^[\s\p{P}]*$/u.test(first.text.slice(after));
  const readings = readingsOf(
    hit.values,
    incoming.input,
    first,
    isAlone ? first.text.length : after,
  )
    // A sentence that only begins with the name is conversation.
    .filter(
      ({ matcher, input }) => isAlone || matcher.command?.parse(input, { dry: true }).matched,
    );
  const typed = first.text.slice(start, hit.end);
  return readings.length > 0 ? { typed, readings, bare: true } : undefined;
}

/** For each event that `isUnclear`, what its name may mean. */
export const unclearNames = new WeakMap<IncomingEvent, UnclearName>();

function markUnclear(incoming: IncomingEvent, name: UnclearName | undefined): void {
  incoming.isUnclear = name !== undefined;
  if (name) unclearNames.set(incoming, name);
}
