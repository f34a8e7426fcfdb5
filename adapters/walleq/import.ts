import {
  asId,
  asNumber,
  asString,
  asWebUrl,
  defined,
  type Fields,
  importedMessage,
  quoteFirst,
} from "../../src/codec/index.js";
import type { ForwardNode, Segment, UniMessage } from "../../src/message/core.js";
import { readSegments, readStandard, type SegmentReader } from "../onebot12/import.js";
import { PLATFORM } from "./native.js";

/** Nodes that are nested deeper than this keep their native form. */
const MAX_DEPTH = 16;

function readNode(data: Fields, depth: number): ForwardNode {
  return defined({
    user: defined({ id: asId(data.user_id), name: asString(data.user_name) }),
    // Unlike every other time in the protocol, this one is in milliseconds.
    time: asNumber(data.time) || undefined,
    message: importMessage(data.message ?? [], depth + 1),
  });
}

function reader(depth: number): SegmentReader {
  return (type, data, origin) => {
    if (type === "face") {
      const id = asId(data.id);
      const name = asString(data.file) || undefined;
      return id ? defined<Segment>({ type: "emoji", id, name, origin }) : undefined;
    }
    if (type === "xml" || type === "json") {
      const raw = asString(data.data);
      return raw ? { type: "card", format: type, raw, origin } : undefined;
    }
    if (type === "node" && depth < MAX_DEPTH) {
      return { type: "forward", nodes: [readNode(data, depth)], origin };
    }
    const segment = readStandard(type, data, origin);
    const url = asString(data.url) ?? "";
    return segment?.type === "image" && asWebUrl(url) ? { ...segment, url } : segment;
  };
}

/** Imports a message. Consecutive `node` segments become one forward. */
export function importMessage(native: unknown, depth = 0): UniMessage {
  const segments: Segment[] = [];
  let nodes: ForwardNode[] = [];
  for (const segment of readSegments(native, PLATFORM, reader(depth))) {
    if (segment.type !== "forward") segments.push(segment);
    else if (segments.at(-1)?.type === "forward") nodes.push(...segment.nodes);
    else {
      nodes = [...segment.nodes];
      segments.push({ ...segment, nodes });
    }
  }
  return importedMessage(PLATFORM, quoteFirst(segments));
}
