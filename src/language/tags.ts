// biome-ignore format: one line per family
const TAGS = [
  "NN", "NNS", "NNP", "NNPS", "PRP", "PRP$", "EX",
  "VB", "VBD", "VBG", "VBN", "VBP", "VBZ", "MD",
  "JJ", "JJR", "JJS", "RB", "RBR", "RBS",
  "DT", "PDT", "CD", "IN", "TO", "RP", "CC", "POS",
  "WDT", "WP", "WP$", "WRB",
  "UH", "EM", "FW", "LS", "SYM",
  ".", ",", ":", "(", ")", "``", "''", "#", "$",
] as const;

const ALIASES = { PP: "PRP", PP$: "PRP$", "-LRB-": "(", "-RRB-": ")" } as const;

/** A part of speech: the Penn Treebank set, and `EM` for an emoticon or emoji. */
export type Tag = (typeof TAGS)[number];

/** A tag as it may be written in a rule, including aliases such as `PP` for `PRP`. */
export type TagName = Tag | keyof typeof ALIASES;

const BY_NAME = new Map<unknown, Tag>([
  ...TAGS.map((tag) => [tag, tag] as const),
  ...Object.entries(ALIASES),
]);

/** The tag that a rule means by this name, if there is one. */
export function tagNamed(name: unknown): Tag | undefined {
  return BY_NAME.get(name);
}
