import { collect } from "../content.js";
import { Media } from "../factories.js";
import { isObject, wrongValue } from "../invalid.js";
import type { MessageLike, Segment, SegmentType } from "../segment.js";

/**
 * What `transform` does with a segment: `true` or `undefined` keeps it, `false` removes it, and
 * content replaces it.
 */
export type Verdict = boolean | undefined | MessageLike;

type Rule<S, Result> = Verdict | ((segment: S) => Result);

/** One function for all segments, or a rule for each type. `media` covers the media types not listed. */
export type TransformRules<Result = Verdict> =
  | ((segment: Segment) => Result)
  | ({ readonly [Type in SegmentType]?: Rule<Extract<Segment, { type: Type }>, Result> } & {
      readonly media?: Rule<Media, Result>;
    });

function evaluate(segment: Segment, rules: unknown): unknown {
  if (typeof rules === "function") return rules(segment);
  if (!isObject(rules)) throw wrongValue("Transform rules", "a function or an object", rules);
  const rule = rules[segment.type] ?? (Media.is(segment) ? rules.media : undefined);
  return typeof rule === "function" ? rule(segment) : rule;
}

function apply(verdict: unknown, segment: Segment, into: Segment[]): void {
  if (verdict === true || verdict === undefined) into.push(segment);
  else if (verdict !== false) collect(verdict, into);
}

/** Applies the rules to each segment. Quoted and forwarded messages are not entered. */
export function transform(segments: readonly Segment[], rules: TransformRules): Segment[] {
  const result: Segment[] = [];
  for (const segment of segments) apply(evaluate(segment, rules), segment, result);
  return result;
}

/** Like {@link transform}, but awaits each rule before it goes on to the next segment. */
export async function transformAsync(
  segments: readonly Segment[],
  rules: TransformRules<Verdict | PromiseLike<Verdict>>,
): Promise<Segment[]> {
  const result: Segment[] = [];
  // Iterate over a copy, because segments may be appended while a rule is awaited.
  for (const segment of [...segments]) apply(await evaluate(segment, rules), segment, result);
  return result;
}
