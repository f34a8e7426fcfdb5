import { isPending, Rule, type RuleScope } from "../rule/rule.js";
import type { Captures } from "./captures.js";
import { type Compiled, compile } from "./compile.js";
import { Contest, type LanguageContestant } from "./contest.js";
import type { LanguageDefinition } from "./definition.js";
import type { Winner } from "./ranking.js";
import type { LanguageOptions } from "./router.js";
import type { Analyser } from "./sentence.js";

class RuleEntry implements LanguageContestant {
  readonly rule: Compiled;
  readonly analyser: Analyser | undefined;

  constructor(rule: Compiled, analyser: Analyser | undefined) {
    this.rule = rule;
    this.analyser = analyser;
  }
}

/**
 * Caches the ranking for each list of rules. The app creates a new list when a matcher is added or
 * removed.
 */
const contests = new WeakMap<RuleScope["contest"], Contest>();

function contestOn({ contest: registered }: RuleScope): Contest {
  let contest = contests.get(registered);
  if (!contest) {
    const entries = new Set(registered.map(({ entry }) => entry));
    contest = new Contest([...entries].filter((entry) => entry instanceof RuleEntry));
    contests.set(registered, contest);
  }
  return contest;
}

/** Makes a misspelled field a compile error. Type inference alone would accept it. */
type NoOtherFields<Definition> = Record<Exclude<keyof Definition, keyof LanguageDefinition>, never>;

/**
 * Creates a rule that matches if a sentence of the message fits the definition, and no other
 * language rule of the app fits better. The text of each slot is available in `ctx.state`.
 *
 * @throws A `UniMessageError` that lists every fault in the definition.
 * @example
 * app.on("message", language({ pattern: "restart {target,NN=[server,cluster]}" }))
 *   .handle((ctx) => `Restarting the ${ctx.state.target}.`);
 */
export function language<const Definition extends LanguageDefinition>(
  definition: Definition & NoOtherFields<Definition>,
  options?: LanguageOptions,
): Rule<Captures<Definition>>;
export function language(definition: LanguageDefinition, options: LanguageOptions = {}): Rule {
  const entry = new RuleEntry(compile(definition), options.analyser);
  const capturesOf = (winner: Winner<LanguageContestant> | undefined) =>
    winner?.entrant === entry ? { ...winner.captures } : undefined;
  let alone: Contest | undefined;

  function contestFor(scope: RuleScope): Contest {
    const shared = contestOn(scope);
    if (shared.has(entry)) return shared;
    // This rule is not registered with a matcher, so it does not compete with other rules.
    alone ??= new Contest([entry]);
    return alone;
  }

  return new Rule(
    (scope) => {
      const contest = contestFor(scope);
      const outcome = scope.once(contest, () => contest.decide(scope.message));
      return isPending(outcome) ? outcome.then(capturesOf) : capturesOf(outcome);
    },
    [entry],
  );
}
