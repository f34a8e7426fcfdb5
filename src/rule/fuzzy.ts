import { UniMessageError } from "../error.js";
import { Rule } from "./rule.js";
import { listOf, type Strings } from "./text.js";

/**
 * Counts matching characters by the Ratcliff/Obershelp algorithm: finds the longest common
 * substring, then recurses on both sides of it.
 */
function matching(a: readonly string[], b: readonly string[]): number {
  let size = 0;
  let endA = 0;
  let endB = 0;
  let above = new Uint32Array(b.length + 1);
  let row = new Uint32Array(b.length + 1);
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const run = a[i - 1] === b[j - 1] ? (above[j - 1] ?? 0) + 1 : 0;
      row[j] = run;
      if (run > size) [size, endA, endB] = [run, i, j];
    }
    [above, row] = [row, above];
  }
  if (size === 0) return 0;
  const before = matching(a.slice(0, endA - size), b.slice(0, endB - size));
  return before + size + matching(a.slice(endA), b.slice(endB));
}

/**
 * Creates a rule that matches if the text is similar to one of `texts`. The similarity is twice the
 * number of matching characters, divided by the total length of both texts. It must be at least
 * `min`. The best similarity is available as `ctx.state.fuzzyRatio`.
 *
 * @example
 * // This also matches "good mornin" and "god morning".
 * app.on("message", fuzzyText("good morning", 0.8)).handle(() => "Morning!");
 */
export function fuzzyText(texts: Strings, min = 0.7): Rule<{ fuzzyRatio: number }> {
  if (!(min > 0 && min <= 1)) {
    throw new UniMessageError(
      "invalid",
      `fuzzyText needs a ratio above 0 and up to 1, not ${min}.`,
    );
  }
  const wanted = listOf(texts).map((text) => [...text]);
  return new Rule(({ text }) => {
    const given = [...text];
    let fuzzyRatio = 0;
    for (const one of wanted) {
      const total = one.length + given.length;
      // Skip if the lengths differ too much to reach `min`. This keeps long messages out of the
      // quadratic comparison.
      if (total === 0 || (2 * Math.min(one.length, given.length)) / total < min) continue;
      fuzzyRatio = Math.max(fuzzyRatio, (2 * matching(given, one)) / total);
    }
    return fuzzyRatio >= min ? { fuzzyRatio } : undefined;
  });
}
