import { asNumber, asString, type Chat, type Fields, RecentMap } from "../../src/adapter/index.js";
import type { Host } from "./client.js";
import { oapiRootOf } from "./config.js";
import type { DingTalkBody } from "./native.js";

/** A webhook that expires within this many milliseconds is not used. */
const MARGIN = 10_000;

const keyOf = ({ id, kind }: Chat): string => (kind === "private" ? `@${id}` : id);

/**
 * Stores the latest reply webhook of each chat. Anyone who has its URL can post as the robot, so it
 * is never put in a target.
 * https://github.com/open-dingtalk/developerpedia/blob/main/docs/learn/bot/appbot/reply.md
 */
export class ReplyWebhooks {
  readonly #host: Host;
  readonly #origins: readonly string[];
  readonly #held = new RecentMap<string, { url: string; expires: number }>(20_000);
  #warned = false;

  constructor(host: Host) {
    this.#host = host;
    const roots = [host.config.apiRoot, oapiRootOf(host.config)];
    this.#origins = roots.map((root) => new URL(root).origin);
  }

  /** Keeps the webhook that came with a message. */
  note(chat: Chat, message: Fields): void {
    const url = asString(message.sessionWebhook);
    if (url === undefined) return;
    // DingTalk's signature does not cover the body, so the URL could be forged.
    if (!URL.canParse(url) || !this.#origins.includes(new URL(url).origin)) {
      if (!this.#warned) {
        this.#host.logger.warn(
          {},
          "A reply webhook is not used: it is not at apiRoot or oapiRoot.",
        );
      }
      this.#warned = true;
      return;
    }
    const expires = asNumber(message.sessionWebhookExpiredTime) ?? 0;
    const key = keyOf(chat);
    if (expires >= (this.#held.get(key)?.expires ?? 0)) this.#held.set(key, { url, expires });
  }

  /** Returns the chat's webhook, unless it has expired. */
  get(chat: Chat): string | undefined {
    const held = this.#held.get(keyOf(chat));
    return held && Date.now() < held.expires - MARGIN ? held.url : undefined;
  }

  /** Drops a webhook that DingTalk no longer knows, unless a newer one has come. */
  forget(chat: Chat, url: string): void {
    if (this.#held.get(keyOf(chat))?.url === url) this.#held.delete(keyOf(chat));
  }
}

/** Tells whether a reply webhook can carry a message. It takes no voice, video or file. */
export const suitsWebhook = ({ msgKey }: DingTalkBody): boolean =>
  !["sampleAudio", "sampleVideo", "sampleFile"].includes(msgKey);

/** Converts a message that passes {@link suitsWebhook} to the reply webhook's format. */
export function webhookBody({ msgKey, msgParam, at }: DingTalkBody): Fields {
  const typed = (msgtype: string, content: Fields): Fields => ({ msgtype, [msgtype]: content, at });
  switch (msgKey) {
    case "sampleText":
      return typed("text", msgParam);
    case "sampleMarkdown":
      return typed("markdown", msgParam);
    case "sampleImageMsg":
      return typed("markdown", { title: "[图片]", text: `![](${msgParam.photoURL})` });
    case "sampleLink":
      return typed("link", msgParam);
    case "feedCard":
      return typed("feedCard", msgParam);
    case "sampleActionCard":
      return typed("actionCard", msgParam);
    default: {
      const btns = Array.from({ length: Number(msgKey.at(-1)) }, (_, index) => ({
        title: msgParam[`actionTitle${index + 1}`],
        actionURL: msgParam[`actionURL${index + 1}`],
      }));
      const { title, text } = msgParam;
      return typed("actionCard", { title, text, btnOrientation: "0", btns });
    }
  }
}
