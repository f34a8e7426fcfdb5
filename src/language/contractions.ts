/** How to split a contraction such as "can't": the offset, and the normal form of each half. */
export type Contraction = readonly [cut: number, first: string, second: string];

const STEMS = new Map([
  ["ca", "can"],
  ["wo", "will"],
  ["sha", "shall"],
  ["ai", "is"],
]);

const CLITICS = new Map([
  ["n't", "not"],
  ["'m", "am"],
  ["'re", "are"],
  ["'ve", "have"],
  ["'ll", "will"],
  ["'d", "would"],
  ["'s", "'s"],
]);

/** After these, `'s` is a verb and never a possessive. */
const BEFORE_IS = /^(?:it|he|she|that|there|here|what|who|where|when|why|how)$/;

/** Splits a lower-case word at its apostrophe, if it has a clitic. */
export function splitClitic(word: string): Contraction | undefined {
  const cut = word.endsWith("n't") ? word.length - 3 : word.lastIndexOf("'");
  const second = cut > 0 ? CLITICS.get(word.slice(cut)) : undefined;
  if (second === undefined) return undefined;
  const stem = word.slice(0, cut);
  if (second === "not") return [cut, STEMS.get(stem) ?? stem, second];
  if (second !== "'s") return [cut, stem, second];
  return [cut, stem, stem === "let" ? "us" : BEFORE_IS.test(stem) ? "is" : second];
}

/**
 * Contractions that are often typed without the apostrophe. Those that would then be another common
 * word, such as "well" for "we'll", are left out.
 */
const OFTEN_BARE = `don't doesn't didn't can't won't isn't aren't wasn't weren't hasn't haven't hadn't
  couldn't shouldn't wouldn't ain't i'm i've you're you've they're they've that's what's there's
  where's who's how's he's she's`;

/** The contractions that are typed with no apostrophe. */
export const BARE_CONTRACTIONS = new Map<string, Contraction | undefined>([
  ...OFTEN_BARE.split(/\s+/).map((word) => [word.replace("'", ""), splitClitic(word)] as const),
  ["cannot", [3, "can", "not"]],
  ["gonna", [3, "going", "to"]],
  ["wanna", [3, "want", "to"]],
  ["gotta", [3, "got", "to"]],
]);
