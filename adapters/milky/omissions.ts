import { asFields, asList, type Fields, type SendContext } from "../../src/adapter/index.js";
import type { SegmentType } from "../../src/message/core.js";
import type { MilkySegment } from "./native.js";
import type { Server } from "./server.js";

/**
 * The segments that LLOneBot drops from a forward, with the Milky versions of the affected
 * releases.
 */
const OMITTED = new Map<unknown, { readonly type: SegmentType; readonly versions: RegExp }>([
  ["record", { type: "voice", versions: /^1\.[0-2]\b/ }],
  ["light_app", { type: "card", versions: /^1\.[0-2]\b/ }],
  ["video", { type: "video", versions: /^1\.0\b/ }],
  ["forward", { type: "forward", versions: /^1\.0\b/ }],
]);

/** The segments inside a message's forwards, however deep. */
export function forwarded(segments: readonly unknown[]): Fields[] {
  return segments
    .flatMap((segment) => asList(asFields(asFields(segment).data).messages))
    .map((node) => asList(asFields(node).segments).map(asFields))
    .flatMap((inner) => [...inner, ...forwarded(inner)]);
}

/** Reports as losses what the server drops from a forward, because its response does not say so. */
export function reportOmissions(
  message: readonly MilkySegment[],
  { name, version }: Server,
  context: SendContext,
): void {
  if (name !== "LLOneBot") return;
  for (const { type, versions } of forwarded(message).flatMap(
    (one) => OMITTED.get(one.type) ?? [],
  )) {
    const reason = `LLOneBot may leave a ${type} out of a forwarded message`;
    if (versions.test(version)) context.lose({ type, kind: "dropped", reason }, { ahead: true });
  }
}
