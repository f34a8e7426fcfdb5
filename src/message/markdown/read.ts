import { UniMessageError } from "../../error.js";
import { checkString } from "../fields.js";
import { isObject, wrongValue } from "../invalid.js";
import type { Segment } from "../segment.js";
import { lexChat } from "./chat-lexer.js";
import { lex } from "./lex.js";
import { type MarkdownHooks, render } from "./render.js";
import { withoutThinking } from "./thinking.js";

/** How Markdown is read. */
export interface MarkdownOptions {
  /** Reads plain CommonMark with GitHub's extensions, without the rules for chat. Default: `false`. */
  readonly strict?: boolean;
  /** Leaves out a model's reasoning: `<think>` blocks and their tags. Default: `false`. */
  readonly hideThinking?: boolean;
}

/** The options, if each is a boolean or absent. A wrong one would show what should be hidden. */
export function checkMarkdownOptions(options: MarkdownOptions): MarkdownOptions {
  for (const name of ["strict", "hideThinking"] as const) {
    const value = options[name];
    if (value === undefined || typeof value === "boolean") continue;
    throw wrongValue(`The option ${name}`, "true or false", value);
  }
  return options;
}

function refuseUnknown(options: object): void {
  const unknown = Object.keys(options).find((key) => key !== "strict" && key !== "hideThinking");
  if (unknown === undefined) return;
  throw new UniMessageError("invalid", `Markdown has no option "${unknown}".`, {
    hint: "Its options are: hideThinking, strict.",
  });
}

const withoutBom = (text: string): string => checkString("Markdown", text).replace(/^\ufeff/, "");

/** The segments of a text in CommonMark with GitHub's extensions, as a platform would read it. */
export function readMarkdown(source: string, hooks?: MarkdownHooks): Segment[] {
  return render(lex(withoutBom(source)), false, hooks);
}

/** The segments of Markdown that a person or a language model wrote. */
export function readChatMarkdown(text: string, options?: MarkdownOptions): Segment[] {
  // `texts.map(UniMessage.markdown)` passes an index here.
  const { strict, hideThinking }: MarkdownOptions = isObject(options)
    ? checkMarkdownOptions(options)
    : {};
  if (isObject(options)) refuseUnknown(options);
  const whole = withoutBom(text);
  const source = hideThinking ? withoutThinking(whole) : whole;
  return strict ? render(lex(source), false) : render(lexChat(source), true);
}
