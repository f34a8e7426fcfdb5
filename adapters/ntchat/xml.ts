/** An element's own text, and its attributes. */
export interface XmlElement {
  text: string;
  readonly attributes: ReadonlyMap<string, string>;
}

/** CDATA, a comment, a tag, or text. What is never closed runs to the end, so one pass is enough. */
const TOKEN =
  /<!\[CDATA\[([\s\S]*?)(?:\]\]>|$)|<!--[\s\S]*?(?:-->|$)|<((?:[^<>"']|"[^"<]*"|'[^'<]*')*)>|([^<]+)/g;
const ATTRIBUTE = /\s([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
/** WeChat's own documents are five deep. Nothing below this is looked up. */
const MAX_DEPTH = 8;

function decode(text: string): string {
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d+|x[\da-fA-F]+));/g, (whole, name, digits) => {
    const point = Number(`0${digits}`);
    return ENTITIES[name] ?? (point <= 0x10ffff ? String.fromCodePoint(point) : whole);
  });
}

/** The source of each outermost element of a name, which may hold more of its kind. */
export function elementsIn(xml: string, name: string): string[] {
  const found: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: whole, 2: tag, index } of xml.matchAll(TOKEN)) {
    if (tag === undefined || tag.endsWith("/")) continue;
    if (tag.split(/\s/, 1)[0] === name) {
      if (depth++ === 0) start = index;
    } else if (tag.trim() === `/${name}` && depth > 0 && --depth === 0) {
      found.push(xml.slice(start, index + whole.length));
    }
  }
  return found;
}

/**
 * Reads the XML that WeChat puts in `raw_msg`, and gives the first element at each path, such as
 * `msg/appmsg/title`. It never throws, and expands no entity that a document defines.
 */
export function readXml(xml: unknown): ReadonlyMap<string, XmlElement> {
  const found = new Map<string, XmlElement>();
  const open: { path: string; element: XmlElement }[] = [];
  for (const [, cdata, tag, text] of typeof xml === "string" ? xml.matchAll(TOKEN) : []) {
    const parent = open.at(-1);
    if (tag === undefined) {
      if (parent) parent.element.text += cdata ?? decode(text ?? "");
    } else if (tag.startsWith("/")) open.pop();
    else if (!/^[?!]/.test(tag)) {
      const attributes = new Map<string, string>();
      for (const [, key = "", double, single] of tag.matchAll(ATTRIBUTE)) {
        attributes.set(key, decode(double ?? single ?? ""));
      }
      const [name = ""] = tag.split(/[\s/]/, 1);
      const path = open.length >= MAX_DEPTH ? "" : parent ? `${parent.path}/${name}` : name;
      const element = { text: "", attributes };
      if (!found.has(path)) found.set(path, element);
      if (!tag.endsWith("/")) open.push({ path, element });
    }
  }
  return found;
}
