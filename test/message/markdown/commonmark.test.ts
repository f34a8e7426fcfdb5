import { tests } from "commonmark-spec";
import { parseDocument } from "htmlparser2";
import { micromark } from "micromark";
import { describe, expect, it } from "vitest";
import { UniMessage } from "../../../src/message/index.js";

/** Examples that both modes read otherwise, by their numbers in CommonMark 0.31.2. */
const IN_BOTH = {
  "a rare entity name stays as written": [25],
  "a bare address is a link, as in GFM": [602, 608, 611],
  "an address in an image's description is spelled out": [520, 574, 575],
};
/** Examples that the rules for chat read otherwise. docs/markdown.md lists the same. */
const IN_CHAT = {
  "a sign alone on its line is text": [79, 83, 239, 284],
  "a definition is shown unless it is used and has an address": [
    203, 204, 207, 208, 210, 317, 544, 545,
  ],
  "numbers, and + next to -, stay as written in lists": [268, 296, 297, 301, 302],
  "stars inside numbers, words and faces are text": [356, 417, 429, 438],
  "words on an opening fence's line are code": [146],
  "a backslash before a quotation mark stays": [632],
};

const STYLE_OF = { em: "italic", strong: "bold", code: "code", pre: "pre", blockquote: "quote" };
const WEB = /^(?:(?:https?|ftp):\/\/|mailto:)/i;
const address = (url) => decodeURIComponent(url);

/** Each visible character with its styles. White space counts only in code blocks. */
function marked(text, styles) {
  const shown = styles.includes("pre") ? text : text.replace(/\s/g, "");
  return shown.split("").map((character) => `${character} ${[...new Set(styles)].sort()}`);
}

/** What a message should show for the HTML that the specification expects. */
function fromHtml(node, styles, source) {
  if (node.type === "text") return marked(node.data, styles);
  const { name = "", attribs, children = [], parent } = node;
  const inside = (...more) =>
    children.flatMap((one) => fromHtml(one, [...styles, ...more], source));
  if (name === "pre") {
    return marked((children[0].children[0]?.data ?? "").replace(/\n$/, ""), [...styles, "pre"]);
  }
  if (name === "hr") return marked("──────────", styles);
  if (name === "li") {
    const place = parent.children.filter((one) => one.name === "li").indexOf(node);
    const marker = parent.name === "ol" ? `${Number(parent.attribs.start ?? 1) + place}.` : "•";
    return [...marked(marker, styles), ...inside()];
  }
  if (name === "blockquote" && styles.includes("quote")) return inside();
  if (name === "a" || name === "img") {
    const url = address(attribs.href ?? attribs.src);
    if (name === "a" && WEB.test(url)) return inside(`link ${url}`);
    const label = name === "a" ? inside() : marked(attribs.alt, styles);
    if (url === "" || (source.includes(`<${url}>`) && children[0]?.data === url)) return label;
    return [...label, ...marked(label.length > 0 ? `(${url})` : url, styles)];
  }
  const style = /^h\d$/.test(name) ? "bold" : STYLE_OF[name];
  return style ? inside(style) : inside();
}

function passes({ markdown, html }, options) {
  const source = markdown.replaceAll("→", "\t");
  const document = parseDocument(html.replaceAll("→", "\t"));
  let expected = fromHtml(document, [], source);
  let actual = UniMessage.markdown(source, options).segments.flatMap(({ text = "", styles = [] }) =>
    text.split("").flatMap((character, at) => {
      const over = styles.filter(({ start, end }) => start <= at && at < end);
      const names = over.map(({ style, url }) => (url ? `link ${address(url)}` : style));
      return marked(character, names);
    }),
  );
  // A spelled-out address keeps its percent signs, which the expected one has lost in decoding.
  if (markdown.includes("%20")) actual = actual.join("|").replace("% |2 |0 |", "").split("|");
  // HTML has no styles in an image's description, and no `>` for the lines of an inner quote.
  if (html.includes("<img"))
    [expected, actual] = [expected, actual].map((all) => all.map((one) => one[0]));
  if (/<blockquote>.*<blockquote>/s.test(html)) actual = actual.filter((one) => one !== "> quote");
  return expected.join("|") === actual.join("|");
}

describe("CommonMark's examples", () => {
  // Raw HTML is shown as text, so the examples that have some say nothing about a message.
  const examples = tests.filter(
    ({ markdown }) => micromark(markdown) === micromark(markdown, { allowDangerousHtml: true }),
  );
  const failing = (options) =>
    examples.filter((example) => !passes(example, options)).map(({ number }) => number);
  const numbers = (...lists) =>
    lists.flatMap((list) => Object.values(list).flat()).sort((a, b) => a - b);

  it("are all there", () => {
    expect(examples).toHaveLength(580);
  });

  it("pass in strict mode, but for the listed ones", () => {
    expect(failing({ strict: true })).toEqual(numbers(IN_BOTH));
  });

  it("pass by default, but for the listed ones", () => {
    expect(failing({})).toEqual(numbers(IN_BOTH, IN_CHAT));
  });
});
