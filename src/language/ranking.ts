import { english, untagged } from "./analyse.js";
import type { Compiled } from "./compile.js";
import { lineOf } from "./fit.js";
import { match } from "./match.js";
import type { Analyser, Sentence } from "./sentence.js";

/** Any object that has a compiled rule and can therefore be ranked. */
export interface Entrant {
  readonly rule: Compiled;
}

/** The entry whose rule matched best, with the sentence that matched and the captures. */
export interface Winner<E extends Entrant> {
  readonly entrant: E;
  readonly sentence: Sentence;
  readonly captures: Record<string, string>;
}

/** A sort comparator: rules with slots come first, and then rules of higher rank. */
export function byRank({ rule: a }: Entrant, { rule: b }: Entrant): number {
  return Number(a.slots.length === 0) - Number(b.slots.length === 0) || b.rank - a.rank;
}

/**
 * Returns a set of words of which a matching sentence must contain one, if the rule has such a set.
 */
function keyWords({ slots }: Compiled): ReadonlySet<string> | undefined {
  return slots.find(({ words, phrases }) => words && phrases.length === 0)?.words;
}

/**
 * An immutable list of rules in the order in which they are tried. An index by required word lets
 * most rules be skipped.
 */
export class Ranking<E extends Entrant> {
  /** The default analyser for these rules. It loads the model only if a rule needs it. */
  readonly analyser: Analyser;
  readonly #entrants: readonly E[];
  readonly #byWord = new Map<string, number[]>();
  readonly #always: number[] = [];

  /** `entrants` must be in registration order. Of two rules of equal rank, the newer one wins. */
  constructor(entrants: readonly E[]) {
    this.#entrants = entrants.toReversed().sort(byRank);
    this.analyser = entrants.some(({ rule }) => rule.needsTagger) ? english : untagged;
    for (const [place, { rule }] of this.#entrants.entries()) {
      const words = keyWords(rule);
      if (!words) this.#always.push(place);
      for (const word of words ?? []) {
        const places = this.#byWord.get(word);
        if (places) places.push(place);
        else this.#byWord.set(word, [place]);
      }
    }
  }

  /** The best-ranked rule that matches any sentence, with the first sentence that it matches. */
  best(text: string, sentences: readonly Sentence[]): Winner<E> | undefined {
    let winner: Winner<E> | undefined;
    let bestPlace = this.#entrants.length;
    for (const sentence of sentences) {
      if (sentence.tokens.length === 0) continue;
      const line = lineOf(text, sentence.tokens);
      for (const places of this.#candidates(sentence, line.folded)) {
        for (const place of places) {
          const entrant = this.#entrants[place];
          if (place >= bestPlace || !entrant) break;
          const captures = match(entrant.rule, sentence, line);
          if (!captures) continue;
          winner = { entrant, sentence, captures };
          bestPlace = place;
        }
      }
    }
    return winner;
  }

  #candidates({ tokens }: Sentence, folded: readonly string[]): number[][] {
    const lists: number[][] = [];
    for (let index = 0; index < tokens.length; index++) {
      const normal = tokens[index]?.normal ?? "";
      const written = folded[index] ?? "";
      const places = this.#byWord.get(normal);
      if (places && !lists.includes(places)) lists.push(places);
      const others = written === normal ? undefined : this.#byWord.get(written);
      if (others && !lists.includes(others)) lists.push(others);
    }
    lists.push(this.#always);
    return lists;
  }
}
