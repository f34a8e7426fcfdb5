import {
  AT_KINDS,
  At,
  AtAll,
  Audio,
  Button,
  CARD_FORMATS,
  Card,
  Emoji,
  File,
  Image,
  Text,
  Video,
  Voice,
} from "../factories.js";
import { checkChoice, checkId } from "../fields.js";
import { wrongValue } from "../invalid.js";
import { distrust } from "../local-file.js";
import { type Media, type MediaSource, type Segment, STYLES } from "../segment.js";

/** The arguments of one call, by parameter name. */
export type Arguments = ReadonlyMap<string, unknown>;

/** How a template builds one kind of segment. */
export interface Constructor {
  readonly parameters: readonly string[];
  /** The required parameters: at least one from each inner list must be given. */
  readonly needs: readonly (readonly string[])[];
  /** The keywords that a parameter accepts. A keyword is never looked up as the name of a value. */
  readonly words?: Readonly<Record<string, readonly string[]>>;
  build(args: Arguments): Segment;
}

function text(args: Arguments, name: string): string {
  const value = args.get(name);
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) return String(value);
  throw wrongValue(`The argument ${name}`, "a string or a number", value);
}

function optional(args: Arguments, name: string): string | undefined {
  return args.has(name) ? text(args, name) : undefined;
}

function id(args: Arguments, name: string): string {
  return checkId(`The argument ${name}`, args.get(name));
}

/**
 * Both a template and its values may be untrusted, so media that it creates never reads a local
 * file.
 */
function media(make: (source: MediaSource) => Media): Constructor {
  return {
    parameters: ["url", "name", "id", "path", "raw", "mimeType"],
    needs: [["url", "id", "path", "raw"]],
    build(args) {
      const source: { -readonly [Key in keyof MediaSource]: MediaSource[Key] } = {};
      for (const key of ["url", "name", "path", "mimeType", "raw", "id"] as const) {
        const value = args.get(key);
        if (value === undefined) continue;
        if (value instanceof Uint8Array && (key === "raw" || key === "url")) source.raw = value;
        else if (key === "raw") throw wrongValue("The argument raw", "a Uint8Array", value);
        else source[key] = key === "id" ? id(args, key) : text(args, key);
      }
      return distrust(make(source));
    },
  };
}

function buildTable(): Readonly<Record<string, Constructor>> {
  return {
    Text: {
      parameters: ["text", "style", "url"],
      needs: [["text"]],
      words: { style: STYLES },
      build(args) {
        if (!args.has("style") && !args.has("url")) return Text(text(args, "text"));
        const style = checkChoice("A style", STYLES, args.get("style") ?? "link");
        return Text(text(args, "text"), { style, url: optional(args, "url") });
      },
    },
    At: {
      parameters: ["kind", "target", "display"],
      needs: [["target"]],
      words: { kind: AT_KINDS },
      build(args) {
        const kind = checkChoice("A mention's kind", AT_KINDS, args.get("kind") ?? "user");
        return At(kind, id(args, "target"), optional(args, "display"));
      },
    },
    AtAll: {
      parameters: ["here"],
      needs: [],
      words: { here: ["here", "true", "false"] },
      build: (args) => AtAll({ here: /^(?:here|true)$/.test(optional(args, "here") ?? "") }),
    },
    Emoji: {
      parameters: ["id", "name"],
      needs: [["id"]],
      build: (args) => Emoji(id(args, "id"), optional(args, "name")),
    },
    Reply: {
      parameters: ["id"],
      needs: [["id"]],
      build: (args) => ({ type: "reply", id: id(args, "id") }),
    },
    Card: {
      parameters: ["format", "raw"],
      needs: [["format"], ["raw"]],
      words: { format: CARD_FORMATS },
      build: (args) =>
        Card(checkChoice("A card's format", CARD_FORMATS, args.get("format")), text(args, "raw")),
    },
    Button: {
      parameters: ["label", "data", "url", "row"],
      needs: [["label"]],
      build: (args) =>
        Button(text(args, "label"), {
          ...(args.has("data") && { data: text(args, "data") }),
          ...(args.has("url") && { url: text(args, "url") }),
          ...(args.has("row") && { row: Number(text(args, "row")) }),
        }),
    },
    Image: media(Image),
    Audio: media(Audio),
    Voice: media(Voice),
    Video: media(Video),
    File: media(File),
  };
}

let table: ReadonlyMap<string, Constructor> | undefined;

/** The segments that a template can build, by the names of their factories. */
export function constructors(): ReadonlyMap<string, Constructor> {
  table ??= new Map(Object.entries(buildTable()));
  return table;
}
