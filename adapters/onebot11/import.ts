import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  asWebUrl,
  defined,
  type Fields,
  importedMessage,
  isFields,
  quoteFirst,
} from "../../src/codec/index.js";
import {
  type ForwardNode,
  type MediaSource,
  type Origin,
  type Segment,
  type UniMessage,
  UniMessageError,
} from "../../src/message/core.js";
import { parseCQ } from "./cq.js";
import { isCacheName, PLATFORM } from "./native.js";

/** Forwards that are nested deeper than this keep their native form. */
const MAX_DEPTH = 16;

function sourceOf({ file, url, file_size }: Fields): MediaSource | undefined {
  const source: { id?: string; url?: string; size?: number } = {};
  if (isCacheName(file)) source.id = file;
  const address = asWebUrl(url) ?? asWebUrl(file);
  if (address) source.url = address;
  const size = asNumber(file_size);
  if (size) source.size = size;
  return source.id || source.url ? source : undefined;
}

function readFile(data: Fields, origin: Origin): Segment | undefined {
  // For a file, `file` is the name that the sender chose, so it cannot be used as an id.
  const id = asId(data.file_id ?? data.id);
  const url = asWebUrl(data.url) ?? asWebUrl(data.file);
  if (!id && !url) return undefined;
  const name = asString(data.name ?? data.file_name ?? (url === data.file ? null : data.file));
  const size = asNumber(data.file_size ?? data.size);
  return defined<Segment>({ type: "file", id, url, name, size, origin });
}

/** Reads a `node` segment's data, or one of the messages that NapCat puts inside a forward. */
function readNode(data: Fields, group: string | undefined, depth: number): ForwardNode {
  // NapCat's nodes can have an empty `content` beside their `message`.
  const content = asList(data.message).length > 0 ? data.message : (data.content ?? data.message);
  if (content === undefined) return defined({ id: asId(data.id) });
  const sender = asFields(data.sender);
  const time = asNumber(data.time);
  return defined({
    user: defined({
      id: asId(data.user_id ?? data.uin ?? sender.user_id),
      name: asString(data.nickname ?? data.name ?? sender.nickname),
    }),
    time: time && time * 1000,
    message: importMessage(content, group, depth + 1),
  });
}

function readSegment(
  type: unknown,
  data: Fields,
  origin: Origin,
  group: string | undefined,
  depth: number,
): Segment | undefined {
  switch (type) {
    case "at": {
      const target = asId(data.qq);
      if (target === "all" || target === "0") return { type: "atAll", origin };
      if (!target) return undefined;
      const display = asString(data.name)?.replace(/^@/, "");
      return display
        ? { type: "at", kind: "user", target, display, origin }
        : { type: "at", kind: "user", target, origin };
    }
    case "face": {
      const id = asId(data.id);
      if (!id) return undefined;
      const name = asString(asFields(data.raw).faceText)?.replace(/^\//, "");
      return name ? { type: "emoji", id, name, origin } : { type: "emoji", id, origin };
    }
    case "image":
    case "mface": {
      const source = sourceOf(data);
      const sticker = asId(data.sub_type ?? data.subType) === "1" || Boolean(data.emoji_id);
      return source && { type: "image", ...source, ...(sticker && { sticker }), origin };
    }
    case "record":
    case "video": {
      const source = sourceOf(data);
      return source && { type: type === "record" ? "voice" : "video", ...source, origin };
    }
    case "file":
      return readFile(data, origin);
    case "reply": {
      const id = asId(data.id);
      return id ? defined<Segment>({ type: "reply", id, user: asId(data.qq), origin }) : undefined;
    }
    case "json":
    case "xml": {
      const raw = isFields(data.data) ? JSON.stringify(data.data) : asString(data.data);
      return raw ? { type: "card", format: type, raw, origin } : undefined;
    }
    case "forward": {
      const nodes = asList(depth < MAX_DEPTH ? data.content : undefined)
        .filter(isFields)
        .map((node) => readNode(node.type === "node" ? asFields(node.data) : node, group, depth));
      // NapCat cannot look up a nested forward by its id, so the id is left out.
      const id = depth > 0 && nodes.length > 0 ? undefined : asId(data.id);
      return id || nodes.length > 0
        ? defined<Segment>({ type: "forward", id, nodes, origin })
        : undefined;
    }
    default:
      return undefined;
  }
}

function nativeSegments(native: unknown): readonly unknown[] {
  if (typeof native === "string") return parseCQ(native);
  if (Array.isArray(native)) return native;
  if (isFields(native) && typeof native.type === "string") return [native];
  throw new UniMessageError("invalid", `${PLATFORM}: this is not a message.`, {
    hint: "Give an array of { type, data } segments, or a CQ string.",
  });
}

/**
 * Imports segments or a CQ string. `group` is stored on file segments, because downloading needs
 * it.
 */
export function importMessage(native: unknown, group?: string, depth = 0): UniMessage {
  const segments: Segment[] = [];
  /** The forward that collects consecutive `node` segments. */
  let bundle: { nodes: ForwardNode[]; natives: unknown[] } | undefined;
  let markdown: string | undefined;
  for (const one of nativeSegments(native)) {
    const { type, data: given } = asFields(one);
    const data = asFields(given);
    if (type === "node" && depth < MAX_DEPTH) {
      if (!bundle) {
        bundle = { nodes: [], natives: [] };
        const origin = { platform: PLATFORM, native: bundle.natives };
        segments.push({ type: "forward", nodes: bundle.nodes, origin });
      }
      bundle.nodes.push(readNode(data, group, depth));
      bundle.natives.push(one);
      continue;
    }
    bundle = undefined;
    if (type === "text" && typeof data.text === "string") {
      segments.push({ type, text: data.text });
      continue;
    }
    const noted = type === "file" && group ? { type, data: { ...data, group_id: group } } : one;
    const origin = { platform: PLATFORM, native: given === null ? { type, data } : noted };
    segments.push(readSegment(type, data, origin, group, depth) ?? { type: "other", origin });
    if (type === "markdown") markdown ||= asString(data.content);
  }
  // QQ may also send a Markdown message's content as text. Add it only if QQ did not.
  if (markdown && !segments.some((one) => one.type === "text" && one.text.trim() !== "")) {
    segments.push({ type: "text", text: markdown });
  }
  return importedMessage(PLATFORM, quoteFirst(segments));
}
