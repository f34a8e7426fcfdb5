import type { Compiled } from "./compile.js";
import { nextFit, overridesTagger, type PreparedSentence, type Span, textIn } from "./fit.js";
import type { Sentence } from "./sentence.js";
import type { CompiledSlot } from "./slot.js";

/**
 * Tells whether the sentence starts with a verb that the rule lists and the tagger missed. It then
 * counts as imperative.
 */
function ordersByOwnVerb({ type, slots }: Compiled, sentence: Sentence): boolean {
  if (type !== "imperative" || sentence.type !== "declarative") return false;
  return slots.some((slot) => overridesTagger(slot, sentence.tokens, 0));
}

function attributesPass(rule: Compiled, sentence: Sentence): boolean {
  if (rule.tense && rule.tense !== sentence.tense) return false;
  if (rule.sentiment && rule.sentiment !== sentence.sentiment) return false;
  for (const { score, least } of rule.minimums) {
    const value = sentence[score] ?? 0;
    // `least` is within 0.01 to 1, so this is the same as comparing the clamped score.
    if (!((score === "degree" ? Math.abs(value) : value) >= least)) return false;
  }
  return !rule.type || rule.type === sentence.type || ordersByOwnVerb(rule, sentence);
}

function bindInOrder(slots: readonly CompiledSlot[], line: PreparedSentence): Span[] | undefined {
  const spans: Span[] = [];
  let start = 0;
  for (const slot of slots) {
    const span = nextFit(slot, line, start);
    if (!span) return undefined;
    spans.push(span);
    start = span.to;
  }
  return spans;
}

function overlaps(span: Span, others: readonly Span[]): boolean {
  return others.some((other) => span.from < other.to && other.from < span.to);
}

/**
 * Gives each slot a span that overlaps no other, by backtracking. `failed` memoizes the states that
 * have no solution.
 */
function assign(choices: readonly Span[][], taken: Span[], failed: Set<string>): boolean {
  const own = choices[taken.length];
  if (!own) return true;
  const later = choices.slice(taken.length);
  const inTheWay = taken.filter((span) => later.some((spans) => overlaps(span, spans)));
  const state = `${taken.length}:${inTheWay.map(({ from, to }) => `${from}-${to}`).sort()}`;
  if (failed.has(state)) return false;
  for (const span of own) {
    if (overlaps(span, taken)) continue;
    taken.push(span);
    if (assign(choices, taken, failed)) return true;
    taken.pop();
  }
  failed.add(state);
  return false;
}

function bindInAnyOrder(
  slots: readonly CompiledSlot[],
  line: PreparedSentence,
): Span[] | undefined {
  const taken: Span[] = [];
  let clash = false;
  for (const slot of slots) {
    const span = nextFit(slot, line, 0);
    if (!span) return undefined;
    clash ||= overlaps(span, taken);
    taken.push(span);
  }
  if (!clash) return taken;

  // The other slots can overlap only a limited number of a slot's matches, so it is enough to
  // collect that many.
  const widths = slots.flatMap(({ phrases }) => phrases.map((phrase) => phrase.length));
  const enough = slots.length * (2 * Math.max(1, ...widths) - 1);
  const choices = slots.map((slot) => {
    const spans: Span[] = [];
    for (let span = nextFit(slot, line, 0); span; span = nextFit(slot, line, span.from + 1)) {
      if (spans.push(span) === enough && !slot.multiple) break;
    }
    return spans;
  });
  taken.length = 0;
  return assign(choices, taken, new Set()) ? taken : undefined;
}

/** The captures of a rule in a sentence, or nothing if it does not match. */
export function match(
  rule: Compiled,
  sentence: Sentence,
  line: PreparedSentence,
): Record<string, string> | undefined {
  if (!attributesPass(rule, sentence)) return undefined;
  const spans = rule.ordered ? bindInOrder(rule.slots, line) : bindInAnyOrder(rule.slots, line);
  if (!spans) return undefined;
  const captures: Record<string, string> = {};
  for (const [index, { from, to }] of spans.entries()) {
    const name = rule.slots[index]?.name;
    if (name !== undefined) captures[name] = textIn(line, from, to);
  }
  return captures;
}
