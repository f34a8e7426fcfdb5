import { asList, isFields } from "../../src/adapter/index.js";
import type { OneBot11Segment } from "./native.js";

/** An outgoing message. */
export type Segments = readonly OneBot11Segment[];

function isSegment(value: unknown): value is OneBot11Segment {
  return isFields(value) && typeof value.type === "string" && isFields(value.data);
}

function contentOf({ type, data }: OneBot11Segment): Segments {
  return type === "node" ? asList(data.content).filter(isSegment) : [];
}

/** The segments of a message, with those inside its forwards. */
export function everySegment(message: Segments): OneBot11Segment[] {
  return message.flatMap((segment) => [segment, ...everySegment(contentOf(segment))]);
}

/** How deep forwards nest in a message. */
export function forwardDepth(message: Segments): number {
  const nodes = message.filter(({ type }) => type === "node");
  return nodes.reduce((most, node) => Math.max(most, 1 + forwardDepth(contentOf(node))), 0);
}

/**
 * Calls `replace` on each segment in turn, including those inside forwards, and returns the new
 * message.
 */
export async function replaceSegments(
  message: Segments,
  replace: (segment: OneBot11Segment) => Segments | Promise<Segments>,
): Promise<Segments> {
  const replaced: OneBot11Segment[] = [];
  for (const segment of message) {
    const inner = contentOf(segment);
    const content = inner.length > 0 && (await replaceSegments(inner, replace));
    const whole = content ? { ...segment, data: { ...segment.data, content } } : segment;
    replaced.push(...(await replace(whole)));
  }
  return replaced;
}
