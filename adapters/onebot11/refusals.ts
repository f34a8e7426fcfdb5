import type { RefusedContent } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";

type Details = ConstructorParameters<typeof PlatformError>[2];

/** A refusal whose cause is known to lie in the message. */
export class ContentRefusal extends PlatformError {
  readonly content: readonly RefusedContent[];

  constructor(content: readonly RefusedContent[], message: string, details?: Details) {
    super("refused", message, details);
    this.content = content;
  }
}

/**
 * The failures that come before anything is shown, by their wording. The first that fits wins.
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
  // The same words after "Timeout" do not prove that QQ has given up.
  [/EventChecker Failed.*rich media transfer failed/s, "mediaType"],
  // 121 is QQ's answer to a mention of everyone that the account may not make.
  [/Get Uid Error|发送消息失败 \(code=121\)/, "mention"],
  // NapCat passes on the result of QQ's own send call, which is 0 if QQ took the message.
  [/EventChecker Failed.*\/sendMsg .*"result": 121\b/s, "mention"],
  [/消息不存在/, "reply"],
  [/未知的消息类型|消息体无法解析|发送(?:伪造)?合并转发消息失败|音乐|音卡/, "native"],
];

/**
 * The failures that can follow a message that was shown. NapCat hides the timeout of a forward
 * behind its `res_id`, and both it and LLOneBot can fail while they read QQ's receipt.
 */
const DOUBTFUL =
  /time ?out|timed out|超时|网络|res_id|sequence=0|发送消息失败$|Cannot read propert|go-cqhttp 端输出/i;
/** Lagrange's codes for a message that got no sequence number, and for no answer from QQ. */
const DOUBTFUL_CODES = [9000, 9057];
const MENTION_OF_ALL_LIMITED = 121;

/** What a failed answer says was refused. */
export function contentOf(retcode: number | undefined, reason: string): RefusedContent | undefined {
  if (retcode === MENTION_OF_ALL_LIMITED) return "mention";
  return WORDINGS.find(([wording]) => wording.test(reason))?.[1];
}

/** Tells whether QQ may have acted on a call that failed in this way. */
export function isDoubtful(retcode: number | undefined, reason: string): boolean {
  return DOUBTFUL_CODES.includes(retcode ?? 0) || DOUBTFUL.test(reason);
}
