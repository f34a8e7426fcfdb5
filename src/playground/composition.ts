import { defined } from "../codec/fields.js";
import { At, AtAll, Button, type Media, Reply, type Segment, type Text } from "../message/core.js";
import { UniMessage } from "../message/readers.js";
import { textCutter } from "../message/style.js";

/** Content that Markdown cannot express, as it is entered in the editor's extra fields. */
export type Extra =
  | { type: "mention"; kind: At["kind"] | "everyone"; name: string; id: string }
  | { type: "media"; kind: Media["type"]; url: string; file?: LocalFile }
  | { type: "button"; kind: "data" | "url"; label: string; value: string }
  | { type: "reply"; id: string };

/** A file that was chosen in the page. */
export interface LocalFile {
  readonly name: string;
  readonly mimeType: string;
  readonly raw: Uint8Array;
}

/** What is in the editor. */
export interface Composition {
  markdown: string;
  extras: Extra[];
}

function isCode({ styles = [] }: Text, at: number): boolean {
  return styles.some(
    ({ style, start, end }) => (style === "code" || style === "pre") && start <= at && at < end,
  );
}

/**
 * Replaces each occurrence of `word` outside code with the mention. If there is none, the mention
 * goes at the start.
 */
function place(segments: readonly Segment[], word: string, mention: Segment): Segment[] {
  const escaped = word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const pattern = new RegExp(`(?<!\\w)${escaped}(?!\\w)`, "g");
  const placed = segments.flatMap((segment) => {
    if (segment.type !== "text") return [segment];
    const cut = textCutter(segment);
    const pieces: Segment[] = [];
    let done = 0;
    for (const { index } of segment.text.matchAll(pattern)) {
      if (isCode(segment, index)) continue;
      pieces.push(cut(done, index), mention);
      done = index + word.length;
    }
    return [...pieces, cut(done, segment.text.length)];
  });
  return placed.includes(mention) ? placed : [mention, { type: "text", text: " " }, ...placed];
}

function add(segments: readonly Segment[], extra: Extra): readonly Segment[] {
  switch (extra.type) {
    case "mention": {
      const { kind, name, id } = extra;
      if (kind === "everyone") return place(segments, "@everyone", AtAll());
      const word = `${kind === "channel" ? "#" : "@"}${name || id}`;
      return id ? place(segments, word, At(kind, id, name || undefined)) : segments;
    }
    case "media": {
      const { kind, url, file } = extra;
      if (file) return [...segments, { type: kind, ...file }];
      return url ? [...segments, { type: kind, url }] : segments;
    }
    case "button":
      return [
        ...segments,
        Button(extra.label, defined({ [extra.kind]: extra.value || undefined })),
      ];
    case "reply":
      return extra.id ? [Reply(extra.id), ...segments] : segments;
  }
}

/** Builds the message from the editor's content. An extra without its id or URL is left out. */
export function compose({ markdown, extras }: Composition): UniMessage {
  const segments = extras.reduce(add, UniMessage.markdown(markdown).segments);
  return new UniMessage(segments).normalize();
}
