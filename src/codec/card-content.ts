import type { Part, Segment } from "../message/core.js";
import { mergeTexts } from "../message/methods/normalize.js";
import { textCutter } from "../message/style.js";
import { segmentsOf, UniMessage } from "../message/unimessage.js";
import type { Codec } from "./codec.js";
import { describeSegment } from "./export/stand-in.js";
import { isForeign } from "./export/support.js";

/** Reads what a card or native segment shows, as universal segments. It may give none. */
type ContentOf = (segment: Segment) => readonly Segment[];

/** Holds the place of a removed segment, so that a loss keeps its index. */
const BLANK: Segment = { type: "text", text: "" };
const LINE_BREAK: Segment = { type: "text", text: "\n" };

/** The list without `tail` and the line break before it, if it ends with `tail`. */
function withoutTail(list: readonly Segment[], tail: readonly Segment[]): Segment[] | undefined {
  const rest = [...list];
  let at = rest.length - 1;
  const cut = (suffix: string): boolean => {
    const last = rest[at];
    if (last?.type !== "text" || !last.text.endsWith(suffix)) return false;
    rest[at] = textCutter(last)(0, last.text.length - suffix.length);
    if (last.text === suffix) at--;
    return true;
  };
  for (const wanted of tail.toReversed()) {
    const last = rest[at];
    if (wanted.type === "text") {
      if (!cut(wanted.text)) return undefined;
    } else if (last?.type === wanted.type && describeSegment(last) === describeSegment(wanted)) {
      rest[at--] = BLANK;
    } else return undefined;
  }
  cut("\n");
  return rest;
}

function withoutCopies(segments: readonly Segment[], contentOf: ContentOf): Segment[] {
  let kept: Segment[] = [];
  for (const segment of segments) {
    if (segment.type === "forward" && segment.origin) {
      const nodes = segment.nodes.map(({ message, ...node }) => {
        const inner = message && withoutCopies(message.segments, contentOf);
        return inner ? { ...node, message: new UniMessage(inner) } : node;
      });
      kept.push({ ...segment, nodes });
      continue;
    }
    const content = segment.origin && isNative(segment) ? mergeTexts(contentOf(segment)) : [];
    if (content.length > 0) kept = withoutTail(kept, content) ?? kept;
    kept.push(segment);
  }
  return kept;
}

const isNative = ({ type }: Segment): boolean => type === "card" || type === "other";
const isWords = (segment: Segment | undefined): boolean =>
  segment?.type === "at" || (segment?.type === "text" && segment.text !== "");

/**
 * Builds the substitute for a card: its content, on separate lines from the message's other text.
 */
function standInAmong(
  segments: readonly Segment[],
  card: Segment,
  content: readonly Segment[],
): Segment[] | undefined {
  if (content.length === 0) return undefined;
  // Convert mentions to text. The program cannot see mentions inside a card, so they must not
  // notify anyone.
  const quiet = content.map(
    (one): Segment =>
      one.type === "at" || one.type === "atAll"
        ? { type: "text", text: describeSegment(one) }
        : one,
  );
  const at = segments.indexOf(card);
  const follows = at < 0 || segments.slice(0, at).some((one) => isWords(one) || isNative(one));
  const precedes = at >= 0 && isWords(segments[at + 1]);
  return [follows ? LINE_BREAK : BLANK, ...quiet, precedes ? LINE_BREAK : BLANK];
}

/**
 * Wraps a codec so that the text inside cards and native segments is never lost or duplicated. On
 * import, {@link addCard} puts a copy of that text before the segment, for handlers and for other
 * platforms. On export to the same platform, this wrapper removes the copy, and uses it only if the
 * segment cannot be sent.
 *
 * @example
 * const contentOf = (segment: Segment): Segment[] => {
 *   const title = Card.is(segment) && asString(asFields(tryParseJson(segment.raw)).title);
 *   return title ? [Text(title)] : [];
 * };
 * export const acmeCodec = withCardContent(codec, contentOf);
 */
export function withCardContent<Native, P extends Part>(
  codec: Codec<Native, P>,
  contentOf: ContentOf,
): Codec<Native, P> {
  const own: ContentOf = (one) => (isForeign(one, codec.platform) ? [] : contentOf(one));
  return {
    ...codec,
    export(message, options = {}) {
      const segments = typeof message === "string" ? [] : segmentsOf(message);
      if (!segments.some((one) => isNative(one) || one.type === "forward")) {
        return codec.export(message, options);
      }
      const kept = withoutCopies(segments, own);
      const standIn = (segment: Segment) => standInAmong(kept, segment, own(segment));
      const { fallback = "auto", degrade } = options;
      const standIns =
        fallback === "auto" ? { card: standIn, other: standIn, ...degrade } : degrade;
      return codec.export(kept, { ...options, degrade: standIns });
    },
  };
}

/**
 * Appends a card or native segment to `segments` during an import. A copy of its content is added
 * before it, starting on a new line. Use it with {@link withCardContent}, and pass the same
 * `contentOf`.
 *
 * @example
 * declare function contentOf(segment: Segment): Segment[];
 * const segments: Segment[] = [Text("Look at this")];
 * addCard(segments, Card("json", '{"title":"Release notes"}'), contentOf);
 */
export function addCard(segments: Segment[], card: Segment, contentOf: ContentOf): void {
  const content = contentOf(card);
  if (isWords(content[0]) && segments.some(isWords)) segments.push(LINE_BREAK);
  for (const segment of content) segments.push(segment);
  segments.push(card);
}
