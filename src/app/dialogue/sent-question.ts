import type { Bot } from "../../bot/bot.js";
import type { Receipt } from "../../bot/receipt.js";
import {
  answerIn,
  choose,
  foldAnswer,
  pressOf,
  quoteIn,
} from "../../bot/receive/numbered-lists.js";
import type { ActionEvent, MessageEvent } from "../../codec/event.js";
import { lengthIn } from "../../codec/length.js";
import type { Button } from "../../message/core.js";
import type { UniMessage } from "../../message/unimessage.js";

/** What ends the data of a question's buttons where a press does not name its message. */
const TAG = /~q[\da-z]{8}$/;

const dataOf = ({ data, label }: Button): string => data ?? label;

/** A button's data as the program gave it. */
export const withoutTag = (data: string): string => data.replace(TAG, "");

/** A press with its button's own data, and the tag that a question had added to it. */
export function untagPress(event: ActionEvent, bot: Bot): { event: ActionEvent; tag?: string } {
  const tag = bot.capabilities.buttons?.pressLacksMessage && TAG.exec(event.data)?.[0];
  return tag ? { event: { ...event, data: withoutTag(event.data) }, tag } : { event };
}

/** The message of one prompt, and what counts as pressing its buttons. */
export class SentQuestion {
  /** As it is to be sent. */
  readonly message: UniMessage;
  /** Set once it has gone out. */
  receipt: Receipt | undefined;
  readonly #bot: Bot;
  readonly #buttons: readonly Button[];
  readonly #tag: string | undefined;
  /** The data of the buttons that carry the tag. */
  readonly #tagged = new Set<string>();

  constructor(message: UniMessage, bot: Bot) {
    this.#bot = bot;
    this.#buttons = message.segments.filter(
      (one): one is Button => one.type === "button" && !one.url,
    );
    const { pressLacksMessage, maxData } = bot.capabilities.buttons ?? {};
    this.message = message;
    if (!pressLacksMessage || !maxData) return;
    const tag = `~q${Math.random().toString(36).slice(2, 10).padEnd(8, "0")}`;
    this.#tag = tag;
    this.message = message.transform({
      button: (button) => {
        const data = dataOf(button) + tag;
        if (button.url || lengthIn(data, maxData.unit) > maxData.size) return true;
        this.#tagged.add(dataOf(button));
        return { ...button, data };
      },
    });
  }

  offers(data: string): boolean {
    return this.#buttons.some((button) => dataOf(button) === data);
  }

  /** Tells whether a press was on this message. With nothing to tell that by, the data decides. */
  isPressed({ data, messageId }: ActionEvent, tag: string | undefined): boolean {
    if (!this.offers(data)) return false;
    if (tag !== undefined || this.#tagged.has(data)) return tag === this.#tag;
    const ids = this.receipt?.ids ?? [];
    return messageId === undefined || ids.length === 0 || ids.includes(messageId);
  }

  isQuotedBy(event: MessageEvent): boolean {
    const quote = quoteIn(event);
    return quote !== undefined && (this.receipt?.ids.includes(quote.id) ?? false);
  }

  /** Tells whether a message names one of the buttons, but under another message that it quotes. */
  isAnsweredElsewhere(event: MessageEvent): boolean {
    const answer = answerIn(event, this.#bot);
    return (
      answer !== undefined &&
      this.#quotesOther(event) &&
      choose(this.#buttons, answer) !== undefined
    );
  }

  #quotesOther(event: MessageEvent): boolean {
    return (
      quoteIn(event) !== undefined && Boolean(this.receipt?.ids.length) && !this.isQuotedBy(event)
    );
  }

  /**
   * The press that a message stands for: a number or label where the buttons became a list, or one
   * of `words`, which maps folded answers to data. A message that quotes another is meant for that.
   */
  typedPress(event: MessageEvent, words?: ReadonlyMap<string, string>): ActionEvent | undefined {
    const { receipt } = this;
    const answer = answerIn(event, this.#bot);
    if (answer === undefined || !receipt) return undefined;
    if (this.#quotesOther(event)) return undefined;
    const data = words?.get(foldAnswer(answer));
    const button =
      choose(receipt.question?.choices ?? [], answer) ??
      this.#buttons.find((one) => dataOf(one) === data);
    return button && untagPress(pressOf(event, button, receipt.ids.at(-1)), this.#bot).event;
  }
}
