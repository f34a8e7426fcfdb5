import { PlatformError } from "../../src/message/core.js";
import { ERRORS, failedWith } from "./errors.js";

const MINUTE = 60_000;
/**
 * The proactive messages allowed per minute in one chat:
 * https://bot.q.qq.com/wiki/develop/api-v2/server-inter/message/overview.html
 */
const PER_CHAT = 20;
/** The lowest per-minute limit for a whole bot. It applies to a bot whose owner is not verified. */
const PER_BOT = 30;

/**
 * Works out the retry delay when QQ rate-limits a proactive message, because QQ does not give one.
 * `pacing` cannot enforce this limit, since replies do not count towards it.
 */
export class ProactiveRate {
  /** The last minute's messages, the oldest first. */
  readonly #sent: { chat: string; time: number }[] = [];

  /** Makes a proactive send to a chat. */
  async send(chat: string, post: () => Promise<unknown>): Promise<unknown> {
    try {
      const answer = await post();
      this.#recent().push({ chat, time: Date.now() });
      return answer;
    } catch (error) {
      if (!failedWith(error, ERRORS.proactiveRate)) throw error;
      const { message, status, answer, retryAfter = this.#wait(chat) } = error;
      throw new PlatformError("rate_limited", message, { status, answer, retryAfter });
    }
  }

  #recent(): { chat: string; time: number }[] {
    const since = Date.now() - MINUTE;
    while (this.#sent[0] && this.#sent[0].time <= since) this.#sent.shift();
    return this.#sent;
  }

  #wait(chat: string): number | undefined {
    const all = this.#recent();
    const here = all.filter((one) => one.chat === chat);
    const oldest = here.at(-PER_CHAT) ?? (all.length >= PER_BOT ? all[0] : undefined);
    return oldest && oldest.time + MINUTE - Date.now();
  }
}
