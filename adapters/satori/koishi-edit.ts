import {
  type Dialect,
  type Mark,
  type RefusedContent,
  renderMarkup,
  type SendContext,
} from "../../src/adapter/index.js";
import { Media, PlatformError, type Segment } from "../../src/message/core.js";
import { escapeText, guardBreaks } from "./elements.js";
import { importMessage } from "./import.js";
import { PLATFORM, type SatoriPart } from "./native.js";

// Three of the reference server's adapters do not translate an edit. They parse its content, write
// that out again, and give the result to the platform. See `editMessage` in each `src/bot.ts` under
// https://github.com/satorijs/satori/tree/v4/adapters

const element = (name: string): Mark => ({
  open: `<${name}>`,
  close: `</${name}>`,
  hug: "newlines",
});
const around = (sign: string): Mark => ({ open: sign, close: sign, hug: true });

const TELEGRAM: Dialect = {
  marks: {
    bold: element("b"),
    italic: element("i"),
    underline: element("u"),
    strikethrough: element("s"),
    spoiler: element("tg-spoiler"),
    code: element("code"),
    link: { open: ({ url = "" }) => `<a href="${escapeText(url)}">`, close: "</a>" },
  },
  escape: escapeText,
  atom: (segment) =>
    segment.type === "at"
      ? `<a href="tg://user?id=${escapeText(segment.target)}">@${escapeText(segment.display ?? segment.target)}</a>`
      : "",
};

const MARKDOWN: Dialect["marks"] = {
  bold: around("**"),
  italic: around("*"),
  strikethrough: around("~~"),
  link: { open: "[", close: ({ url = "" }) => `](${url.replaceAll(")", "%29")})`, hug: true },
};
/** A zero-width space keeps a backtick from ending its code. */
const escapeCode = (text: string): string => text.replaceAll("`", "\u200b`\u200b");

const DISCORD: Dialect = {
  marks: {
    ...MARKDOWN,
    underline: around("__"),
    spoiler: around("||"),
    code: { open: "``", close: "``", escape: escapeCode },
  },
  escape: (text) =>
    text.replace(/https?:\/\/\S+|[\\*_~`|[\]]|^[#-]|@(?=everyone|here)/gm, (found) => {
      if (found.length > 1) return found;
      return found === "@" ? "@\u200b" : `\\${found}`;
    }),
  atom: () => "",
  separator: "\u200b",
};

const KOOK: Dialect = {
  marks: {
    ...MARKDOWN,
    underline: around("(ins)"),
    spoiler: around("(spl)"),
    code: { open: "`", close: "`", escape: (text) => text.replaceAll("`", "\\`") },
  },
  escape: (text) => text.replace(/[\\*~`()[\]]/g, "\\$&"),
  atom: (segment) => (segment.type === "at" ? `(met)${segment.target}(met)` : ""),
  separator: "\u200b",
};

const DIALECTS = new Map([
  ["telegram", TELEGRAM],
  ["discord", DISCORD],
  ["kook", KOOK],
]);
const FULL_WIDTH = new Map([
  ["<", "＜"],
  [">", "＞"],
  ["&", "＆"],
]);

/** An edit holds something that the server would pass on as a tag. Nothing was sent. */
export class EditError extends PlatformError {
  constructor(readonly content: RefusedContent) {
    super("refused", `${PLATFORM}: the server's edits can hold only text, not this (${content}).`);
  }
}

function objection(segment: Segment, dialect: Dialect): RefusedContent | undefined {
  if (Media.is(segment)) return "media";
  switch (segment.type) {
    case "text":
    case "reply":
      return undefined;
    case "at":
      return segment.kind === "user" && dialect !== DISCORD ? undefined : "mention";
    case "atAll":
      return "mention";
    case "button":
      return "button";
    default:
      return "native";
  }
}

/** Returns an edit's content in the platform's own markup, or `undefined` if that is not needed. */
export function editFor(
  adapter: string | undefined,
  part: SatoriPart,
  context: SendContext,
): string | undefined {
  const dialect = DIALECTS.get(adapter ?? "");
  if (!dialect) return undefined;
  const { segments } = importMessage(part.params.content);
  const refused = part.uploads
    ? "media"
    : segments.map((segment) => objection(segment, dialect)).find(Boolean);
  if (refused) throw new EditError(refused);
  // A message keeps the quote that it was sent with.
  const body = segments.filter(({ type }) => type !== "reply");
  let markup = renderMarkup(body, dialect);
  if (dialect !== TELEGRAM && /[<>&]/.test(markup)) {
    const reason =
      "the server would show <, > and & in an edit as entities, so they are full-width";
    context.lose({ type: "text", kind: "degraded", reason }, { ahead: true });
    markup = markup.replace(/[<>&]/g, (sign) => FULL_WIDTH.get(sign) ?? sign);
  }
  return guardBreaks(markup);
}
