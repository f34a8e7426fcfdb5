import {
  asFields,
  type Capabilities,
  type Chat,
  type Draft,
  defined,
  describeSegment,
  type ExportRules,
  isOtherFormat,
  type Support,
} from "../../src/codec/index.js";
import {
  Forward,
  type ForwardNode,
  type Reply,
  type Segment,
  Text,
  type Upload,
} from "../../src/message/core.js";
import { firstId, isUid, isUin, type RedElement, type RedNode, type RedPart } from "./native.js";

/** QQ hides any other content in the same message as these, so each is sent alone. */
const ALONE: Support = { placement: "alone", bare: true };
/** Chronocat sends only files that it has on its disk. */
const sources = ["upload"] as const;

/**
 * Red documents no limits. These are cautious guesses for QQ. Chronocat discards a message with a
 * card.
 */
export const capabilities: Capabilities = {
  maxText: { size: 4000, unit: "utf16" },
  styles: [],
  mentions: ["user", "all"],
  emoji: true,
  media: {
    image: { placement: "inline", max: 20, sources },
    voice: { ...ALONE, sources },
    file: { ...ALONE, sources },
  },
  reply: true,
  forward: { ...ALONE, by: ["id", "nodes"] },
  actions: ["recall"],
};

const MESSAGE_ID = /^[1-9]\d*$/;
/** The placeholder author for a forwarded message with no QQ author. */
const NO_AUTHOR = { id: "10000", name: "QQ用户" };
const MEDIA_ELEMENTS = {
  image: [2, "picElement"],
  file: [3, "fileElement"],
  voice: [4, "pttElement"],
} as const;

/** Chronocat converts nothing. */
const FORMATS = { image: ["png", "jpg", "gif", "webp", "bmp"], voice: ["amr", "silk"] };

function refuseForward({ id, nodes }: Forward): string | undefined {
  if (id !== undefined) return "a forward cannot go by its id";
  const held = nodes.flatMap((node) => node.id ?? []);
  if (held.length > 0 && held.length < nodes.length) {
    return "a forward cannot mix existing messages with made-up ones";
  }
  return held.every((one) => MESSAGE_ID.test(one)) ? undefined : "a message's id must be a number";
}

/** Returns the reason why QQ would reject or silently drop a segment, if there is one. */
export function refuse(segment: Segment): string | undefined {
  switch (segment.type) {
    case "at":
      return isUin(segment.target) || isUid(segment.target)
        ? undefined
        : "a mention needs a QQ number";
    case "emoji":
      return /^(?:0|[1-9]\d{0,8})$/.test(segment.id) ? undefined : "a face's id must be a number";
    case "reply":
      return MESSAGE_ID.test(segment.id) ? undefined : "a message's id must be a number";
    case "image":
    case "voice":
      return isOtherFormat(segment, FORMATS[segment.type])
        ? `QQ shows only ${FORMATS[segment.type].join(", ")} as ${segment.type}`
        : undefined;
    case "forward":
      return refuseForward(segment);
    default:
      return undefined;
  }
}

const PRIVATE = { capabilities: { ...capabilities, mentions: [] } };

/** A private chat has no mentions. */
export function inChat({ kind }: Chat): Pick<ExportRules, "capabilities"> | undefined {
  return kind === "private" ? PRIVATE : undefined;
}

/** Replaces content that a forwarded message cannot contain with a text description. */
export function adjust(segment: Segment, lose: (reason: string) => void): Segment {
  if (segment.type !== "forward") return segment;
  const spell = (inner: Segment): Segment => {
    if (inner.type === "text" || inner.type === "image") return inner;
    lose("a forwarded message can hold only text and images");
    return Text(describeSegment(inner));
  };
  return Forward(
    segment.nodes.map((node) => ({ ...node, message: node.message?.segments.map(spell) })),
  );
}

/**
 * QQ finds the quoted message by its sequence number. If that is missing here, `RedApi` looks it
 * up.
 */
function writeReply({ id, user, origin }: Reply): RedElement {
  const { replayMsgSeq } = asFields(asFields(origin?.native).replyElement);
  const replyElement = defined({
    replayMsgId: id,
    replayMsgSeq: firstId(replayMsgSeq),
    senderUin: user,
    senderUinStr: user,
  });
  return { elementType: 7, replyElement };
}

function writeElement(segment: Segment, path: string, uploads: Upload[]): RedElement {
  switch (segment.type) {
    case "at": {
      const { target, display } = segment;
      const who = isUid(target) ? { atNtUid: target } : { atNtUin: target };
      return {
        elementType: 1,
        textElement: { atType: 2, ...who, content: `@${display || target}` },
      };
    }
    case "atAll":
      return { elementType: 1, textElement: { atType: 1, content: "@全体成员" } };
    case "emoji": {
      // A large face needs extra fields, which only a received face has.
      const received = asFields(asFields(segment.origin?.native).faceElement);
      const kept = Object.entries(received).filter(([, value]) => value !== null);
      const face = { faceType: 1, ...Object.fromEntries(kept), faceIndex: Number(segment.id) };
      return { elementType: 6, faceElement: face };
    }
    case "image":
    case "voice":
    case "file": {
      const [elementType, key] = MEDIA_ELEMENTS[segment.type];
      uploads.push({ field: `${path}.${key}`, media: segment });
      return { elementType, [key]: {} };
    }
    default:
      return { elementType: 1, textElement: { content: describeSegment(segment) } };
  }
}

function writeNode({ user, time, message }: ForwardNode, at: number, uploads: Upload[]): RedNode {
  const elems = (message?.segments ?? []).map((segment, index) => {
    if (segment.type !== "image") return { text: { str: describeSegment(segment) } };
    const field = `msgElements.${at}.body.richText.elems.${index}.customFace`;
    uploads.push({ field, media: segment });
    return { customFace: {} };
  });
  const field2 = user?.id && (isUin(user.id) || isUid(user.id)) ? user.id : NO_AUTHOR.id;
  const field6 = time === undefined ? undefined : Math.floor(time / 1000);
  return {
    head: { field2, field8: { field4: user?.name ?? user?.id ?? NO_AUTHOR.name } },
    // field1 = 82 marks a group message. field5 is its sequence number, field6 its time, and field7
    // the number of its pieces.
    content: defined({ field1: 82, field5: at + 1, field6, field7: 1, field8: 0, field9: 0 }),
    body: { richText: { elems } },
  };
}

function writePart({ reply, body, blocks }: Draft, uploads: Upload[]): RedPart {
  const [first] = blocks;
  if (first?.type === "forward") {
    const msgInfos = first.nodes.flatMap(({ id }) => (id === undefined ? [] : [{ msgId: id }]));
    const params =
      msgInfos.length > 0
        ? { msgInfos }
        : { msgElements: first.nodes.map((node, at) => writeNode(node, at, uploads)) };
    return { action: "message/unsafeSendForward", params };
  }
  const elements = reply ? [writeReply(reply)] : [];
  for (const segment of first ? [...body, ...blocks] : body) {
    elements.push(writeElement(segment, `elements.${elements.length}`, uploads));
  }
  return { action: "message/send", params: { elements } };
}

/** Writes a draft as elements, in which text needs no escaping. */
export function render(draft: Draft): RedPart {
  const uploads: Upload[] = [];
  const part = writePart(draft, uploads);
  return uploads.length > 0 ? { ...part, uploads } : part;
}
