import type { Codec, Draft } from "../../src/codec/index.js";
import type { ExportOptions } from "../../src/message/core.js";
import type { SlackMessage, SlackPart } from "./native.js";

type SlackCodec = Codec<SlackMessage, SlackPart>;

/** A running bot keeps each part's draft, to export it again should Slack refuse the part. */
interface Options extends ExportOptions {
  readonly onDraft?: (draft: Draft, parts: number) => void;
}

/** Wraps the codec so that all parts of a split reply go to the thread that the reply opens. */
export function inOneThread(codec: SlackCodec): SlackCodec {
  return {
    ...codec,
    export(message, options: Options = {}) {
      const drafts: [Draft, number][] = [];
      const noting: Options = { ...options, onDraft: (...heard) => void drafts.push(heard) };
      const result = codec.export(message, noting);
      const reply = drafts.find(([draft]) => draft.reply)?.[0].reply;
      if (reply)
        for (const { params } of result.parts) Object.assign(params, { thread_ts: reply.id });
      for (const [draft, parts] of drafts)
        options.onDraft?.(reply ? { ...draft, reply } : draft, parts);
      return result;
    },
  };
}
