import type { Segment } from "unimessage";
import { type Capabilities, type Draft, type StyleRun, styleRuns } from "unimessage/adapter";
import type { AcmeElement, AcmePart } from "./native.js";

/** Whatever is not claimed here is degraded and reported as a loss before `render` sees it. */
export const capabilities: Capabilities = {
  maxText: { size: 2000, unit: "utf16" },
  styles: ["bold"],
  mentions: ["user"],
  media: { image: { placement: "inline", sources: ["url"] } },
  actions: ["recall"],
};

/** Why Acme would turn down a segment of a kind that it has. */
export function refuse(segment: Segment): string | undefined {
  return segment.type === "at" && !/^\d+$/.test(segment.target) ? "a user id is digits" : undefined;
}

function writeRun({ content, styles }: StyleRun): AcmeElement[] {
  if (typeof content === "string") {
    return [{ type: "text", text: content, ...(styles.length > 0 && { bold: true }) }];
  }
  if (content.type === "at") return [{ type: "mention", user: content.target }];
  return content.type === "image" && content.url ? [{ type: "image", url: content.url }] : [];
}

export function render({ body }: Draft): AcmePart {
  return { action: "send", params: { content: styleRuns(body).flatMap(writeRun) } };
}
