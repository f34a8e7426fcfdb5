export { sleep } from "../base/backoff.js";
export { KeyedQueue } from "../base/keyed-queue.js";
export type { Logger } from "../base/logger.js";
export type { DownloadRequest } from "./files/download.js";
export { type FileContent, readAll, readBase64 } from "./files/file-content.js";
export type { HttpTransport } from "./http/client.js";
export type { HttpRequest } from "./http/request.js";
export { type HttpResponse, statusError } from "./http/response.js";
export { loadProtobuf, type Protobuf, type ProtoMessage } from "./protobuf.js";
export {
  acceptsTime,
  acceptsToken,
  bearerToken,
  hmac,
  isFresh,
  safeEqual,
  verifyEd25519,
} from "./server/verify.js";
export type { WebhookHandler, WebhookRequest, WebhookResponse } from "./server/webhook.js";
export { SocketCalls } from "./socket/calls.js";
export type { SocketAddress, SocketDialer, SocketSession } from "./socket/client.js";
export type { Heartbeat } from "./socket/heartbeat.js";
export type { Socket, SocketListener } from "./socket/socket.js";
export { type IssuedToken, TokenCache } from "./token-cache.js";
