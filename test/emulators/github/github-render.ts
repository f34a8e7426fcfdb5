import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";
import { At, Emoji, Image, Other, type Segment, Text } from "unimessage";

const STYLES = {
  strong: "bold",
  em: "italic",
  ins: "underline",
  del: "strikethrough",
  code: "code",
  pre: "pre",
  blockquote: "quote",
  a: "link",
};
const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"' };
const decode = (html: string) => html.replace(/&(amp|lt|gt|quot);/g, (_, name) => ENTITIES[name]);
const FOUND = /(?<!\w)@([a-z\d][\w-]*)(\/[\w-]+)?(?!\.+\w)|(?<!\w):(\d*[a-z][a-z\d_]*|[+-]1):/gi;
const REFERENCE = /#\d+|\bGH-\d+|@[\da-f]{7,40}\b/gi;

/**
 * What GitHub shows of a comment. Markdown becomes HTML first, and mentions, emoji and references
 * are then sought in its text, so no escape hides them.
 */
export function renderComment(body: string) {
  const html = micromark(body, {
    allowDangerousHtml: true,
    extensions: [gfm()],
    htmlExtensions: [gfmHtml()],
  });
  const segments: Segment[] = [];
  const references: string[] = [];
  const open = new Map();
  for (const [at, piece] of html.split(/(<[^>]*>)/).entries()) {
    if (at % 2 === 1) {
      const [, closes, name] = /^<(\/?)(\w*)/.exec(piece) ?? [];
      const url = decodeURI(decode(/ (?:href|src)="([^"]*)"/.exec(piece)?.[1] ?? ""));
      if (/^https?:\/\/github\.com\/.+\/(issues|pull|discussions)\/\d/.test(url))
        references.push(url);
      if (name === "img") segments.push(Image({ url }));
      else if (closes) open.delete(name);
      else if (name === "a") open.set(name, { style: "link", url });
      else if (STYLES[name] && !(name === "code" && open.has("pre"))) open.set(name, STYLES[name]);
      else if (!/^(p|br|span|code)$/.test(name)) segments.push(Other("github", piece));
      continue;
    }
    const text = decode(piece);
    const skipped = open.has("code") || open.has("pre") || open.has("a");
    const add = (part: string) => part && segments.push(Text(part, ...open.values()));
    let done = 0;
    for (const found of skipped ? [] : text.matchAll(FOUND)) {
      const [whole, login, team = "", emoji] = found;
      add(text.slice(done, found.index));
      segments.push(emoji ? Emoji(emoji) : At(team ? "role" : "user", login + team));
      done = found.index + whole.length;
    }
    add(text.slice(done));
    if (!skipped) references.push(...(text.match(REFERENCE) ?? []));
  }
  return { html, segments, references };
}
