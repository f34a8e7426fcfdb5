import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  type Chat,
  defined,
  type Event,
  type Fields,
  isFields,
  type PlainEvent,
  required,
  type User,
} from "../../src/codec/index.js";
import { escapeText, parseElements, tag, writeNode } from "./elements.js";
import { importMessage } from "./import.js";
import { PLATFORM, type SatoriNode } from "./native.js";

const DIRECT = 1;
const NAMES = new Map<string, readonly [PlainEvent["type"], string]>([
  ["message-updated", ["notice", "message_edited"]],
  ["guild-member-added", ["notice", "member_joined"]],
  ["guild-member-removed", ["notice", "member_left"]],
  ["friend-request", ["request", "friend_request"]],
  ["guild-request", ["request", "group_invite"]],
  ["guild-member-request", ["request", "join_request"]],
]);
/** The other standard events, and the reference server's own two. */
const KNOWN =
  /^(?:(?:login|message|reaction|channel|friend|guild(?:-member|-role|-emoji)?)-(?:added|created|updated|removed|deleted)|internal|send)$/;

/** The platform of the event's login. Before Satori 1.2 it was a top-level field. */
function platformOf(raw: Fields): string | undefined {
  return asId(asFields(raw.login).platform ?? raw.platform);
}

function userOf(raw: Fields, message: Fields): User | undefined {
  const member = asFields(raw.member ?? message.member);
  const user = asFields(raw.user ?? message.user ?? member.user ?? raw.operator);
  const id = asId(user.id);
  if (!id) return undefined;
  const name = asString(member.nick) || asString(user.nick) || asString(user.name) || undefined;
  return defined({ id, name, bot: user.is_bot === true || undefined });
}

function chatOf(raw: Fields, message: Fields): Chat | undefined {
  const channel = asFields(raw.channel ?? message.channel);
  const id = asId(channel.id);
  if (!id) return undefined;
  const guild = asId(asFields(raw.guild ?? message.guild).id);
  if (channel.type === DIRECT || (channel.type === undefined && !guild)) {
    return defined<Chat>({ id, kind: "private", guild });
  }
  // In a group without channels, the guild and the channel have the same id.
  return guild && guild !== id ? { id, kind: "channel", guild } : { id, kind: "group" };
}

function word(value: unknown): string {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return /^[^\s"'-][^\s"']*$/.test(text) || typeof value === "number" ? text : JSON.stringify(text);
}

const isQuote = (node: SatoriNode | undefined): boolean =>
  typeof node === "object" && node.type === "quote" && node.attrs.id !== undefined;

/** Prepends the quote to the content. Older servers send it in a separate field. */
function withQuote(content: unknown, message: Fields): unknown {
  const quote = asFields(message.quote);
  const id = asId(quote.id);
  if (!id || typeof content !== "string" || /<quote\s/.test(content)) return content;
  const author = asId(asFields(quote.user).id);
  const quoted = parseElements(asString(quote.content) ?? "").map(writeNode);
  return (
    tag("quote", { id }, (author ? tag("user", { id: author }) : "") + quoted.join("")) + content
  );
}

/** Rebuilds a slash command as the user would have typed it. Servers omit the slash. */
function commandLine(raw: Fields, message: Fields): string {
  const content = asString(message.content);
  if (content) {
    const nodes = parseElements(content);
    const at = isQuote(nodes[0]) ? 1 : 0;
    const first = nodes[at];
    if (typeof first === "string" && first.startsWith("/")) return content;
    return at === 0 ? `/${content}` : nodes.toSpliced(at, 0, "/").map(writeNode).join("");
  }
  const argv = asFields(raw.argv);
  const options = Object.entries(asFields(argv.options)).flatMap(([key, value]) => {
    if (value === false || value === null || value === undefined) return [];
    return value === true ? [`--${key}`] : [`--${key}`, word(value)];
  });
  const name = required(asId(argv.name), "argv.name");
  return escapeText([`/${name}`, ...asList(argv.arguments).map(word), ...options].join(" "));
}

/** Reads the body of one event. Returns `undefined` for an unknown type. */
export function parseEvent(payload: unknown): Event | undefined {
  // A WebSocket has the body inside a frame.
  const raw = isFields(payload) && payload.op === 0 ? payload.body : payload;
  if (!isFields(raw) || typeof raw.type !== "string") return undefined;
  const kind = raw.type;
  const held = asFields(raw.message);
  const messageId = asId(held.id);
  const time = asNumber(raw.timestamp) ?? 0;
  // Sequence numbers reset when the server restarts, so the event's id also includes the time.
  const sn = asId(raw.sn ?? raw.id);
  const base = { platform: PLATFORM, id: sn ? `${sn}:${time}` : "", time, raw };
  const user = userOf(raw, held);
  const chat = chatOf(raw, held);
  const place = () => ({ user: required(user, "user.id"), chat: required(chat, "channel.id") });

  if (kind === "interaction/button") {
    const data = required(asId(asFields(raw.button).id), "button.id");
    return defined<Event>({ type: "action", name: "button", ...base, ...place(), data, messageId });
  }
  if (kind === "message-created" || kind === "interaction/command") {
    const typed = kind === "message-created";
    const content = typed ? (held.content ?? "") : commandLine(raw, held);
    return {
      type: "message",
      name: "message",
      ...base,
      ...place(),
      message: importMessage(withQuote(content, held), platformOf(raw)),
      messageId: typed ? required(messageId, "message.id") : (messageId ?? ""),
      ...(!typed && { toMe: true }),
    };
  }
  const named = NAMES.get(kind);
  if (!named && !KNOWN.test(kind)) return undefined;
  const [type, name] = named ?? [
    kind.startsWith("login") ? "meta" : "notice",
    kind.replaceAll("-", "_"),
  ];
  const message = asString(held.content) ? importMessage(held, platformOf(raw)) : undefined;
  return defined<Event>({ type, name, ...base, user, chat, messageId, message });
}
