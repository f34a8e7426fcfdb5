import { lengthIn, within } from "../../codec/length.js";
import { Media, Text } from "../../message/core.js";
import { demand, show } from "./check.js";
import { claimedSegments, longMessages, mixedMessages, styled } from "./examples.js";
import { type Case, forAll } from "./property.js";
import type { Random } from "./random.js";
import { type CodecSubject, demandText, roundTrip, visibleText } from "./subject.js";

/** A check of a codec. It gets its own random generator, and the seed to report on failure. */
export type CodecCheck = (subject: CodecSubject, random: Random, seed: number) => void;

const PROSE = ["lorem ", "ipsum ", "dolor", "x", "end. ", "中文", "好。", "é", "🎲", "\n", "\n\n"];
const ESCAPED = ["a<b ", "c&d ", "e_f ", "(g) ", "[h] ", "i*j ", '"k" ', "words and words "];
const CLUSTERS = [
  "👩‍🔧",
  "👨‍👩‍👧",
  "🇳🇿",
  "👍🏽",
  "e\u0301\u0323",
  "\u1112\u1161\u11ab",
  "❤️",
  "𠮷",
  "x",
];

function demandLimits(subject: CodecSubject, message: Case): void {
  const { maxText, maxCaption = maxText, maxMentions, media } = subject.codec.capabilities;
  const { pages, parts } = roundTrip(subject, message);
  for (const [index, page] of pages.entries()) {
    const uploaded = parts[index]?.uploads?.map((upload) => upload.media) ?? [];
    const captioned = [...page, ...uploaded].some(
      (one) => Media.is(one) && media[one.type]?.placement === "attached",
    );
    const { size, unit } = captioned ? maxCaption : maxText;
    const length = lengthIn(visibleText(page), unit);
    demand(length <= size, `Part ${index} is ${length} long, and the limit is ${size} (${unit}).`);
    const mentions = page.filter(({ type }) => type === "at" || type === "atAll").length;
    demand(mentions <= (maxMentions ?? mentions), `Part ${index} has ${mentions} mentions.`);
  }
}

/** The checks on limits and splitting. */
export const SPLIT_CHECKS: Record<string, CodecCheck> = {
  "keeps each part within the platform's limits"(subject, random, seed) {
    const { capabilities } = subject.codec;
    const { maxText, maxCaption = maxText, maxMentions = 30, styles } = capabilities;
    const filler = (size: number): Text => Text("x".repeat(Math.min(size, 100_000)));
    const claimed = claimedSegments(subject);
    const picture = claimed.filter(Media.is).slice(0, 1);
    const crowds = claimed.map((one) => {
      const count = one.type === "at" ? Math.min(maxMentions, 200) + 1 : 31;
      return [Text("many "), ...Array.from({ length: count }, () => one)];
    });
    const messages = [
      [filler(maxText.size)],
      [filler(maxText.size + 1)],
      [...picture, filler(maxCaption.size + 1)],
      [Text(" \n ")],
      ...crowds,
      ...longMessages(capabilities, random, [...PROSE, ...ESCAPED], styles),
      ...mixedMessages(subject, random, 40),
    ];
    forAll(seed, messages, (message) => demandLimits(subject, message));
  },

  "neither loses nor adds a visible character when it splits"(subject, random, seed) {
    const { capabilities } = subject.codec;
    const { maxText, styles } = capabilities;
    const code = "let a = 1;\n".repeat(Math.min(maxText.size, 100_000) / 8);
    const messages = [
      ...longMessages(capabilities, random, PROSE),
      // A quote or a link that is lost is spelled out, which rightly adds characters.
      ...longMessages(
        capabilities,
        random,
        [...PROSE, ...ESCAPED],
        styles.filter((style) => style !== "link" && style !== "quote"),
      ),
      [styled(code, "pre")],
    ];
    forAll(seed, messages, (message) =>
      demandText(roundTrip(subject, message), visibleText(message)),
    );
  },

  "cuts no grapheme"(subject, random, seed) {
    const { capabilities } = subject.codec;
    const { maxText } = capabilities;
    const clusters = CLUSTERS.filter((cluster) => within(cluster, maxText));
    const edge = [Text(`${"x".repeat(Math.min(maxText.size, 100_000) - 1)}👩‍🔧`)];
    const graphemes = new Intl.Segmenter();
    forAll(seed, [edge, ...longMessages(capabilities, random, clusters)], (message) => {
      const trip = roundTrip(subject, message);
      const texts = trip.pages.map(visibleText);
      for (const [index, text] of texts.entries()) {
        const next = texts[index + 1]?.slice(0, 8) ?? "";
        const start = graphemes.segment(text + next).containing(text.length)?.index ?? text.length;
        demand(
          start === text.length && text.isWellFormed(),
          () => `A grapheme is cut between ${show(text.slice(-8))} and ${show(next)}.`,
        );
      }
      demandText(trip, visibleText(message));
    });
  },
};
