import { isMessage, isSegment } from "./content.js";
import { factory } from "./factories.js";
import { checkId } from "./fields.js";
import { isObject, wrongValue } from "./invalid.js";
import type * as S from "./segment.js";
import { UniMessage } from "./unimessage.js";

export type Reply = S.Reply;
/**
 * Creates a segment that makes the message a reply to (a quote of) the message with this id.
 *
 * @example
 * declare const questionId: string;
 * await ctx.send([Reply(questionId), "Yes, that works."]);
 */
export const Reply = factory("reply", (id: string, message?: S.MessageLike): Reply => {
  const reply: Reply = { type: "reply", id: checkId("A reply's id", id) };
  return message === undefined ? reply : { ...reply, message: new UniMessage(message) };
});

/** A {@link ForwardNode} whose content is anything that can be sent. */
export type ForwardNodeInput = Omit<S.ForwardNode, "message"> & {
  readonly message?: S.MessageLike;
};

function isNode(input: unknown): boolean {
  return isObject(input) && !Array.isArray(input) && !isSegment(input) && !isMessage(input);
}

function toNode(input: ForwardNodeInput): S.ForwardNode {
  if (!isNode(input)) throw wrongValue("A forward's node", "{ message } or { id }", input);
  const { id, user, message, ...node } = input;
  const userId = user?.id === undefined ? undefined : { id: checkId("A user's id", user.id) };
  return {
    ...(id !== undefined && { id: checkId("A forwarded message's id", id) }),
    ...(user && { user: { ...user, ...userId } }),
    ...node,
    ...(message !== undefined && { message: new UniMessage(message) }),
  };
}

export type Forward = S.Forward;
/**
 * Creates a bundle of forwarded messages. Each node has either its own content or the id of an
 * existing message.
 *
 * @example
 * await ctx.send(
 *   Forward([
 *     { user: { name: "Alice" }, message: "Is the release ready?" },
 *     { user: { name: "Bob" }, message: "Yes, it ships today." },
 *   ]),
 * );
 */
export const Forward = factory(
  "forward",
  (inputs: readonly ForwardNodeInput[], id?: string): Forward => {
    if (!Array.isArray(inputs)) throw wrongValue("A forward's nodes", "an array", inputs);
    const nodes = inputs.map(toNode);
    if (id === undefined) return { type: "forward", nodes };
    return { type: "forward", id: checkId("A forward's id", id), nodes };
  },
);
