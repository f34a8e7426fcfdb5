import {
  type Content,
  flatten,
  isSegment,
  type Omitted,
  type Picked,
  type Selector,
} from "./content.js";
import type { Exporter, ExportOptions, ExportResult, Part } from "./export-result.js";
import type { StyleInput } from "./fields.js";
import { segmentForLog } from "./methods/describe.js";
import { hasAffix, removeAffix, stripEdge } from "./methods/edges.js";
import { sameSegments } from "./methods/equality.js";
import { markStyles } from "./methods/mark.js";
import { mergeTexts } from "./methods/normalize.js";
import { replaceText, splitAt } from "./methods/search.js";
import { anyOf, matcher, segmentsWithin } from "./methods/select.js";
import {
  type TransformRules,
  transform,
  transformAsync,
  type Verdict,
} from "./methods/transform.js";
import type { MessageLike, Segment, SegmentToken, Text } from "./segment.js";
import { type StoredSegment, writeStored } from "./stored/write.js";

/** The segments of anything that can be sent, without a copy where it is a message already. */
export function segmentsOf(content: MessageLike): readonly Segment[] {
  return content instanceof UniMessage ? content.segments : flatten(content);
}

/**
 * Wraps the result of a method in a message. The method's signature guarantees the segment type
 * `S`.
 */
function derived<S extends Segment>(segments: readonly Segment[]): UniMessage<S> {
  return new UniMessage<Segment>(segments) as UniMessage<S>;
}

/**
 * A message that works on every platform: a list of segments such as text, mentions and images.
 * Adapters convert it to and from each platform's format.
 *
 * Only `append` and `extend` modify a message. The other methods leave it unchanged. Filters such
 * as `get(Image)` narrow `S`. Do not store a message as `toString()`, which is only for logs: use
 * `toJSON()`.
 *
 * @example
 * const message = new UniMessage(["hello ", At("user", "12")]);
 * message.at(At, 0)?.target; // "12"
 */
export class UniMessage<S extends Segment = Segment> {
  /** The segments, in order. */
  readonly segments: readonly S[];

  /**
   * Creates a message. Strings become plain text and arrays are flattened. Adjacent texts are not
   * merged.
   */
  constructor(content?: NoInfer<Content<S>>) {
    this.segments = (content === undefined ? [] : flatten(content)) as S[];
  }

  /** The number of segments. */
  get length(): number {
    return this.segments.length;
  }

  /** Iterates over the segments. */
  [Symbol.iterator](): IterableIterator<S> {
    return this.segments[Symbol.iterator]();
  }

  /**
   * Returns the segment at an index, or `undefined`. A negative index counts from the end.
   *
   * @example
   * new UniMessage(["hi ", At("user", "12")]).at(-1)?.type; // "at"
   */
  at(index: number): S | undefined;
  /**
   * Returns the nth segment of a kind (by default the first), or `undefined`.
   *
   * @example
   * const firstImageUrl = ctx.message.at(Image)?.url;
   */
  at<T extends SegmentToken>(token: T, index?: number): Picked<S, T> | undefined;
  at(which: number | SegmentToken, index = 0): Segment | undefined {
    if (typeof which === "number") return this.segments.at(which);
    return this.segments.filter(matcher(which)).at(index);
  }

  /**
   * Returns a message with a range of the segments. The indexes work as in `Array.slice`.
   *
   * @example
   * const withoutFirstSegment = ctx.message.slice(1);
   */
  slice(start?: number, end?: number): UniMessage<S>;
  /**
   * Returns a message with a range of the segments of one kind.
   *
   * @example
   * const lastTwoImages = ctx.message.slice(Image, -2);
   */
  slice<T extends SegmentToken>(token: T, start?: number, end?: number): UniMessage<Picked<S, T>>;
  slice(first: number | SegmentToken = 0, second?: number, third?: number): UniMessage {
    if (typeof first === "number") return derived(this.segments.slice(first, second));
    return derived(this.segments.filter(matcher(first)).slice(second, third));
  }

  /**
   * Returns a message with all segments of one kind, or with the first `count` of them.
   *
   * @example
   * const mentionedIds = [...ctx.message.get(At)].map((at) => at.target);
   */
  get<T extends SegmentToken>(token: T, count?: number): UniMessage<Picked<S, T>> {
    return this.slice(token, 0, count);
  }

  /**
   * Returns all segments of one kind, like `get`, but also searches quoted and forwarded messages,
   * depth first.
   *
   * @example
   * // This also finds a picture in the message that the user replied to.
   * const image = ctx.message.select(Image).at(0);
   */
  select<T extends SegmentToken>(token: T): UniMessage<Picked<Segment, T>> {
    return derived(segmentsWithin(this.segments).filter(matcher(token)));
  }

  /**
   * Tells whether any segment matches. A string must equal a whole text segment, not only part of
   * it.
   *
   * @example
   * if (!ctx.message.has(Image)) await ctx.send("Please attach a picture.");
   */
  has(selector: Selector): boolean {
    return this.segments.some(matcher(selector));
  }

  /**
   * Tells whether every segment matches. It returns `true` for an empty message.
   *
   * @example
   * if (!ctx.message.only(Text)) await ctx.send("I can only read text.");
   */
  only(selector: Selector): boolean {
    return this.segments.every(matcher(selector));
  }

  /**
   * Returns the index of the first segment that matches, or -1 if none does.
   *
   * @example
   * new UniMessage(["hi ", At("user", "12")]).index(At); // 1
   */
  index(selector: Selector): number {
    return this.segments.findIndex(matcher(selector));
  }

  /**
   * Counts the segments that match.
   *
   * @example
   * if (ctx.message.count(At) > 5) await ctx.send("Please mention fewer people.");
   */
  count(selector: Selector): number {
    return this.segments.filter(matcher(selector)).length;
  }

  /**
   * Returns a message with only the segments of these kinds.
   *
   * @example
   * await ctx.send(ctx.message.include(Text, Image));
   */
  include<T extends SegmentToken[]>(...tokens: T): UniMessage<Picked<S, T[number]>> {
    return derived(this.segments.filter(anyOf(tokens)));
  }

  /**
   * Returns a message without the segments of these kinds.
   *
   * @example
   * await ctx.send(ctx.message.exclude(Reply, AtAll));
   */
  exclude<T extends SegmentToken[]>(...tokens: T): UniMessage<Omitted<S, T[number]>> {
    const excluded = anyOf(tokens);
    return derived(this.segments.filter((segment) => !excluded(segment)));
  }

  /**
   * Returns a new message with the contents added at the end. This message is not changed.
   *
   * @example
   * await ctx.send(new UniMessage("You said: ").concat(ctx.message));
   */
  concat(...contents: MessageLike[]): UniMessage {
    return new UniMessage([this.segments, contents]);
  }

  /**
   * Adds the contents to the end of this message, in place, and returns it for chaining.
   *
   * @example
   * const reply = new UniMessage("Thanks, ");
   * reply.append(At("user", "12"), "!");
   */
  append(...contents: Content<S>[]): this {
    return this.extend(contents);
  }

  /**
   * Adds all items of an iterable to the end of this message, in place, and returns it for
   * chaining.
   *
   * @example
   * declare const urls: string[];
   * const album = new UniMessage("Results:").extend(urls.map((url) => Image({ url })));
   */
  extend(contents: Iterable<Content<S>>): this {
    // Flatten first, so that invalid content leaves the message unchanged and a message can be
    // added to itself.
    const added = flatten(typeof contents === "string" ? contents : [...contents]);
    for (const segment of added) (this.segments as readonly Segment[] as Segment[]).push(segment);
    return this;
  }

  /**
   * Tells whether two messages have equal segments in the same order. `origin` is ignored, and
   * bytes are compared by content. Adjacent texts are not merged first: use `normalize` for that.
   *
   * @example
   * new UniMessage("ab").equals("ab"); // true
   * new UniMessage(["a", "b"]).equals("ab"); // false
   */
  equals(other: MessageLike): boolean {
    return sameSegments(this.segments, segmentsOf(other));
  }

  /**
   * Returns a message in which adjacent texts are merged and empty texts are removed.
   *
   * @example
   * new UniMessage(["a", "", "b"]).normalize().length; // 1
   */
  normalize(): UniMessage<S> {
    return derived(mergeTexts(this.segments));
  }

  /**
   * Returns a message with the segments for which `test` returns a truthy value.
   *
   * @example
   * const noStickers = ctx.message.filter((segment) => !(Image.is(segment) && segment.sticker));
   */
  filter<T extends S>(test: (segment: S, index: number) => segment is T): UniMessage<T>;
  filter(test: (segment: S, index: number) => unknown): UniMessage<S>;
  filter(test: (segment: S, index: number) => unknown): UniMessage<S> {
    return derived(this.segments.filter(test));
  }

  /**
   * Returns a message with the segment that `change` returns for each segment. For an empty
   * message, the result is the array `[]`. Use `transform` if you always need a message.
   *
   * @example
   * const shouted = ctx.message.get(Text).map(({ text }) => Text(text.toUpperCase()));
   */
  map<T extends Segment>(change: (segment: S, index: number) => T): UniMessage<T> | [];
  /**
   * Returns an array of the results, if `change` returns values that are not segments.
   *
   * @example
   * new UniMessage(["hi ", At("user", "12")]).map(({ type }) => type); // ["text", "at"]
   */
  map<T>(change: (segment: S, index: number) => T): T[];
  map(change: (segment: S, index: number) => unknown): UniMessage | unknown[] {
    const results = this.segments.map(change);
    return results.length > 0 && results.every(isSegment) ? derived(results) : results;
  }

  /**
   * Returns a message in which each segment is kept (`true`), removed (`false`) or replaced. Pass
   * one function for all segments, or an object with a rule for each segment type.
   *
   * @example
   * message.transform({ reply: false, at: (at) => `@${at.target}` });
   */
  transform(rules: TransformRules<Verdict>): UniMessage {
    return derived(transform(this.segments, rules));
  }

  /**
   * Works like `transform`, but the rules may be asynchronous. They are awaited one at a time, in
   * order.
   *
   * @example
   * declare function translate(text: string): Promise<string>;
   * await ctx.send(await ctx.message.transformAsync({ text: ({ text }) => translate(text) }));
   */
  async transformAsync(rules: TransformRules<Verdict | PromiseLike<Verdict>>): Promise<UniMessage> {
    return derived(await transformAsync(this.segments, rules));
  }

  /**
   * Joins the items into one message, with this message as the separator.
   *
   * @example
   * new UniMessage(", ").join(["tea", "coffee"]).toString(); // "tea, coffee"
   */
  join(items: Iterable<MessageLike>): UniMessage {
    return new UniMessage(
      Array.from(items, (item, index) => (index ? [this.segments, item] : item)),
    );
  }

  /**
   * Splits the message at every separator in its texts. Styles are kept, and empty pieces are left
   * out.
   *
   * @example
   * new UniMessage(["ban  ", At("user", "12")]).split().map(String); // ["ban", "[at]"]
   */
  split(separator: string | RegExp = " "): UniMessage<S>[] {
    return splitAt(this.segments, separator).map(derived<S>);
  }

  /**
   * Returns a message with every match replaced. A match cannot span two segments. A replacement
   * without styles gets the styles of the first character that it replaces.
   *
   * @example
   * new UniMessage("PIN 1234").replace(/\d/, "*").toString(); // "PIN ****"
   */
  replace(search: string | RegExp, replacement: string | Text): UniMessage<S> {
    return derived(replaceText(this.segments, search, replacement));
  }

  /**
   * Tells whether the first segment is a text that starts with this string, or matches this token
   * or segment.
   *
   * @example
   * const message = new UniMessage([At("user", "12"), " hello"]);
   * message.startsWith(At); // true
   * message.startsWith("hello"); // false
   */
  startsWith(prefix: Selector): boolean {
    return hasAffix(this.segments, "start", prefix);
  }

  /**
   * Tells whether the last segment is a text that ends with this string, or matches this token or
   * segment.
   *
   * @example
   * new UniMessage("Ready?").endsWith("?"); // true
   */
  endsWith(suffix: Selector): boolean {
    return hasAffix(this.segments, "end", suffix);
  }

  /**
   * Returns a message without the prefix, which is matched as in `startsWith` and removed at most
   * once.
   *
   * @example
   * new UniMessage("!!roll").removePrefix("!").toString(); // "!roll"
   */
  removePrefix(prefix: Selector): UniMessage<S> {
    return derived(removeAffix(this.segments, "start", prefix));
  }

  /**
   * Returns a message without the suffix, which is matched as in `endsWith` and removed at most
   * once.
   *
   * @example
   * new UniMessage("tea please").removeSuffix(" please").toString(); // "tea"
   */
  removeSuffix(suffix: Selector): UniMessage<S> {
    return derived(removeAffix(this.segments, "end", suffix));
  }

  /**
   * Returns a message with unwanted segments and characters trimmed from both ends. A string is a
   * set of characters to trim. If no string is given, white space is trimmed.
   *
   * @example
   * new UniMessage([At("user", "12"), " hello "]).strip(At).toString(); // "hello"
   * new UniMessage("¡hola!").strip("¡!").toString(); // "hola"
   */
  strip(...unwanted: Selector[]): UniMessage<S> {
    return this.lstrip(...unwanted).rstrip(...unwanted);
  }

  /**
   * Works like `strip`, but trims only the start of the message.
   *
   * @example
   * new UniMessage("  hello ").lstrip().toString(); // "hello "
   */
  lstrip(...unwanted: Selector[]): UniMessage<S> {
    return derived(stripEdge(this.segments, "start", unwanted));
  }

  /**
   * Works like `strip`, but trims only the end of the message.
   *
   * @example
   * new UniMessage("really?!").rstrip("?!").toString(); // "really"
   */
  rstrip(...unwanted: Selector[]): UniMessage<S> {
    return derived(stripEdge(this.segments, "end", unwanted));
  }

  /**
   * Returns a message with styles added to all its text, or to a range. Offsets refer to the result
   * of `extractPlainText()`.
   *
   * @example
   * message.mark("quote", { style: "bold", start: 0, end: 5 });
   */
  mark(...styles: StyleInput[]): UniMessage<S> {
    return derived(markStyles(this.segments, this.extractPlainText().length, styles));
  }

  /**
   * Joins all text segments into one string, with no separator. Styles and other segments are left
   * out.
   *
   * @example
   * new UniMessage([Text("hi", "bold"), At("user", "12"), "!"]).extractPlainText(); // "hi!"
   */
  extractPlainText(): string {
    let text = "";
    for (const segment of this.segments) if (segment.type === "text") text += segment.text;
    return text;
  }

  /**
   * Formats the message for logs. The result cannot be parsed back into a message.
   *
   * @example
   * new UniMessage([Text("hi", "bold"), At("user", "12")]).toString(); // "<bold>hi</bold>[at]"
   */
  toString(): string {
    return this.segments.map(segmentForLog).join("");
  }

  /**
   * Serializes the message to stored format 1: an array of segments, with bytes as base64.
   * `JSON.stringify` calls this method, and `UniMessage.fromJSON` restores the message.
   *
   * @example
   * new UniMessage("hi").toJSON(); // [{ type: "text", text: "hi" }]
   */
  toJSON(): StoredSegment[] {
    return writeStored(this.segments);
  }

  /**
   * Converts the message to the API calls of a bot's or codec's platform, and lists what that
   * platform cannot show. Nothing is sent.
   *
   * @example
   * const { parts, losses } = message.export(bot);
   * console.log(`${parts.length} API calls`, losses.map((loss) => loss.reason));
   */
  export<P extends Part>(to: Exporter<P>, options?: ExportOptions): ExportResult<P> {
    return to.export(this, options);
  }
}
