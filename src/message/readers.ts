import { type MarkdownOptions, readChatMarkdown } from "./markdown/read.js";
import type { MessageLike, Segment } from "./segment.js";
import { type FromJSONOptions, readStored } from "./stored/read.js";
import { MessageTemplate, type TemplateOptions } from "./template/template.js";
import { UniMessage as Message } from "./unimessage.js";

/**
 * A message that works on every platform: a list of segments such as text, mentions and images.
 * Adapters convert it to and from each platform's format. Filters such as `get(Image)` narrow `S`.
 */
export type UniMessage<S extends Segment = Segment> = Message<S>;

// Bundlers cannot tree-shake static methods, and these three are larger than a whole codec. They
// are attached here, so that a bundle which imports the class from unimessage.ts does not include
// them.

/**
 * Creates a message from strings, segments and other messages. The static methods create one from
 * Markdown, a template or JSON.
 *
 * @example
 * const message = new UniMessage(["hello ", At("user", "12")]);
 * message.at(At, 0)?.target; // "12"
 */
export const UniMessage = /* @__PURE__ */ Object.assign(Message, {
  /**
   * Parses Markdown as people and language models write it in chats. Characters that are clearly
   * meant as markup become styles, and all others stay as they are. Any string is accepted.
   *
   * @example
   * UniMessage.markdown("**Note:** 2*3*4 takes 3~5 days"); // only "Note:" gets a style
   * UniMessage.markdown("<think>Add them.</think>Seven.", { hideThinking: true }); // "Seven."
   */
  markdown(text: string, options?: MarkdownOptions): Message {
    return new Message(readChatMarkdown(text, options));
  },

  /**
   * Compiles a template such as `"{who} rolled {n}"`. If the template is invalid, this throws at
   * once, and the error gives the position.
   *
   * @example
   * const welcome = UniMessage.template("Welcome, {:At(user, id)}! You are member {count}.");
   * await ctx.send(welcome.format({ id: "12345", count: 42 }));
   */
  template(source: MessageLike, options?: TemplateOptions): MessageTemplate {
    return new MessageTemplate(source, options);
  },

  /**
   * Validates the output of `toJSON` and restores the message. Pass the parsed value, not JSON
   * text. If the value is invalid, the error names the field and the cause.
   *
   * @example
   * const stored = JSON.stringify(message);
   * await ctx.send(UniMessage.fromJSON(JSON.parse(stored)));
   */
  fromJSON(value: unknown, options?: FromJSONOptions): Message {
    return readStored(value, options);
  },
});
