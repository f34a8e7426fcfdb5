import { asFields } from "../../codec/fields.js";
import { Emoji, ExportError, Media, type Segment, type Style, Text } from "../../message/core.js";
import { demand, dump, show } from "./check.js";
import { claimedSegments, foreign, mixedMessages, sampleMessages, styled } from "./examples.js";
import { type Case, forAll } from "./property.js";
import type { CodecCheck } from "./split-checks.js";
import {
  type CodecSubject,
  demandText,
  type RoundTrip,
  roundTrip,
  visibleText,
} from "./subject.js";

const styleKey = ({ style, url }: { style: Style; url?: string }): string => `${style}${url ?? ""}`;

/** The styles of each visible character. */
function stylesByCharacter(message: Case): string[][] {
  return message.filter(Text.is).flatMap(({ text, styles = [] }) =>
    text.split("").flatMap((character, at) => {
      if (visibleText([Text(character)]) === "") return [];
      return [styles.filter(({ start, end }) => start <= at && at < end).map(styleKey)];
    }),
  );
}

function textArrives(text: Text, { seen }: RoundTrip): boolean {
  const wanted = stylesByCharacter([text]);
  const got = stylesByCharacter(seen);
  const [whole, word] = [visibleText(seen), visibleText([text])];
  if (word === "") return true;
  for (let at = whole.indexOf(word); at >= 0; at = whole.indexOf(word, at + 1)) {
    if (wanted.every((keys, by) => keys.every((key) => got[at + by]?.includes(key)))) return true;
  }
  return false;
}

function arrives(subject: CodecSubject, message: Case, segment: Segment, trip: RoundTrip): boolean {
  const alike = trip.seen.filter(({ type }) => type === segment.type);
  const isRead = (...keys: string[]): boolean =>
    alike.some((one) => keys.every((key) => asFields(one)[key] === asFields(segment)[key]));
  const isHeld = (value: string | undefined): boolean =>
    value !== undefined && dump(trip.parts).includes(dump(value).slice(1, -1));
  if (Media.is(segment)) {
    const uploaded = trip.parts.some(({ uploads }) =>
      uploads?.some(({ media }) => media.type === segment.type),
    );
    return uploaded || isRead() || isHeld(segment.url) || isHeld(segment.id);
  }
  switch (segment.type) {
    case "text":
      return textArrives(segment, trip);
    case "at":
      return isRead("kind", "target");
    case "atAll":
      return isRead("here");
    case "emoji":
      return isRead("id");
    case "reply":
      return isRead("id") || isHeld(segment.id);
    case "button":
      return isRead("label") || (isHeld(segment.label) && isHeld(segment.url ?? segment.data));
    default: {
      // Only the platform can read a card or a native segment, so just check that it changes the
      // parts.
      const without = subject.codec.export(message.filter((other) => other !== segment));
      return isRead() || dump(without.parts) !== dump(trip.parts);
    }
  }
}

function demandAccount(subject: CodecSubject, message: Case, trip: RoundTrip): void {
  for (const loss of trip.losses) {
    const named = message[loss.index]?.type === loss.type && loss.reason;
    demand(named, () => `A loss names no segment, or has no reason: ${show(loss)}`);
  }
  for (const [index, segment] of message.entries()) {
    demand(
      trip.losses.some((loss) => loss.index === index) || arrives(subject, message, segment, trip),
      () => `Segment ${index} is not read back, and is not in the losses: ${show(trip.parts)}`,
    );
  }
}

/** The path to the first value that would not survive being queued or sent to another process. */
function firstExotic(value: unknown, path: string): string | undefined {
  if (value === undefined || value === null || value instanceof Uint8Array) return undefined;
  if (typeof value === "string" || typeof value === "boolean") return undefined;
  if (typeof value !== "object") return Number.isFinite(value) ? undefined : path;
  if (![Object.prototype, Array.prototype, null].includes(Object.getPrototypeOf(value)))
    return path;
  for (const [key, item] of Object.entries(value)) {
    const found = firstExotic(item, `${path}.${key}`);
    if (found) return found;
  }
  return undefined;
}

function errorWithForbid({ codec }: CodecSubject, message: Case): ExportError | undefined {
  try {
    codec.export(message, { fallback: "forbid" });
    return undefined;
  } catch (error) {
    if (error instanceof ExportError) return error;
    throw error;
  }
}

/** The checks that content either arrives or is reported as a loss. */
export const FIDELITY_CHECKS: Record<string, CodecCheck> = {
  "carries all that its capabilities claim, with no loss"(subject, _, seed) {
    const { styles } = subject.codec.capabilities;
    const messages = [
      ...styles.map((style) => [Text("one\n"), styled("two", style), Text("\nsix")]),
      ...claimedSegments(subject).map((segment) => [segment, Text(" see")]),
    ];
    forAll(seed, [[Text("one two 三")], ...messages], (message) => {
      const trip = roundTrip(subject, message);
      demand(trip.losses.length === 0, () => `It reports losses: ${show(trip.losses)}`);
      demandAccount(subject, message, trip);
    });
    const words = roundTrip(subject, [Text("one two")]).seen.filter(Text.is);
    demand(/one\stwo/.test(words.map(({ text }) => text).join("")), "A space is lost.");
  },

  "reports as a loss whatever does not arrive"(subject, random, seed) {
    const messages = [...sampleMessages(subject), ...mixedMessages(subject, random, 150)];
    forAll(seed, messages, (message) =>
      demandAccount(subject, message, roundTrip(subject, message)),
    );
  },

  "obeys each of the four fallbacks"(subject, random, seed) {
    const stranger = [Text("a "), foreign(Emoji("1", "wave")), Text(" b")];
    const outcomes = [
      ["auto", "a[wave]b", "degraded"],
      ["text", "a[emoji]b", "degraded"],
      ["ignore", "ab", "dropped"],
    ] as const;
    for (const [fallback, text, kind] of outcomes) {
      const trip = roundTrip(subject, stranger, fallback);
      demandText(trip, text);
      const reported = trip.losses.some((loss) => loss.index === 1 && loss.kind === kind);
      demand(reported, () => `With "${fallback}", the losses are ${show(trip.losses)}.`);
    }
    forAll(seed, [stranger, ...mixedMessages(subject, random, 30)], (message) => {
      for (const fallback of ["text", "ignore"] as const) {
        demandAccount(subject, message, roundTrip(subject, message, fallback));
      }
      const { losses } = subject.codec.export(message);
      const thrown = errorWithForbid(subject, message)?.losses ?? [];
      demand(
        dump(thrown) === dump(losses),
        () => `"forbid" throws for ${show(thrown)}, but the losses are ${show(losses)}.`,
      );
    });
  },

  "gives plain data, the same each time, and leaves its input alone"(subject, random, seed) {
    const messages = [...sampleMessages(subject), ...mixedMessages(subject, random, 40)];
    forAll(seed, messages, (message) => {
      const before = dump(message);
      const { parts } = subject.codec.export(message);
      demand(dump(message) === before, `The export changed its input, which was ${before}.`);
      const exotic = firstExotic(parts, "parts");
      demand(!exotic, `${exotic} is not plain data.`);
      const again = subject.codec.export(message).parts;
      demand(dump(again) === dump(parts), () => `${show(parts)} is ${show(again)} the next time.`);
    });
  },
};
