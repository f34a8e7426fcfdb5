import type { Origin, Segment, SegmentToken, Text } from "./segment.js";

/** An imported segment whose native form is known. */
export type NativeSegment<Native> = Exclude<Segment, Text> & { readonly origin: Origin<Native> };

/**
 * Creates a token that matches the segments from one platform whose native data passes `test`. Use
 * it in message filters or as the type of a command argument.
 *
 * @example
 * const isDice = (native: unknown): native is { value: number } =>
 *   typeof asFields(native).value === "number";
 * const Dice = nativeSegment("telegram", "dice", isDice);
 * message.at(Dice, 0)?.origin.native.value;
 */
export function nativeSegment<Native>(
  platform: string,
  label: string,
  test: (native: unknown) => native is Native,
): SegmentToken<NativeSegment<Native>> {
  return {
    label,
    is: (segment): segment is NativeSegment<Native> =>
      segment.origin?.platform === platform && test(segment.origin.native),
  };
}
