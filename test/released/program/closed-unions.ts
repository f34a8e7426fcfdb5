import assert from "node:assert/strict";
import { it } from "node:test";
import {
  At,
  Button,
  type Chat,
  type ErrorCode,
  type Event,
  type Fallback,
  type Loss,
  type ParseError,
  type Segment,
  type Style,
  Text,
  UniMessage,
} from "unimessage";
import type { Capabilities } from "unimessage/adapter";
import { codec } from "./acme/codec.js";

// Each switch has no default, so a new member is a compile error: the function could give nothing.
function summary(segment: Segment): string {
  switch (segment.type) {
    case "text":
      return segment.text;
    case "at":
      return `@${segment.target}`;
    case "image":
    case "audio":
    case "voice":
    case "video":
    case "file":
      return segment.url ?? segment.type;
    case "emoji":
    case "reply":
      return segment.id;
    case "button":
      return segment.label;
    case "card":
      return segment.raw;
    case "atAll":
    case "forward":
    case "other":
    case "custom":
      return segment.type;
  }
}

function subject(event: Event): string {
  switch (event.type) {
    case "message":
      return event.message.extractPlainText();
    case "action":
      return event.data;
    case "notice":
    case "request":
    case "meta":
      return event.name;
  }
}

function isVisible({ kind }: Loss): boolean {
  switch (kind) {
    case "degraded":
      return true;
    case "dropped":
      return false;
  }
}

// A table fails to compile both when its union gains a member and when it loses one.
export const tags: Record<Style, string> = {
  quote: "blockquote",
  pre: "pre",
  link: "a",
  spoiler: "details",
  bold: "b",
  italic: "i",
  underline: "u",
  strikethrough: "s",
  code: "code",
};
export const verbs: Record<Capabilities["actions"][number], string> = {
  edit: "PATCH",
  recall: "DELETE",
  react: "PUT",
  typing: "POST",
};
export const isShared: Record<Chat["kind"], boolean> = {
  private: false,
  group: true,
  channel: true,
};
export const throws: Record<Fallback, boolean> = {
  auto: false,
  text: false,
  ignore: false,
  forbid: true,
};
export const isTypo: Record<ParseError["kind"], boolean> = {
  head: false,
  missing: false,
  invalid: true,
  unexpected: true,
};
export const mayRetry: Record<ErrorCode, boolean> = {
  config: false,
  invalid: false,
  unsupported: false,
  loss: false,
  limit: false,
  blocked: false,
  unauthorized: false,
  rate_limited: true,
  refused: false,
  not_sent: true,
  outcome_unknown: false,
  timeout: true,
  stopped: false,
};

it("tells the kinds of segments, events and losses apart", () => {
  const message = new UniMessage([Text("tea ", "italic"), At("user", "44"), Button("More")]);
  assert.deepEqual(message.segments.map(summary), ["tea ", "@44", "More"]);
  assert.equal(
    subject(codec.parseEvent({ type: "joined", id: 1, room: 2, user: 3 })),
    "member_joined",
  );
  const { losses } = new UniMessage(At("role", "9")).export(codec);
  assert.deepEqual(losses.map(isVisible), [true]);
});
