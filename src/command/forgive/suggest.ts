import { fold } from "./fold.js";

const LEAST_SIMILARITY = 0.6;

/** Counts insertions, deletions, changes and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_cell, at) => at);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = (above[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const cost = Math.min(changed, (above[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row.push(isSwap ? Math.min(cost, (older[j - 2] ?? 0) + 1) : cost);
    }
    older = above;
    above = row;
  }
  return above[b.length] ?? 0;
}

/** The candidate most like a word, if one is close. Leading dashes are not compared. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const plain = (text: string): string => fold(text.slice(0, 200)).replace(/^-+/, "");
  const typed = plain(word);
  let best: string | undefined;
  let bestScore = 0;
  for (const candidate of candidates) {
    const known = plain(candidate);
    const longer = Math.max(typed.length, known.length);
    // Skip words of very different length, so that long input never reaches the quadratic
    // comparison.
    if (candidate === word || Math.min(typed.length, known.length) < longer * 0.5) continue;
    const score = (longer - editDistance(typed, known)) / longer;
    if (score < LEAST_SIMILARITY || score <= bestScore) continue;
    best = candidate;
    bestScore = score;
  }
  return best;
}
