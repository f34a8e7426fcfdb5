import {
  asFields,
  asId,
  asString,
  type Chat,
  defined,
  type Event,
  type Fields,
  isFields,
  type ParseHint,
  required,
  type User,
} from "../../src/codec/index.js";
import { importComment } from "./import.js";
import { kindOf } from "./kinds.js";
import { handleOf, PLATFORM } from "./native.js";

const COMMENT_KINDS = /^(?:issue|pull_request_review|discussion)_comment$/;
const WRITTEN = /^(?:opened|created|edited|submitted)$/;

function userOf(account: unknown): User | undefined {
  const { id, login, type } = asFields(account);
  const [known, name] = [asId(id), asString(login)];
  if (known === undefined) return undefined;
  return defined({
    id: known,
    name,
    handle: name && handleOf(name),
    bot: type === "Bot" || undefined,
  });
}

function chatOf({ repository, issue, pull_request, discussion }: Fields): Chat | undefined {
  const guild = asString(asFields(repository).full_name);
  const number = asId(asFields(discussion ?? issue ?? pull_request).number);
  if (!guild || number === undefined) return undefined;
  return { id: `${guild}#${number}`, kind: discussion ? "channel" : "group", guild };
}

function timeOf(...texts: unknown[]): number {
  return Date.parse(asString(texts.find((text) => typeof text === "string")) ?? "") || 0;
}

function commentEvent(kind: string, raw: Fields, id: string): Event | undefined {
  const comment = asFields(raw.comment);
  const messageId = required(asId(comment.id), "comment.id");
  const place = required(chatOf(raw), "repository.full_name or number");
  const thread = asId(comment.in_reply_to_id ?? comment.parent_id) ?? messageId;
  const chat = kind === "issue_comment" ? place : { ...place, thread };
  const base = { platform: PLATFORM, id, raw, chat, messageId };
  if (raw.action === "created") {
    required(asString(comment.body), "comment.body");
    return {
      ...base,
      type: "message",
      name: "message",
      id: `${kind}:${messageId}`,
      time: timeOf(comment.created_at),
      user: required(userOf(comment.user) ?? userOf(raw.sender), "comment.user"),
      message: importComment(comment),
    };
  }
  if (raw.action !== "edited" && raw.action !== "deleted") return undefined;
  const edited = raw.action === "edited";
  return defined<Event>({
    ...base,
    type: "notice",
    name: `message_${raw.action}`,
    time: edited ? timeOf(comment.updated_at) : 0,
    user: userOf(raw.sender),
    message: edited ? importComment(comment) : undefined,
  });
}

export function parseEvent(raw: unknown, hint?: ParseHint): Event | undefined {
  if (!isFields(raw)) return undefined;
  const { "x-github-event": told, "x-github-delivery": id = "" } = hint?.headers ?? {};
  const found = kindOf(raw);
  const comment = found && COMMENT_KINDS.test(found) ? commentEvent(found, raw, id) : undefined;
  if (comment) return comment;
  // Prefer the header, which also names event types that are newer than this adapter.
  const kind = told && /^[a-z\d_]+$/.test(told) && raw.sender ? told : found;
  if (kind === undefined) return undefined;
  // The action of a dispatch is whatever its sender chose.
  const action = kind === "repository_dispatch" ? undefined : asString(raw.action);
  const post = asFields(
    raw.comment ?? raw.review ?? raw.discussion ?? raw.issue ?? raw.pull_request,
  );
  const written = WRITTEN.test(action ?? "") && typeof post.body === "string";
  return defined<Event>({
    type: kind === "ping" ? "meta" : "notice",
    name: action ? `${kind}_${action}` : kind,
    platform: PLATFORM,
    id,
    time: timeOf(post.submitted_at, post.updated_at),
    raw,
    user: userOf(raw.sender),
    chat: chatOf(raw),
    message: written ? importComment(post) : undefined,
  });
}
