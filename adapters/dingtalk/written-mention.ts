import { asFields, asList, type Fields } from "../../src/codec/index.js";
import { type Segment, Text } from "../../src/message/core.js";

const isMention = (piece: Segment): boolean =>
  piece.type === "at" || (piece.type === "text" && /^\s*@\S/.test(piece.text));

/**
 * Removes the robot's `@name` from rich text. DingTalk removes it from plain text, but not from
 * rich text. No payload has the robot's name, so it is found by its position in `atUsers`.
 * https://github.com/AstrBotDevs/AstrBot/pull/9389
 */
export function withoutWrittenMention(pieces: readonly Segment[], message: Fields): Segment[] {
  const users = asList(message.atUsers).map((user) => asFields(user).dingtalkId);
  const place = message.chatbotUserId === undefined ? -1 : users.indexOf(message.chatbotUserId);
  const mentions = pieces.filter(isMention);
  const piece = mentions[place];
  const certain = mentions.length === users.length || (place === 0 && piece === pieces[0]);
  if (piece?.type !== "text" || !certain) return [...pieces];
  const at = pieces.indexOf(piece);
  const next = pieces[at + 1];
  // Text is cut into pieces at mentions and line ends, so this piece is a name, even with spaces.
  if (next?.type === "text" && /^[^\n@]/.test(next.text.replace(/^ +(?=@)/, ""))) {
    return pieces.toSpliced(at, 1);
  }
  const rest = piece.text.replace(/^\s*@\S+/, "");
  // With no space after the name and no other text, the piece may include the user's words.
  if (rest === "" && pieces.filter(Text.is).length === 1) return [...pieces];
  return pieces.with(at, Text(rest));
}
