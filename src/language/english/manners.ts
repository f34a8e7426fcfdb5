import type { Attributes, SentenceType } from "../sentence.js";
import type { Tagging } from "./penn.js";
import { tableOf } from "./words.js";

/** Weights of polite and impolite words, in log-odds. `a+b` means the word `a` followed by `b`. */
const CUES = tableOf([
  [2, "thanks thank thx ty appreciate appreciated grateful cheers"],
  [1.4, "sorry apologies apologize apologise pardon excuse+me forgive kindly congratulations"],
  [1.2, "please pls plz could+you would+you you+mind wondering"],
  [0.8, "hi hello hey dear greetings welcome great nice good excellent awesome glad happy"],
  [0.5, "can+you could+we can+we shall+we may+i could+i can+i you+could help possible chance"],
  [0.4, "perhaps maybe possibly might willing interested suggestions thoughts ideas advice"],
  [0.2, "i we"],
  [-0.4, "not no never really even actually exactly still what so wrong"],
  [-0.8, "why did+you are+you you+are you+should you+must you+need seriously"],
  [-1.6, "shut+up stupid idiot idiots moron dumb useless nonsense ridiculous pathetic loser liar"],
]);

/** The starting log-odds. A sentence with no cue scores slightly below 0.5 for politeness. */
const PLAIN = -0.3;
const BARE_ORDER = -0.4;
const PROFANITY = -3;

const PAIRS = new Map<string, Map<string, number>>();
for (const [cue, weight] of CUES) {
  const [first = "", second] = cue.split("+");
  if (second) PAIRS.set(first, (PAIRS.get(first) ?? new Map()).set(second, weight));
}

/** Profanity scores. Only whole words match, so "class" and "Scunthorpe" do not count. */
const CURSES = tableOf([
  [
    0.9,
    "fuck fucks fucked fucker fuckers fucking fuckin fck fuk motherfucker motherfucking cunt cunts",
  ],
  [0.7, "shit shits shitty shitting bullshit shithead asshole assholes arsehole bitch bitches"],
  [0.7, "bastard bastards dickhead twat wanker whore slut cocksucker stfu gtfo"],
  [0.5, "ass arse dumbass jackass piss pissed prick bollocks goddamn goddammit douchebag wtf ffs"],
  [0.3, "damn damned dammit damnit crap crappy hell bloody bugger frigging freaking"],
]);

/** How a word affects the politeness and profanity scores. */
export interface Manner {
  readonly courtesy: number;
  /** The weights of the two-word cues that start with this word, keyed by the second word. */
  readonly pairs: ReadonlyMap<string, number> | undefined;
  readonly profanity: number;
}

/** Looks up a word's weights. Returns `undefined` for most words, which have none. */
export function mannerOf(normal: string): Manner | undefined {
  const courtesy = CUES.get(normal) ?? 0;
  const pairs = PAIRS.get(normal);
  const profanity = CURSES.get(normal) ?? 0;
  return courtesy || pairs || profanity ? { courtesy, pairs, profanity } : undefined;
}

/** Scores courtesy and profanity from word lists. */
export function mannersOf(
  { tokens, words }: Tagging,
  type: SentenceType,
): Pick<Attributes, "politeness" | "dirtiness"> {
  let odds = type === "imperative" ? PLAIN + BARE_ORDER : PLAIN;
  let clean = 1;
  for (let index = 0; index < words.length; index++) {
    const manner = words[index]?.manner;
    if (!manner) continue;
    const weight = manner.courtesy + (manner.pairs?.get(words[index + 1]?.normal ?? "") ?? 0);
    // Negation cancels a weak cue ("not good"), but not a strong one ("no thanks").
    if (!(tokens[index]?.negated && weight > 0 && weight < 1)) odds += weight;
    clean *= 1 - manner.profanity;
  }
  const dirtiness = Math.round((1 - clean) * 1000) / 1000;
  return { politeness: 1 / (1 + Math.exp(-odds - PROFANITY * dirtiness)), dirtiness };
}
