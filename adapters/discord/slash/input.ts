import {
  asFields,
  asList,
  asString,
  type Fields,
  required,
  withOrigin,
} from "../../../src/codec/index.js";
import { At, type Segment, Text } from "../../../src/message/core.js";
import { parseContent } from "../grammar.js";
import { displayName } from "../import.js";
import { importAttachment } from "../media.js";
import { PLATFORM } from "../native.js";

/**
 * Discord's types of command option.
 * https://docs.discord.com/developers/interactions/application-commands#application-command-object
 */
export const OPTION = {
  subcommand: 1,
  group: 2,
  string: 3,
  integer: 4,
  boolean: 5,
  user: 6,
  channel: 7,
  role: 8,
  mentionable: 9,
  number: 10,
  attachment: 11,
} as const;

/** What a user filled in for a slash command. */
export interface SlashInput {
  /** The command's name, then those of its group and subcommand. */
  readonly path: readonly string[];
  readonly values: ReadonlyMap<string, SlashValue>;
}

/** One filled option, as Discord sent it and as segments. */
export interface SlashValue {
  readonly raw: unknown;
  readonly segments: readonly Segment[];
}

function mention(kind: At["kind"], id: string, resolved: Fields): At {
  const native = asFields(asFields(resolved[`${kind}s`])[id]);
  const name =
    kind === "user" ? displayName(native, asFields(resolved.members)[id]) : asString(native.name);
  return withOrigin(At(kind, id, name), PLATFORM, native);
}

/** A slash command's text field has no Markdown, so only mentions and emoji are parsed. */
function stringValue(text: string, resolved: Fields): Segment[] {
  const nameOf = (kind: At["kind"], id: string): string | undefined =>
    mention(kind, id, resolved).display;
  return text.split(/(<(?:@[!&]?|#|a?:\w{1,32}:)\d{1,20}>)/).flatMap((piece, at) => {
    if (at % 2 === 1) return parseContent(piece, { everyone: false, nameOf });
    return piece === "" ? [] : Text(piece);
  });
}

function optionValue({ type, value }: Fields, resolved: Fields): Segment[] {
  const text = String(required(value, "options[].value"));
  switch (type) {
    case OPTION.user:
      return [mention("user", text, resolved)];
    case OPTION.channel:
      return [mention("channel", text, resolved)];
    case OPTION.role:
      return [mention("role", text, resolved)];
    case OPTION.mentionable:
      return [mention(asFields(resolved.roles)[text] ? "role" : "user", text, resolved)];
    case OPTION.attachment:
      return [importAttachment(asFields(asFields(resolved.attachments)[text]))];
    default:
      return stringValue(text, resolved);
  }
}

/** Reads the `data` of a chat input interaction. */
export function slashInput(data: Fields): SlashInput {
  const path: string[] = [];
  const values = new Map<string, SlashValue>();
  for (let node: Fields | undefined = data; node && path.length < 3; ) {
    path.push(required(asString(node.name), "data.name"));
    const options: Fields[] = asList(node.options).map(asFields);
    node = options.find(({ type }) => type === OPTION.subcommand || type === OPTION.group);
    for (const option of node ? [] : options) {
      const name = required(asString(option.name), "options[].name");
      values.set(name, {
        raw: option.value,
        segments: optionValue(option, asFields(data.resolved)),
      });
    }
  }
  return { path, values };
}
