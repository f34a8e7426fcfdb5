export { sleep } from "./backoff.js";
export type { DownloadRequest } from "./download.js";
export { type FileContent, readAll, readBase64 } from "./file-content.js";
export type { Heartbeat } from "./heartbeat.js";
export type { HttpTransport } from "./http-client.js";
export type { HttpRequest } from "./http-request.js";
export { type HttpResponse, statusError } from "./http-response.js";
export { KeyedQueue } from "./keyed-queue.js";
export type { Logger } from "./logger.js";
export { loadProtobuf, type Protobuf, type ProtoMessage } from "./protobuf.js";
export type { Socket, SocketListener } from "./socket.js";
export { SocketCalls } from "./socket-calls.js";
export type { SocketAddress, SocketDialer, SocketSession } from "./socket-client.js";
export { type IssuedToken, TokenCache } from "./token-cache.js";
export {
  acceptsTime,
  acceptsToken,
  bearerToken,
  hmac,
  isFresh,
  safeEqual,
  verifyEd25519,
} from "./verify.js";
export type { WebhookHandler, WebhookRequest, WebhookResponse } from "./webhook.js";
