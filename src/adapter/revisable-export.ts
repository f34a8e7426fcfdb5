import type { Capabilities } from "../codec/capabilities.js";
import type { DegradeOptions } from "../codec/degrade.js";
import type { Draft } from "../codec/export-rules.js";
import { messageOf, UniMessageError } from "../error.js";
import {
  type Button,
  type ExportResult,
  type Loss,
  Media,
  type MessageLike,
  type OutgoingMedia,
  type Part,
  type Segment,
  Text,
} from "../message/core.js";
import { segmentsOf, UniMessage } from "../message/unimessage.js";
import { type Refusal, refusalOf, sourceOf } from "./refusals.js";
import {
  corrected,
  noteInstead,
  publicUrlOf,
  type Substitute,
  type Suspect,
  substitutesFor,
  withoutCover,
} from "./substitutes.js";

/** Each revision takes something out, so only a codec that puts it back could pass this. */
const MAX_REVISIONS_PER_PART = 24;

/** Exports for one bot and one chat, with further options. */
type Export = (message: MessageLike, more: DegradeOptions) => ExportResult;

/** A draft as a message that exports to the same again. `given` is what the program sent. */
function segmentsIn({ reply, body, blocks, buttons }: Draft, given: MessageLike): Segment[] {
  const rows = buttons.flatMap((row, at) => row.map((button) => ({ ...button, row: at })));
  // A forward that goes by its id has lost its nodes, and its stand-in needs their words.
  const whole = (segment: Segment): Segment => {
    if (segment.type !== "forward" || segment.id === undefined) return segment;
    return (
      segmentsOf(given).find((one) => one.type === "forward" && one.id === segment.id) ?? segment
    );
  };
  return [...(reply ? [reply] : []), ...body, ...blocks, ...rows].map(whole);
}

/** A segment, and all that is inside it if it is a forward. */
function withNested(segment: Segment): Segment[] {
  if (segment.type !== "forward") return [segment];
  const inner = segment.nodes.flatMap(({ message }) => message?.segments ?? []);
  return [segment, ...inner.flatMap(withNested)];
}

function mapNested(segment: Segment, map: (segment: Segment) => Segment): Segment {
  if (segment.type !== "forward") return map(segment);
  const nodes = segment.nodes.map(({ message, ...node }) => {
    const inner = message?.segments.map((one) => mapNested(one, map));
    return inner ? { ...node, message: new UniMessage(inner) } : node;
  });
  return map({ ...segment, nodes });
}

const contentOf = (media: OutgoingMedia): unknown => sourceOf(media) ?? media.raw;
const isSame = (a: Part, b: Part | undefined): boolean =>
  a.action === b?.action && JSON.stringify(a.params) === JSON.stringify(b.params);

/** What an export has to leave out for a substitute. The segments that it applies to carry `tag`. */
function restrictionsOf({ without }: Substitute, tag: symbol): DegradeOptions {
  const why = "it was refused";
  switch (without) {
    case "style":
      return { refuseStyle: () => why };
    case "link":
      return { refuseStyle: ({ style }) => (style === "link" ? why : undefined) };
    case "mediaType":
      return { refuse: (one) => (tag in one && one.type !== "file" ? why : undefined) };
    case "segment":
      return { refuse: (one) => (tag in one ? why : undefined) };
    default:
      return {};
  }
}

/**
 * A message's export, whose parts can be replaced when the platform refuses one. The content of
 * that part alone is exported again without what was refused, so nothing that went out is repeated.
 */
export class RevisableExport implements ExportResult {
  parts: Part[];
  /** What the first export lost. */
  readonly losses: Loss[];
  choices: Button[] | undefined;
  /** What the revisions lost. */
  revised: Loss[] | undefined;
  readonly forbid: boolean;
  /** The id of the user whom the message answers. */
  asker: string | undefined;
  readonly #message: MessageLike;
  readonly #export: Export;
  readonly #capabilities: Capabilities;
  /** For each part, the draft that it was rendered from. */
  readonly #drafts: Draft[] = [];
  #revisions = 0;

  constructor(message: MessageLike, exporter: Export, capabilities: Capabilities, forbid: boolean) {
    this.#message = message;
    this.#export = exporter;
    this.#capabilities = capabilities;
    this.forbid = forbid;
    const { parts, losses, choices } = this.#run(message, {}, this.#drafts);
    this.parts = parts;
    this.losses = losses;
    this.choices = choices;
  }

  /** Whom its numbered list is offered to: the user whom it begins by mentioning, or the asker. */
  get owner(): string | undefined {
    if (!this.choices) return undefined;
    const first = segmentsOf(this.#message).find(({ type }) => type !== "reply");
    return first?.type === "at" && first.kind === "user" ? first.target : this.asker;
  }

  /**
   * Replaces the part at `index`, which failed with `error`, and tells whether there is something
   * new to try. The parts before it stay as they are.
   */
  revise(index: number, error: unknown): boolean {
    const refusal = refusalOf(error);
    const [part, draft] = [this.parts[index], this.#drafts[index]];
    if (!refusal || !part || !draft) return false;
    if (++this.#revisions > MAX_REVISIONS_PER_PART * this.parts.length) return false;
    const segments = segmentsIn(draft, this.#message).flatMap(withNested);
    const substitute = this.#substitutes(refusal, part, draft).find(({ applies }) =>
      segments.some(applies),
    );
    if (!substitute || (substitute.reason !== undefined && this.forbid)) return false;
    // A note alone would tell the reader nothing, and would hide the failure from the program.
    const isUseless = (one: Segment): boolean =>
      one.type === "reply" || (Media.is(one) && substitute.applies(one) && !publicUrlOf(one));
    const isOnlyDraft = this.#drafts.every((other) => other === draft);
    if (substitute.without === "segment" && isOnlyDraft && segments.every(isUseless)) return false;
    try {
      this.#replace(index, draft, substitute, messageOf(error));
      return true;
    } catch (thrown) {
      if (thrown instanceof UniMessageError && thrown.code === "loss") return false;
      throw thrown;
    }
  }

  #substitutes({ content, source, facts }: Refusal, part: Part, draft: Draft): Substitute[] {
    if (source !== undefined) {
      const isSource: Suspect = (media) => sourceOf(media) === source;
      const unfetched = noteInstead(isSource, "the file could not be fetched");
      return [facts ? corrected(isSource, facts) : unfetched, withoutCover(isSource)];
    }
    // Where a draft became several calls, a call answers only for the files that it uploads.
    const isSplit = this.#drafts.indexOf(draft) !== this.#drafts.lastIndexOf(draft);
    const own = isSplit ? (part.uploads ?? []).map(({ media }) => contentOf(media)) : [];
    const suspect: Suspect = (media) => own.length === 0 || own.includes(contentOf(media));
    return content.flatMap((kind) => substitutesFor(kind, suspect, this.#capabilities));
  }

  #replace(index: number, draft: Draft, substitute: Substitute, cause: string): void {
    const first = this.#drafts.indexOf(draft);
    const end = this.#drafts.lastIndexOf(draft) + 1;
    const sent = this.parts.slice(first, index);
    let revision = this.#without(segmentsIn(draft, this.#message), substitute);
    if (sent.every((part, at) => isSame(part, revision.parts[at]))) {
      this.parts = this.parts.toSpliced(first, end - first, ...revision.parts);
      this.#drafts.splice(first, end - first, ...revision.drafts);
    } else {
      // The draft's other content has gone out in its earlier calls, or will in its later ones.
      const atFault = segmentsIn(draft, this.#message).filter((one) =>
        withNested(one).some(substitute.applies),
      );
      revision = this.#without(atFault, substitute);
      this.parts = this.parts.toSpliced(index, 1, ...revision.parts);
      this.#drafts.splice(index, 1, ...revision.drafts);
    }
    if (revision.choices) this.choices = [...(this.choices ?? []), ...revision.choices];
    for (const { segment, kind, reason, substituted } of revision.losses) {
      this.#lose(segment, kind, substituted ? `${reason} (${cause.replace(/\.$/, "")})` : reason);
    }
  }

  /** Exports segments with a substitute in place of those that it applies to. */
  #without(original: readonly Segment[], substitute: Substitute) {
    const { applies, change, reason, without } = substitute;
    // An export copies segments, so they are known by a key that the copies keep.
    const tag = Symbol("refused");
    const segments: Segment[] = [];
    /** For each of the segments that changed, the one that was at fault in it. */
    const faults = new Map<number, Segment>();
    for (const segment of original) {
      const fault = withNested(segment).find(applies);
      const isNote = fault === segment && without === "segment" && Media.is(segment);
      if (isNote && segments.some(({ type }) => type === "text")) segments.push(Text("\n"));
      if (fault) faults.set(segments.length, fault);
      const replace = (one: Segment): Segment =>
        applies(one) ? Object.assign({ [tag]: true }, change?.(one) ?? one) : one;
      segments.push(fault ? mapNested(segment, replace) : segment);
    }
    const drafts: Draft[] = [];
    const listed = this.choices?.length;
    const result = this.#run(segments, { ...restrictionsOf(substitute, tag), listed }, drafts);
    const substituted = [...faults].flatMap(([at, segment]) => {
      const kind = result.losses.find(({ index }) => index === at)?.kind ?? "degraded";
      return reason === undefined ? [] : [{ segment, kind, reason, substituted: true }];
    });
    const further = result.losses.flatMap(({ index, kind, reason: why }) => {
      const segment = segments[index];
      const isKnown = this.losses.some((loss) => loss.reason === why);
      if (!segment || isKnown || (reason !== undefined && faults.has(index))) return [];
      return [{ segment, kind, reason: why, substituted: false }];
    });
    return { ...result, drafts, losses: [...substituted, ...further] };
  }

  /** Records a loss at the segment of the program's message that is most like this one. */
  #lose(segment: Segment, kind: Loss["kind"], reason: string): void {
    const isLike = (one: Segment): boolean => {
      if (Media.is(segment)) return Media.is(one) && contentOf(one) === contentOf(segment);
      if (one.type === "text" && segment.type === "text") return !one.styles === !segment.styles;
      if (one.type === "button" && segment.type === "button") return one.label === segment.label;
      return one.type === "at" && segment.type === "at" && one.target === segment.target;
    };
    const given = segmentsOf(this.#message);
    const like = given.findIndex((one) => withNested(one).some(isLike));
    const index = like >= 0 ? like : given.findIndex(({ type }) => type === segment.type);
    const loss = { index: Math.max(0, index), type: given[index]?.type ?? segment.type };
    this.revised ??= [];
    if (this.revised.some((one) => one.index === loss.index && one.reason === reason)) return;
    this.revised.push({ ...loss, kind, reason });
  }

  #run(message: MessageLike, options: DegradeOptions, drafts: Draft[]): ExportResult {
    const onDraft = (draft: Draft, parts: number): void => {
      while (drafts.length < parts) drafts.push(draft);
    };
    return this.#export(message, { ...options, onDraft });
  }
}
