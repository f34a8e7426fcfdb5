import type { RefusedContent } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";

type Details = ConstructorParameters<typeof PlatformError>[2];

/** An error for a refused send that also says which kinds of content caused it. */
export class ContentRefusal extends PlatformError {
  readonly content: readonly RefusedContent[];

  constructor(content: readonly RefusedContent[], message: string, details?: Details) {
    super("refused", message, details);
    this.content = content;
  }
}

/**
 * The error texts of failures that occur before anything is sent. The first match is used.
 *
 * - NapCat: https://github.com/NapNeko/NapCatQQ/tree/af074793/packages, in napcat-onebot/api and
 *   napcat-common/src/file.ts, which passes on the errors of Node's `fetch`.
 * - LLOneBot: https://github.com/LLOneBot/LuckyLilliaBot/tree/ab2b6aff/src, in ntqqapi and
 *   common/utils/file.ts.
 */
const WORDINGS: readonly (readonly [RegExp, RefusedContent])[] = [
  [/下载(?:文件)?失败|文件处理失败|识别URL失败|路径不存在|element not found/, "mediaSource"],
  [/getaddrinfo |connect E[A-Z]+ |Connect Timeout Error|certificate/, "mediaSource"],
  [/文件异常|文件不存在/, "media"],
  [/语音转换失败|视频过大|unsupported file type|HTTP Upload|\[Highway\]/, "mediaType"],
  // The same text after "Timeout" is not matched, because QQ may still send the message.
  [/EventChecker Failed.*rich media transfer failed/s, "mediaType"],
  // 121 is QQ's response to a mention of everyone that the account may not make.
  [/Get Uid Error|发送消息失败 \(code=121\)/, "mention"],
  // NapCat passes on the result of QQ's own send call, which is 0 if QQ took the message.
  [/EventChecker Failed.*\/sendMsg .*"result": 121\b/s, "mention"],
  [/消息不存在/, "reply"],
  [/未知的消息类型|消息体无法解析|发送(?:伪造)?合并转发消息失败|音乐|音卡/, "native"],
];

/**
 * Matches errors after which the message may still have been sent. NapCat reports a forward's
 * timeout as an error about its `res_id`. Both NapCat and LLOneBot can also fail while they read
 * QQ's receipt.
 */
const UNKNOWN_OUTCOME =
  /time ?out|timed out|超时|网络|res_id|sequence=0|发送消息失败$|Cannot read propert|go-cqhttp 端输出/i;
/** Lagrange's codes for a message that got no sequence number, and for no response from QQ. */
const UNKNOWN_OUTCOME_CODES = [9000, 9057];
const MENTION_OF_ALL_LIMITED = 121;

/** Returns the kind of content that a failed response blames, if it is known. */
export function contentOf(retcode: number | undefined, reason: string): RefusedContent | undefined {
  if (retcode === MENTION_OF_ALL_LIMITED) return "mention";
  return WORDINGS.find(([wording]) => wording.test(reason))?.[1];
}

/** Tells whether QQ may have acted on a call that failed in this way. */
export function isDoubtful(retcode: number | undefined, reason: string): boolean {
  return UNKNOWN_OUTCOME_CODES.includes(retcode ?? 0) || UNKNOWN_OUTCOME.test(reason);
}
