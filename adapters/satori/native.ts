import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "satori";

/** An element's attributes. One without a value is `true`, and `no-name` makes `name` false. */
export type SatoriAttributes = Readonly<Record<string, string | boolean | undefined>>;

/** One element of a message's content. */
export interface SatoriElement<Type extends string = string, Attributes = SatoriAttributes> {
  readonly type: Type;
  readonly attrs: Attributes;
  readonly children: readonly SatoriNode[];
  /** On a received segment, the platform that it came from. Its ids are valid only there. */
  readonly platform?: string;
}

/** A node of a message's content: text or an element. */
export type SatoriNode = string | SatoriElement;

/** A message's content, or the message that holds it. */
export type SatoriMessage = string | { readonly content?: string };

/** A `message.create` call without its channel. In `content`, an upload's `field` stands for its URL. */
export type SatoriPart = Part<"message.create", { readonly content: string }>;

/** The attributes of the elements that `Author`, `NativeButton` and `Sharp` match. */
export interface SatoriFields {
  readonly author: { readonly id?: string; readonly name?: string; readonly avatar?: string };
  readonly button: {
    /** `action`, `link` or `input`. */
    readonly type?: string;
    readonly id?: string;
    readonly href?: string;
    readonly text?: string;
    readonly theme?: string;
  };
  readonly sharp: { readonly id?: string; readonly name?: string };
}

/** The tag that each style is written with. A link is an `a`. */
export const STYLE_TAGS = [
  ["bold", "b"],
  ["italic", "i"],
  ["underline", "u"],
  ["strikethrough", "s"],
  ["spoiler", "spl"],
  ["code", "code"],
] as const;

/** Tells whether a `src` names something that the server holds, and serves through its proxy. */
export function isInternal(src: string): boolean {
  return /^(?:internal|upload):\S+$/.test(src);
}

/** Tells whether a `src` is an HTTP or `data:` URL, and therefore not a local file. */
export function isPortable(src: string): boolean {
  return /^(?:https?:\/\/|data:)/i.test(src);
}
