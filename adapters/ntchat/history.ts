import { asId, asNumber, asWebUrl, defined, importedMessage } from "../../src/codec/index.js";
import { type ForwardNode, Other, type Segment, Text } from "../../src/message/core.js";
import { PLATFORM } from "./native.js";
import { elementsIn, readXml } from "./xml.js";

// The numbers and fields are those that WechatExporter reads:
// https://github.com/BlueMatthew/WechatExporter/blob/8f8ce41/WechatExporter/core/MessageParser.cpp
const MEDIA = new Map<unknown, "image" | "video" | "file">([
  ["2", "image"],
  ["4", "video"],
  ["8", "file"],
]);
const NESTED = "17";
/**
 * The deepest nesting of chat histories that is imported. A deeper one becomes its summary text.
 */
const MAX_DEPTH = 8;

function readItem(source: string, depth: number): ForwardNode {
  const xml = readXml(source);
  const field = (path: string): string | undefined =>
    xml.get(`dataitem/${path}`)?.text || undefined;
  const datatype = xml.get("dataitem")?.attributes.get("datatype");
  const content = (): Segment => {
    const type = MEDIA.get(datatype);
    if (type) return defined({ type, name: field("datatitle"), size: asNumber(field("datasize")) });
    if (datatype === NESTED && depth < MAX_DEPTH) {
      return {
        type: "forward",
        nodes: readHistory(source.slice(source.indexOf(">") + 1), depth + 1),
      };
    }
    const title = field("datatitle") ?? field("weburlitem/title");
    const lines = [title, field("datadesc"), asWebUrl(field("weburlitem/link"))].filter(Boolean);
    return lines.length > 0 ? Text(lines.join("\n")) : Other(PLATFORM, { type: "other", datatype });
  };
  const seconds = asNumber(field("srcMsgCreateTime"));
  return defined({
    user: defined({ id: asId(field("dataitemsource/realchatname")), name: field("sourcename") }),
    time: seconds && seconds * 1000,
    message: importedMessage(PLATFORM, [content()]),
  });
}

/** Reads the `recordinfo` of a forwarded chat history. */
export function readHistory(record: string, depth = 0): ForwardNode[] {
  return elementsIn(record, "dataitem").map((item) => readItem(item, depth));
}
