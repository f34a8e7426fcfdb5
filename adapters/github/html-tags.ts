import { Tokenizer } from "htmlparser2";
import { decodeEntities } from "../../src/codec/markdown.js";

/** An opening tag, a closing tag or a comment, with its place in the source. */
export interface HtmlTag {
  /** In lower case. A comment has none. */
  readonly name?: string;
  readonly closes?: boolean;
  readonly attributes: ReadonlyMap<string, string>;
  readonly start: number;
  readonly end: number;
}

/**
 * HTML reads all that follows these as plain text. GitHub escapes them, so later tags still count:
 * https://github.github.com/gfm/#disallowed-raw-html-extension-
 */
const DISALLOWED = /<(?=\/?(?:script|style|textarea|title|xmp))/gi;
/**
 * A `<` that is never closed, as in `a<b then</p>`. HTML would read the next words as attributes.
 */
const NEVER_CLOSED = /<(?!!--)(?=[^<>]*<)/g;
const ignore = (): void => {};

/**
 * Finds the tags in a piece of HTML. The Markdown parser returns opening and closing tags in
 * separate pieces, so this uses the tokenizer. An HTML parser would drop or add closing tags.
 */
export function tagsIn(source: string): HtmlTag[] {
  const tags: HtmlTag[] = [];
  let open = { name: "", attributes: new Map<string, string>(), start: 0 };
  let [key, value] = ["", ""];
  const nameAt = (start: number, end: number): string => source.slice(start, end).toLowerCase();
  const endOpenTag = (last: number): void => void tags.push({ ...open, end: last + 1 });
  const tokenizer = new Tokenizer(
    { decodeEntities: false },
    {
      onopentagname(start, end) {
        open = { name: nameAt(start, end), attributes: new Map(), start: start - 1 };
      },
      onattribname(start, end) {
        [key, value] = [nameAt(start, end), ""];
      },
      onattribdata(start, end) {
        value += source.slice(start, end);
      },
      onattribend() {
        if (!open.attributes.has(key)) open.attributes.set(key, decodeEntities(value));
      },
      onopentagend: endOpenTag,
      onselfclosingtag: endOpenTag,
      onclosetag(nameStart, nameEnd) {
        const [start, end] = [nameStart - "</".length, source.indexOf(">", nameEnd) + 1];
        if (end === 0 || !source.startsWith("</", start)) return;
        const name = nameAt(nameStart, nameEnd);
        tags.push({ name, closes: true, attributes: new Map(), start, end });
      },
      oncomment(textStart, last, dashes) {
        if (dashes === 0) return;
        tags.push({ attributes: new Map(), start: textStart - "<!--".length, end: last + 1 });
      },
      onattribentity: ignore,
      oncdata: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onprocessinginstruction: ignore,
      ontext: ignore,
      ontextentity: ignore,
    },
  );
  // Replacing the bracket with a space keeps all offsets the same.
  tokenizer.write(source.replace(NEVER_CLOSED, " ").replace(DISALLOWED, " "));
  return tags;
}
