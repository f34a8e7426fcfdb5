import {
  asFields,
  asId,
  asNumber,
  asString,
  type Fields,
  type HttpResponse,
  type RefusedContent,
  statusError,
} from "../../src/adapter/index.js";
import { type ErrorCode, PlatformError } from "../../src/message/core.js";
import { extraOf } from "./import.js";

type Meaning = readonly [code: ErrorCode, hint?: string, retryAfter?: number];

const LOG_IN: Meaning = ["unauthorized", "The cookie has expired or is incomplete. Copy it anew."];
const KEYS: Meaning = ["unauthorized", 'Check "accessKey" and "appSecret".'];
const SLOW_DOWN: Meaning = ["rate_limited"];
const SERVER: Meaning = ["outcome_unknown"];
const REPEAT_WAIT = 5000;
const TOO_LONG = "超出限制长度";
const STICKER_REFUSED = 10203;
/**
 * The error codes of the web interface and the open platform. Any other code is a plain refusal.
 * The codes for sending come from what another client has observed:
 * https://github.com/FHChen0420/LyricDanmu/blob/81bfae4/frame/main.py
 */
const MEANINGS = new Map<number, Meaning>([
  [-101, LOG_IN],
  [-111, LOG_IN],
  [
    -352,
    [
      "refused",
      'Bilibili distrusts this client. Give a "cookie", and the "userAgent" of its browser.',
    ],
  ],
  [-403, ["refused", "The room may have muted everyone."]],
  [-500, SERVER],
  [1003, ["refused", "The account is muted in this room."]],
  [-509, SLOW_DOWN],
  [10030, SLOW_DOWN],
  [10031, ["rate_limited", "It repeats a recent danmaku, or came too soon.", REPEAT_WAIT]],
  [4001, KEYS],
  [4002, KEYS],
  [4003, ["refused", "Check this machine's clock."]],
  [4009, SLOW_DOWN],
  [5000, SERVER],
  [5001, SERVER],
  [5002, SERVER],
  [7001, ["rate_limited", "The last session is still closing.", 10_000]],
  [7002, ["rate_limited", "Another session is open in this room.", 10_000]],
  [7007, ["unauthorized", "Check the streamer's identity code."]],
  [8002, ["unauthorized", 'Check "appId".']],
]);

/**
 * Returns the whole body of a successful response, or throws. An error's `status` is Bilibili's own
 * code.
 */
export function envelopeOf(path: string, response: HttpResponse, ...tolerated: number[]): Fields {
  if (response.status !== 200)
    throw statusError(response, `bilibili: ${path} failed (${response.status}).`);
  const answer = asFields(response.json());
  const status = asNumber(answer.code);
  if (status === undefined) {
    throw new PlatformError("outcome_unknown", `bilibili: the answer to ${path} has no code.`);
  }
  if (status === 0 || tolerated.includes(status)) return answer;
  const said = asString(answer.message ?? answer.msg) || "no reason was given";
  // Bilibili uses its code for a server error also for a danmaku that is too long.
  const meaning = said.includes(TOO_LONG) ? undefined : MEANINGS.get(status);
  const [code, hint, retryAfter] = meaning ?? ["refused"];
  throw new PlatformError(code, `bilibili: ${path} failed (${status}): ${said}.`, {
    status,
    answer,
    hint,
    retryAfter,
  });
}

/** Bilibili can block a danmaku and still return code 0, with one of these as the message. */
const HELD_BACK = new Map<string, readonly [code: ErrorCode, why: string, retryAfter?: number]>([
  ["f", ["refused", "Bilibili's word filter caught it"]],
  ["fire", ["refused", "Bilibili's word filter caught it"]],
  ["k", ["refused", "the room's word filter caught it"]],
  ["msg in 1s", ["rate_limited", "it came too soon after the last"]],
  ["msg repeat", ["rate_limited", "it repeats a recent one", REPEAT_WAIT]],
  ["max limit exceeded", ["rate_limited", "the room is too busy"]],
]);

/** The id of the danmaku that was sent, if the response tells it. It throws if none was sent. */
export function danmakuIdOf(answer: Fields): string | undefined {
  const id = asId(extraOf(asFields(answer.data).mode_info).id_str);
  const said = asString(answer.message || answer.msg) ?? "";
  const known = HELD_BACK.get(said);
  if (!known && (id !== undefined || /^(?:0|ok)?$/i.test(said))) return id;
  const [code, why, retryAfter] = known ?? ["refused", said];
  const message = `bilibili: the danmaku was held back: ${why}.`;
  throw new PlatformError(code, message, { answer, retryAfter });
}

/** A sticker is refused where the account may not use it, as with one of another room. */
export function refusedContent(error: PlatformError): RefusedContent | undefined {
  return error.status === STICKER_REFUSED ? "media" : undefined;
}

export function failedWith(error: unknown, ...numbers: number[]): error is PlatformError {
  return error instanceof PlatformError && numbers.includes(error.status ?? 0);
}
