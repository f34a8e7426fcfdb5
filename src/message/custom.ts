import type { Custom, MessageLike, Segment, SegmentToken } from "./segment.js";

/** Tells how a custom segment is converted for sending. */
export interface CustomSegmentOptions<Data> {
  /**
   * Returns the segment's native form on a platform, such as an `Other`, or `undefined` if it has
   * none there. No loss is reported.
   */
  render?(data: Data, platform: string): MessageLike | undefined;
  /** Returns a substitute for platforms where `render` returns nothing. A loss is reported. */
  degrade(data: Data, platform: string): MessageLike;
}

/**
 * Creates custom segments of one kind. It is also the token for that kind, as in
 * `message.has(Stars)`.
 */
export interface CustomFactory<Name extends string, Data> extends SegmentToken<Custom<Name, Data>> {
  (data: Data): Custom<Name, Data>;
}

const registry = new Map<string, CustomSegmentOptions<unknown>>();

/**
 * Registers a custom kind of segment and returns its factory. Use only JSON values as its data, so
 * that messages can be stored. A later definition of the same name replaces the earlier one.
 *
 * @example
 * const Stars = defineSegment("stars", { degrade: (count: number) => "★".repeat(count) });
 * await ctx.send(["Rated ", Stars(4)]);
 */
export function defineSegment<const Name extends string, Data>(
  name: Name,
  options: CustomSegmentOptions<Data>,
): CustomFactory<Name, Data> {
  registry.set(name, options);
  return Object.assign((data: Data): Custom<Name, Data> => ({ type: "custom", name, data }), {
    label: name,
    is: (segment: Segment): segment is Custom<Name, Data> =>
      segment.type === "custom" && segment.name === name,
  });
}

/** The definition of a custom segment, if this process has one. */
export function customDefinition(name: string): CustomSegmentOptions<unknown> | undefined {
  return registry.get(name);
}
