import type { MessageLike } from "../message/segment.js";
import { byRank, type Entrant, Ranking, type Winner } from "./ranking.js";
import type { Analyser, Sentence } from "./sentence.js";
import { textOf } from "./text.js";

/** A language rule that is registered on an app, with its custom analyser if it has one. */
export interface LanguageContestant extends Entrant {
  readonly analyser: Analyser | undefined;
}

/** The rule that matched best, if any. It is a promise only if an analyser returned a promise. */
export type ContestResult =
  Winner<LanguageContestant> | undefined | Promise<Winner<LanguageContestant> | undefined>;

/**
 * Picks the best match among the language rules of one app. Rules are grouped by analyser, so that
 * each analyser reads a message only once.
 */
export class Contest {
  /** The position of each rule in the order in which rules are tried. */
  readonly #places: ReadonlyMap<LanguageContestant, number>;
  readonly #groups: {
    readonly analyser: Analyser;
    readonly ranking: Ranking<LanguageContestant>;
  }[];

  /**
   * `contestants` must be in registration order. Of two rules of equal rank, the newer one wins.
   */
  constructor(contestants: readonly LanguageContestant[]) {
    const order = contestants.toReversed().sort(byRank);
    this.#places = new Map(order.map((contestant, place) => [contestant, place]));
    this.#groups = [...new Set(contestants.map(({ analyser }) => analyser))].map((own) => {
      const ranking = new Ranking(contestants.filter(({ analyser }) => analyser === own));
      return { analyser: own ?? ranking.analyser, ranking };
    });
  }

  has(contestant: LanguageContestant): boolean {
    return this.#places.has(contestant);
  }

  decide(message: MessageLike): ContestResult {
    const text = textOf(message);
    if (text === undefined) return undefined;
    const analyses = this.#groups.map(({ analyser }) => analyser.analyse(text));
    if (analyses.every(isReady)) return this.#best(text, analyses);
    return Promise.all(analyses).then((ready) => this.#best(text, ready));
  }

  #best(
    text: string,
    analyses: readonly (readonly Sentence[])[],
  ): Winner<LanguageContestant> | undefined {
    let best: Winner<LanguageContestant> | undefined;
    let bestPlace = this.#places.size;
    for (const [index, { ranking }] of this.#groups.entries()) {
      const winner = ranking.best(text, analyses[index] ?? []);
      const place = winner && this.#places.get(winner.entrant);
      if (place === undefined || place > bestPlace) continue;
      best = winner;
      bestPlace = place;
    }
    return best;
  }
}

function isReady(analysis: ReturnType<Analyser["analyse"]>): analysis is readonly Sentence[] {
  return !("then" in analysis);
}
