import type { MessageLike } from "unimessage";
import type { TestChat } from "unimessage/testing";

/** The text of each message that the bot sends in answer. */
export async function answers(chat: TestChat, said: MessageLike): Promise<string[]> {
  return (await chat.say(said)).map((message) => message.extractPlainText());
}
