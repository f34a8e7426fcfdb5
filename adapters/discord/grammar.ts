import {
  defined,
  type MarkRule,
  markupParser,
  type TokenRule,
  withOrigin,
} from "../../src/codec/index.js";
import { At, AtAll, Other, Text } from "../../src/message/core.js";
import { CDN_ROOT, type DiscordTag, PLATFORM } from "./native.js";

/** What a message says about the mentions in its content. */
export interface Mentioned {
  /** Whether `@everyone` and `@here` notified. If not, they are text. */
  readonly everyone: boolean;
  nameOf(kind: At["kind"], id: string): string | undefined;
}

/**
 * The pattern of each kind of tag. https://docs.discord.com/developers/reference#message-formatting
 */
export const TAGS: Readonly<Record<DiscordTag["type"], RegExp>> = {
  timestamp: /<t:-?\d{1,17}(?::[tTdDfFsSR])?>/,
  command: /<\/[^\s<>:@`*|~\\]{1,32}(?: [^\s<>:@`*|~\\]{1,32}){0,2}:\d{1,20}>/,
  navigation: /<id:(?:customize|browse|guide|linked-roles(?::\d{1,20})?)>/,
};

const ESCAPE = /\\[\s\S]/;
const unescaped = (text: string): string => text.replace(/\\([^0-9A-Za-z\s])/g, "$1");
const joinTicks = (code: string): string => code.replace(/`\u200b(?=`)/g, "`");
const inlineCode = (code: string): string => joinTicks(code.replace(/^ (?= *`)|(` *) $/g, "$1"));

const marks: MarkRule[] = [
  {
    style: "pre",
    open: /```(?:([\w+#.-]{1,32})\n(?!\n*```))?\n*/,
    close: /```/,
    literal: true,
    content: (code) => joinTicks(code.replace(/(?<!\n)\n+$/, "")),
    details: ([, language]) => defined({ language }),
  },
  { style: "code", open: /``(?!`)/, close: /(?<!`)``(?!`)/, literal: true, content: inlineCode },
  { style: "code", open: /`(?!`)/, close: /(?<!`)`(?!`)/, literal: true, content: inlineCode },
  { style: "quote", open: /(?<=^|\n) *>>> /, close: /$/ },
  {
    style: "quote",
    open: /(?<=^|\n) *> /,
    close: /(?=\n(?! *> ))|$/,
    content: (lines) => lines.replace(/\n *> /g, "\n"),
  },
  // A heading has no universal style; bold is the nearest.
  { style: "bold", open: /(?<=^|\n)#{1,3} +(?=\S)/, close: /(?=\n)|$/ },
  {
    style: "italic",
    open: /\*(?=[^\s*]|\*\*)/,
    close: /(?<!\s)\*(?!\*)/,
    skip: /\\[\s\S]|\*\*/,
    stop: /\*/,
  },
  {
    style: "italic",
    open: /(?<!\w)_(?=[^_]|__)/,
    close: /_(?!\w)/,
    skip: /\\[\s\S]|__/,
    stop: /_/,
  },
  { style: "bold", open: /\*\*/, close: /\*\*(?!\*)/, skip: ESCAPE },
  { style: "underline", open: /__/, close: /__(?!_)/, skip: ESCAPE },
  { style: "strikethrough", open: /~~/, close: /~~(?!_)/ },
  { style: "spoiler", open: /\|\|/, close: /\|\|/ },
  {
    style: "link",
    open: /\[/,
    close: /\]\(<?(https?:\/\/(?:\\\S|\([^\s()]*\)|[^\s()<>\\]){1,2048})>?(?: "[^"\n]{0,200}")?\)/,
    skip: /\\[\s\S]|\[[^[\]]*\](?!\()/,
    stop: /[[\]]/,
    details: (_, [, url = ""]) => ({ url: unescaped(url) }),
  },
];

const tokens: TokenRule<Mentioned>[] = [
  { pattern: /¯\\_\(ツ\)_\/¯/, read: ([shrug]) => shrug },
  { pattern: /\\[^0-9A-Za-z\s]/, read: ([escaped]) => escaped.slice(1) },
  // Removes the zero-width space that `dialect` writes between two delimiters.
  { pattern: /(?<=[*_~`|])\u200b(?=[*_~`|])|(?<=[~|])\u200b$/, read: () => "" },
  { pattern: /https?:\/\/[^\s<]+[^<.,:;"')\]\s]/, read: ([url]) => url },
  { pattern: /<(https?:\/\/[^\s<>]+)>/, read: ([, url = ""]) => Text(url, { style: "link", url }) },
  {
    pattern: /<(@[!&]?|#)(\d{1,20})>/,
    read([markup, sign, id = ""], mentioned) {
      const kind = sign === "#" ? "channel" : sign === "@&" ? "role" : "user";
      return withOrigin(At(kind, id, mentioned.nameOf(kind, id)), PLATFORM, { markup });
    },
  },
  {
    pattern: /@(?:everyone|here)/,
    read: ([markup], { everyone }) =>
      everyone ? withOrigin(AtAll({ here: markup === "@here" }), PLATFORM, { markup }) : markup,
  },
  {
    pattern: /<(a?):(\w{1,32}):(\d{1,20})>/,
    read([, moves, name, id = ""]) {
      const url = `${CDN_ROOT}/emojis/${id}.${moves ? "gif" : "png"}`;
      const native = { id, name, animated: moves === "a" };
      return withOrigin({ type: "emoji", id, name, url }, PLATFORM, native);
    },
  },
  ...Object.entries(TAGS).map(
    ([type, pattern]): TokenRule<Mentioned> => ({
      pattern,
      read: ([markup]) => Other(PLATFORM, { type, markup }),
    }),
  ),
];

/** Reads Discord's Markdown. */
export const parseContent = markupParser<Mentioned>({ marks, tokens });
