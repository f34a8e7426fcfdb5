import { type FromJSONOptions, readStored } from "./json-read.js";
import { type MarkdownOptions, readChatMarkdown } from "./markdown/read.js";
import type { MessageLike, Segment } from "./segment.js";
import { MessageTemplate, type TemplateOptions } from "./template/template.js";
import { UniMessage as Message } from "./unimessage.js";

/** A list of universal segments. A new message can hold any segment, and filters narrow `S`. */
export type UniMessage<S extends Segment = Segment> = Message<S>;

// A bundler cannot drop a static method, and these three weigh more than a whole codec. Added here,
// they are left out of every bundle that takes the class from its own file.

/**
 * Makes a message from strings, segments and messages, or from Markdown, a template or JSON.
 *
 * @example
 * const message = new UniMessage(["hello ", At("user", "12")]);
 * message.at(At, 0)?.target; // "12"
 */
export const UniMessage = /* @__PURE__ */ Object.assign(Message, {
  /**
   * Reads Markdown as people and language models write it in chats. Markup that was plainly meant
   * becomes a style, and other characters stay as they are. Any string is accepted.
   *
   * @example
   * UniMessage.markdown("**Note:** 2*3*4 takes 3~5 days"); // only "Note:" gets a style
   * UniMessage.markdown("<think>Add them.</think>Seven.", { hideThinking: true }); // "Seven."
   */
  markdown(text: string, options?: MarkdownOptions): Message {
    return new Message(readChatMarkdown(text, options));
  },

  /** Defines a template such as `"{who} rolled {n}"`. A bad one throws here, with the position. */
  template(source: MessageLike, options?: TemplateOptions): MessageTemplate {
    return new MessageTemplate(source, options);
  },

  /** Checks and opens what `toJSON` gave. An error names the path and the cause. */
  fromJSON(value: unknown, options?: FromJSONOptions): Message {
    return readStored(value, options);
  },
});
