import { type Codec, defineCodec } from "../codec/codec.js";
import type { Limit } from "../codec/length.js";
import { STYLES } from "../message/segment.js";
import { UniMessage } from "../message/unimessage.js";

const AMPLE: Limit = { size: 1_000_000, unit: "utf16" };
const INLINE = { placement: "inline" } as const;

/** A platform that can show and do everything. */
export function ampleCodec(platform: string): Codec {
  return defineCodec({
    platform,
    capabilities: {
      maxText: AMPLE,
      styles: STYLES,
      mentions: ["user", "role", "channel", "all", "here"],
      emoji: true,
      media: { image: INLINE, audio: INLINE, voice: INLINE, video: INLINE, file: INLINE },
      reply: true,
      card: { ...INLINE, formats: ["json", "xml"] },
      forward: { ...INLINE, by: ["id", "nodes"] },
      buttons: { maxRows: 100, maxPerRow: 100, maxLabel: AMPLE, maxData: AMPLE, maxUrl: AMPLE },
      other: INLINE,
      actions: ["edit", "recall", "react", "typing"],
    },
    parseEvent: () => undefined,
    import: () => new UniMessage(),
    render: (draft) => ({ action: "send", params: draft }),
  });
}
