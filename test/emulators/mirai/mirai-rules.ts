import type { Part } from "../../../src/message/core.js";
import { insist, type Json, reasonOf } from "../onebot/onebot-peer.js";

/** Where a chain goes, and what mirai holds. */
export interface Scene {
  kind: "group" | "friend" | "temp";
  isMember(id: number): boolean;
  isCached(id: number): boolean;
  /** The account has used up its mentions of everyone. */
  atAllLimited?: boolean;
}

const IMAGE_ID =
  /^(\{[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}\..{3,5}|\/[0-9A-Fa-f-]+)$/;
const TEXTS: Record<string, string[]> = {
  Plain: ["text"],
  Xml: ["xml"],
  Json: ["json"],
  App: ["content"],
  Poke: ["name"],
  MiraiCode: ["code"],
  MusicShare: ["kind", "title", "summary", "jumpUrl", "pictureUrl", "musicUrl", "brief"],
  ShortVideo: ["videoId", "fileMd5", "fileFormat", "filename"],
};
const isInt = (value: unknown): boolean => typeof value === "number" && (value | 0) === value;

function hasSource({ url, path, base64 }: Json): boolean {
  insist(!path, 6, "文件不存在");
  insist(!url || /^https?:/.test(url), 500, "unknown protocol");
  insist(!base64 || /^[A-Za-z0-9+/]+=*$/.test(base64), 500, "Illegal base64 character");
  return Boolean(url || base64);
}

/**
 * A WebP, or the error page of a URL, whose status mirai does not look at.
 * https://github.com/mamoe/mirai/blob/876805895/mirai-core/src/commonMain/kotlin/message/image/ImageDecoder.kt
 */
function isOtherPicture({ url = "", base64 = "" }: Json): boolean {
  return url.endsWith("/gone") || /^RIFF.{4}WEBP/s.test(atob(base64.slice(0, 16)));
}

function convertNode(node: Json, scene: Scene): Json[] {
  if (node.messageId !== undefined) {
    insist(isInt(node.messageId), 400, "无效参数");
    return scene.isCached(node.messageId) ? [node] : [];
  }
  insist(node.time === undefined || isInt(node.time), 400, "无效参数");
  const whole = Number.isInteger(node.senderId) && typeof node.senderName === "string";
  return whole ? [{ ...node, messageChain: convert(node.messageChain, scene) }] : [];
}

function convertElement(element: Json, scene: Scene): Json {
  const { type } = element;
  for (const key of TEXTS[type] ?? [])
    insist(typeof element[key] === "string", 400, `缺少字段: ${key}`);
  switch (type) {
    case "At":
      insist(Number.isSafeInteger(element.target), 400, "无效参数");
      insist(scene.kind === "group", 500, "FriendImpl cannot be cast to Group");
      insist(scene.isMember(element.target), 5, "指定对象不存在");
      return element;
    case "Face":
      insist(isInt(element.faceId), 400, "无效参数");
      return element;
    case "Dice":
      insist(element.value >= 1 && element.value <= 6, 500, "Dice.value must be in 1 and 6");
      return element;
    case "Image":
    case "FlashImage":
      insist(!element.imageId || IMAGE_ID.test(element.imageId), 500, "Illegal imageId");
      insist(!isOtherPicture(element), 500, "Unsupported image type (mirai) for ExternalResource");
      return element.imageId || hasSource(element) ? element : undefined;
    case "Voice":
      return scene.kind !== "temp" && (element.voiceId || hasSource(element)) ? element : undefined;
    case "ShortVideo":
      insist(Number.isInteger(element.fileSize), 400, "缺少字段: fileSize");
      return scene.kind === "temp" ? undefined : element;
    case "Forward":
      // https://github.com/mamoe/mirai/blob/876805895/mirai-core/src/commonMain/kotlin/message/protocol/impl/ForwardMessageProtocol.kt
      insist(element.nodeList.length <= 200, 30, "消息过长");
      return { type, nodeList: element.nodeList.flatMap((node: Json) => convertNode(node, scene)) };
    default:
      if (["Source", "Quote", "File", "MarketFace"].includes(type)) return undefined;
      insist(type === "AtAll" || Object.hasOwn(TEXTS, type), 400, "无效参数");
      return element;
  }
}

/** What mirai makes of a chain. As there, what cannot be converted is left out with no word. */
function convert(chain: Json, scene: Scene): Json[] {
  insist(Array.isArray(chain), 400, "缺少字段: messageChain");
  return chain.map((element) => convertElement(element, scene)).filter(Boolean);
}

/** The text of a chain. */
export const textOf = (chain: Json[]): string =>
  chain.map(({ type, text }) => (type === "Plain" ? text : "")).join("");

/** The chain that QQ gets for a send, or a refusal. */
export function deliverable({ messageChain, quote }: Json, scene: Scene): Json[] {
  insist(quote === undefined || isInt(quote), 400, "无效参数");
  insist(quote === undefined || scene.isCached(quote), 5, "指定对象不存在");
  const chain = convert(messageChain, scene);
  insist(chain.length > 0, 500, "message is empty");
  const limited = scene.atAllLimited && chain.some(({ type }) => type === "AtAll");
  insist(!limited, 500, "Failed sending message to Group, reason=AT_ALL_LIMITED. Tips: null");
  const images = chain.filter(({ type }) => type === "Image").length;
  insist(textOf(chain).length <= 5000 && images <= 50, 30, "消息过长");
  return chain;
}

const FILLED = {
  base64: "AAAA",
  video: {
    type: "ShortVideo",
    videoId: "v",
    fileMd5: "0",
    fileSize: 1,
    fileFormat: "mp4",
    filename: "v",
  },
};

/** Why mirai would refuse a part in a group, or leave some of it out. */
export function checkPart({ action, params, uploads = [] }: Part): string | undefined {
  return reasonOf(() => {
    if (action === "file_upload") return insist(uploads[0]?.field === "file", 400, "缺少参数 file");
    insist(action === "sendMessage", 6, "指定操作不支持");
    const filled: Json = structuredClone(params);
    for (const { field, media } of uploads) {
      const path = field.split(".");
      const key = path.pop() as string;
      path.reduce((at, step) => at[step], filled)[key] =
        FILLED[media.type === "video" ? "video" : "base64"];
    }
    const chain = deliverable(filled, {
      kind: "group",
      isMember: () => true,
      isCached: () => true,
    });
    const whole = JSON.stringify(chain) === JSON.stringify(filled.messageChain);
    insist(whole, 0, "an element would be left out in silence");
  });
}
