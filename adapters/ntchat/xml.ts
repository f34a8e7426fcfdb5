import { Parser } from "htmlparser2";

/** An element's own text, and its attributes. */
export interface XmlElement {
  text: string;
  readonly attributes: ReadonlyMap<string, string>;
}

/**
 * The deepest element that can be looked up by path. WeChat's own documents are five levels deep.
 */
const MAX_DEPTH = 8;
/** Parsing stops at this depth, because the parser's cost for each tag grows with the depth. */
const MAX_NESTING = 256;

interface Visitor {
  open(name: string, attributes: Record<string, string>, start: number): void;
  /** `end` is absent if the element has no closing tag of its own. */
  close(name: string, end: number | undefined): void;
  text?(text: string): void;
}

function visit(xml: string, visitor: Visitor): void {
  let depth = 0;
  const parser: Parser = new Parser(
    {
      onopentag(name, attributes) {
        if (++depth > MAX_NESTING) parser.pause();
        visitor.open(name, attributes, xml.indexOf(`<${name}`, parser.startIndex));
      },
      onclosetag(name, implied) {
        depth--;
        visitor.close(name, implied ? undefined : xml.indexOf(">", parser.endIndex) + 1);
      },
      ontext: visitor.text,
    },
    { xmlMode: true },
  );
  parser.end(xml);
}

/** Returns the source text of each outermost element with this name, including any nested ones. */
export function elementsIn(xml: string, name: string): string[] {
  const found: string[] = [];
  let [depth, from] = [0, 0];
  visit(xml, {
    open(opened, _attributes, start) {
      if (opened === name && depth++ === 0) from = start;
    },
    close(closed, end) {
      if (closed === name && --depth === 0 && end) found.push(xml.slice(from, end));
    },
  });
  return found;
}

/**
 * Reads the XML that WeChat puts in `raw_msg`, and returns the first element at each path, such as
 * `msg/appmsg/title`. It never throws, and expands no entity that a document defines.
 */
export function readXml(xml: unknown): ReadonlyMap<string, XmlElement> {
  const found = new Map<string, XmlElement>();
  if (typeof xml !== "string") return found;
  const open: { path: string; element: XmlElement }[] = [];
  visit(xml, {
    open(name, attributes) {
      const parent = open.at(-1);
      const path = open.length >= MAX_DEPTH ? "" : parent ? `${parent.path}/${name}` : name;
      const element = { text: "", attributes: new Map(Object.entries(attributes)) };
      if (!found.has(path)) found.set(path, element);
      open.push({ path, element });
    },
    close: () => void open.pop(),
    text(text) {
      const parent = open.at(-1);
      if (parent) parent.element.text += text;
    },
  });
  return found;
}
