import type { Chat } from "../codec/event.js";
import type { Selector } from "../message/content.js";
import { checkChoice, checkId } from "../message/fields.js";
import { NOTHING, Rule, type RuleContext } from "./rule.js";
import type { Strings } from "./text.js";

function test(holds: (context: RuleContext) => boolean): Rule {
  return new Rule((scope) => (holds(scope) ? NOTHING : undefined));
}

/**
 * Creates a rule that matches if the user addressed the bot: in a private chat, by a mention, by a
 * reply or by pressing one of its buttons.
 *
 * @example
 * app.on("message", toMe()).handle(() => "How can I help?");
 */
export function toMe(): Rule {
  return test((context) => context.toMe);
}

/**
 * Creates a rule that matches if the sender has one of these ids. The same id can belong to
 * different people on different platforms, so combine this rule with {@link platform}.
 *
 * @example
 * const owner = platform("telegram").and(userId("123456789"));
 * app.on("message", owner.and(exactText("status"))).handle(() => "All systems are up.");
 */
export function userId(...ids: Strings[]): Rule {
  const listed = new Set(ids.flat().map((id) => checkId("A user id", id)));
  return test(({ user }) => user !== undefined && listed.has(user.id));
}

/**
 * Creates a rule that matches events in these kinds of chat.
 *
 * @example
 * app.on("message", chatKind("private")).handle(() => "Only you can read this.");
 */
export function chatKind(...kinds: Chat["kind"][]): Rule {
  for (const kind of kinds) checkChoice("A chat's kind", ["private", "group", "channel"], kind);
  return test(({ chat }) => chat !== undefined && kinds.includes(chat.kind));
}

/**
 * Creates a rule that matches events from these platforms.
 *
 * @example
 * app.on("message", platform("telegram", "discord")).handle((ctx) => ctx.message);
 */
export function platform(...ids: string[]): Rule {
  return test(({ bot }) => ids.includes(bot.platform));
}

/**
 * Creates a rule that matches if any segment of the message matches one of the selectors. A
 * selector is a kind such as `Image`, or a segment to compare with.
 *
 * @example
 * app.on("message", hasSegment(Image, Video)).handle(() => "Nice shot!");
 */
export function hasSegment(...selectors: Selector[]): Rule {
  return test(({ message }) => selectors.some((selector) => message.has(selector)));
}
