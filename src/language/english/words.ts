import type { Tag } from "../tags.js";

/** Builds a set from a space-separated list of words. */
export function setOf(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}

/**
 * Builds a map from `[value, "space-separated words"]` pairs. Each word maps to its list's value.
 */
export function tableOf<Value>(lists: readonly (readonly [Value, string])[]): Map<string, Value> {
  return new Map(
    lists.flatMap(([value, words]) => [...setOf(words)].map((word) => [word, value] as const)),
  );
}

/** Words whose tag does not depend on the tagger. */
export const FIXED_TAGS = tableOf<Tag>([
  ["DT", "the a an this these those every each some any another all both no either neither"],
  ["PRP", "i me you u he him she it we us they them ya em mine yours ours theirs hers"],
  ["PRP", "myself yourself himself herself itself ourselves yourselves themselves"],
  ["PRP$", "my your ur his her its our their"],
  ["NN", "something anything nothing everything someone anyone everyone none"],
  ["NN", "somebody anybody nobody everybody today tomorrow yesterday tonight"],
  ["MD", "can could will would shall should may might must ought"],
  ["CC", "and or but nor &"],
  ["TO", "to"],
  ["IN", "of than because if whether unless although"],
  ["RB", "not here"],
  ["WP", "who whom what whoever"],
  ["WP$", "whose"],
  ["WDT", "which whichever whatever"],
  ["WRB", "when where why how whenever wherever"],
  ["VBZ", "is has does"],
  ["VBP", "am are"],
  ["VBD", "was were did"],
  ["VB", "be"],
  ["VBN", "been"],
  ["VBG", "being"],
  ["JJR", "more less fewer better worse"],
  ["JJS", "most least best worst"],
  ["UH", "please pls plz hi hello hey yes yeah yep nope oh ah uh um wow lol ok okay oops hmm yo"],
  [".", "."],
  [",", ","],
  [":", ": ; - -- --- – — ... .. ...."],
  ["(", "( [ { <"],
  [")", ") ] } >"],
  ["``", "“ ‘ « `"],
  ["''", "” »"],
  ["$", "$ £ € ¥"],
  ["#", "#"],
  ["NN", "%"],
]);

/** Irregular verb forms that are only a past tense, or only a participle. */
export const IRREGULAR = tableOf<Tag>([
  [
    "VBD",
    `arose ate awoke became began bit blew broke came chose drank drew drove fell flew forbade forgave
    forgot froze gave grew hid knew ran rang rode rose sang sank saw shook spoke stole swam swore
    threw took tore went withdrew woke wore wrote`,
  ],
  [
    "VBN",
    `arisen beaten begun bitten blown born broken chosen done drawn driven drunk eaten fallen flown
    forbidden forgiven forgotten frozen given gone gotten grown hidden known proven ridden risen seen
    shaken shown spoken stolen sung sunk sworn taken thrown torn withdrawn woken worn written`,
  ],
]);

/** Irregular forms that are both the past tense and the participle. */
export const PAST_OR_PARTICIPLE = setOf(`bent bought brought built burnt caught dealt dug fed felt
  fled fought found got had heard held hung kept laid led left lent lit lost made meant met paid
  rebuilt said sat sent shot slept slid sold sought spent stood struck stuck taught thought told
  understood won`);

/** Verbs whose past participle is the same as their base form. */
export const OWN_PARTICIPLE = setOf(`become broadcast come cost cut hit hurt let put quit read reset
  run set shut split spread upset`);

/**
 * Verbs that are common in requests to bots. At the start of a clause, they are read as
 * imperatives, not as nouns.
 */
export const ORDER_VERBS =
  setOf(`abort add alert approve archive assign backup ban block book boot build
  call cancel change check clean clear click clone close copy count create cut debug define delete
  demote deploy describe disable display download drain drop dump echo edit email enable explain
  export fetch filter find fix flush follow format grant greet help hide import install invite join
  kick kill launch link list load lock log look mark mention merge message monitor mount move mute
  note notify open order page paste pause pick pin ping place play post press print promote publish
  pull purge push query queue quit quote read reboot rebuild record redeploy refresh reject release
  reload remind remove rename reopen repeat reply report rerun reset restart restore resume retry
  revert review revoke roll rollback rotate run save scale scan schedule search select send set
  share show shut shutdown skip sort start stop subscribe summarise summarize switch sync tag tell
  test text track translate turn unban unblock undo uninstall unlock unmute unpin unsubscribe update
  upgrade upload use verify view visit wait warn watch wipe`);

/** Words that may come before the verb of an imperative or a question. */
export const OPENERS = setOf(`please pls plz kindly just now then and but or so also well oh ok okay
  hey hi hello yo yes yeah no um uh first next finally always never simply quickly maybe instead
  thanks sorry bot btw actually alright wow ah even`);

/**
 * Words that start a second clause. A verb after one of them does not belong to the first clause.
 */
export const SUBORDINATORS = setOf(`if when whenever because that which who where what how why while
  until unless before after since as so and but or once whether`);

/** Pronouns that can be a subject. */
export const SUBJECTS = setOf("i you u he she it we they there");

/** Pronouns that cannot be a subject. */
export const OBJECTS = setOf("me him us them em yourself myself");

/** The forms of "be". */
export const BE = setOf("be am is are was were been being");

/** The forms of "have". */
export const HAVE = setOf("have has had having");

/** The forms of "do" as an auxiliary verb. */
export const DO = setOf("do does did");

/** Prepositions that also complete a verb or describe a state. */
export const PARTICLES = setOf("up down out off");

/** The tags of nouns. */
export const NOUNS = setOf("NN NNS NNP NNPS");
