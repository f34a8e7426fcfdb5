import { existsSync, readFileSync } from "node:fs";
import { insist, type Json, Refusal } from "./onebot-peer.js";

/** What an implementation holds and can reach when a message comes. */
export interface Scene {
  kind: string;
  hasMessage(id: unknown): boolean;
  isReachable(url: string): boolean;
  /** The QQ numbers that belong to nobody. */
  unknownUsers: ReadonlySet<string>;
  /** It runs on the bot's machine. */
  sharesDisk: boolean;
}

/** How one implementation treats what it is given. */
export interface Rules {
  /** The largest WebSocket frame that it reads, in bytes. */
  maxFrame?: number;
  /** The segments that QQ gets. As in the real one, some are left out with no word. */
  convert(message: Json[], scene: Scene): Json[];
  /** The `file` of an upload, as it reads it. */
  upload(file: string, scene: Scene): string;
  /** Its answer to `get_msg` for an id that it does not know. */
  unknownMessage: Refusal;
}

const MEDIA = ["image", "record", "video", "file"];
const isUrl = (source: string) => /^https?:/.test(source);
const withContent = (node: Json, content: Json[]) => ({ ...node, data: { ...node.data, content } });

// https://github.com/NapNeko/NapCatQQ/blob/af074793/packages/napcat-onebot/api/msg.ts
function napcatSegment(segment: Json, scene: Scene, depth: number): Json[] {
  const { type, data } = segment;
  insist(type !== "share" && type !== "shake", 1200, `未知的消息类型：${type}`);
  if (type === "xml" || type === "poke") return [];
  if (type === "location") return [{ type, data: { title: "测试" } }];
  if (type === "reply") return scene.hasMessage(data.id) ? [segment] : [];
  if (type === "at") {
    if (scene.kind === "private") return [];
    insist(!scene.unknownUsers.has(data.qq), 1200, "Get Uid Error");
  }
  // It takes the id for a resource id, and QQ never confirms the card that it builds.
  insist(type !== "forward" || !/^\d+$/.test(data.id), 1200, "Timeout: NTEvent sendMsg");
  if (MEDIA.includes(type)) napcatSource(data.url || data.file, scene);
  if (type !== "node") return [segment];
  // https://github.com/NapNeko/NapCatQQ/blob/af074793/packages/napcat-onebot/action/msg/SendMsg.ts
  if (depth >= 3) return [];
  if (data.id) return scene.hasMessage(data.id) ? [segment] : [];
  const content = data.content.flatMap((one: Json) => napcatSegment(one, scene, depth + 1));
  return [withContent(segment, content)];
}

// https://github.com/NapNeko/NapCatQQ/blob/af074793/packages/napcat-common/src/file.ts
function napcatSource(source: string, scene: Scene): string {
  insist(!isUrl(source) || scene.isReachable(source), 1200, "下载文件失败: Bad Request");
  insist(source !== "base64://", 1200, "文件异常，大小为0");
  return source;
}

// https://github.com/LLOneBot/LuckyLilliaBot/blob/ab2b6aff/src/onebot11/transform/message/outgoing.ts
function llonebotSegment(segment: Json, scene: Scene): Json[] {
  const { type, data } = segment;
  if (["xml", "poke", "location", "share", "markdown"].includes(type)) return [];
  if (type === "at" && data.qq !== "all" && scene.kind !== "group") return [];
  if (type === "reply" || (type === "node" && data.id)) {
    return scene.hasMessage(data.id) ? [segment] : [];
  }
  if (MEDIA.includes(type)) llonebotSource(data.url || data.file, scene);
  if (type !== "node") return [segment];
  const content = data.content.flatMap((one: Json) => llonebotSegment(one, scene));
  return [withContent(segment, content)];
}

// https://github.com/LLOneBot/LuckyLilliaBot/blob/ab2b6aff/src/common/utils/file.ts
function llonebotSource(source: string, scene: Scene): string {
  const reason = `${source} 下载失败, statusText: Bad Request`;
  insist(!isUrl(source) || scene.isReachable(source), 1200, reason);
  insist(source !== "base64://", 1200, "文件异常，大小为 0");
  return source;
}

function someOf(converted: Json[]): Json[] {
  insist(converted.length > 0, 1200, "消息体无法解析, 请检查是否发送了不支持的消息类型");
  return converted;
}

// Lagrange answers every exception with 200 and no words.
// https://github.com/LagrangeDev/Lagrange.Core/tree/e17fe356/Lagrange.OneBot/Message/Entity
function lagrangeSegment(segment: Json, scene: Scene, inNode: boolean): Json[] {
  const { type, data } = segment;
  if (["share", "contact", "shake", "file"].includes(type)) return [];
  insist(type !== "reply" || scene.hasMessage(data.id), 200, "");
  if (MEDIA.includes(type)) {
    insist(/^(?:https?|base64):/.test(data.file), 200, "");
    // It does not look at the status, and a failed upload is only logged.
    if (isUrl(data.file) && !scene.isReachable(data.file)) return [];
    const head = Buffer.from(data.file.slice(9, 33), "base64").toString("latin1");
    insist(type !== "record" || !/^fLaC|^.{4}ftyp/s.test(head), 200, "");
  }
  if (type !== "node") return [segment];
  if (inNode) return [];
  insist(data.uin, 200, "");
  const content = data.content.flatMap((one: Json) => lagrangeSegment(one, scene, true));
  return [withContent(segment, content)];
}

function fromDisk(path: string, scene: Scene, refusal: Refusal): string {
  if (!scene.sharesDisk || !existsSync(path)) throw refusal;
  return `base64://${readFileSync(path, "base64")}`;
}

/** The rules of each implementation, by its `app_name`. */
export const RULES: Record<string, Rules | undefined> = {
  "NapCat.Onebot": {
    // https://github.com/NapNeko/NapCatQQ/blob/af074793/packages/napcat-onebot/network/websocket-server.ts
    maxFrame: 50 * 1024 * 1024,
    convert: (message, scene) => someOf(message.flatMap((one) => napcatSegment(one, scene, 0))),
    upload: napcatSource,
    unknownMessage: new Refusal(1200, "消息不存在"),
  },
  LLOneBot: {
    convert: (message, scene) => someOf(message.flatMap((one) => llonebotSegment(one, scene))),
    upload: llonebotSource,
    unknownMessage: new Refusal(1200, "消息不存在"),
  },
  "Lagrange.OneBot": {
    convert: (message, scene) => message.flatMap((one) => lagrangeSegment(one, scene, false)),
    // https://github.com/LagrangeDev/Lagrange.Core/tree/e17fe356/Lagrange.OneBot/Core/Operation/File
    upload: (path, scene) => fromDisk(path, scene, new Refusal(200, "")),
    unknownMessage: new Refusal(200, ""),
  },
  // https://github.com/Mrs4s/go-cqhttp/blob/a5923f1/coolq/api.go
  "go-cqhttp": {
    convert: (message) => message,
    upload: (path, scene) => fromDisk(path, scene, new Refusal(100, "文件不存在")),
    unknownMessage: new Refusal(100, "消息不存在"),
  },
};
