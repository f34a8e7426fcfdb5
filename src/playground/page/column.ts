import type { Codec } from "../../codec/codec.js";
import { summarize } from "../../codec/export/stand-in.js";
import { messageOf } from "../../error.js";
import { ExportError, type Fallback, type Loss, type UniMessage } from "../../message/core.js";
import { type Preview, preview } from "../preview.js";
import { drawBubble } from "./bubble.js";
import { counted, el, group } from "./dom.js";
import { drawJson } from "./json.js";

const UNITS = { utf16: "UTF-16 units", codePoint: "code points", byte: "bytes" } as const;

/** Previews an export. If it throws, the result has no parts, and `why` explains the error. */
function attempt(codec: Codec, message: UniMessage, fallback: Fallback): Preview & { why: string } {
  try {
    return { ...preview(codec, message, fallback), why: "Nothing is sent." };
  } catch (error) {
    const nothing = { parts: [], bubbles: [] };
    return error instanceof ExportError
      ? { ...nothing, losses: [...error.losses], why: "Nothing is sent: ExportError is thrown." }
      : { ...nothing, losses: [], why: `The codec failed: ${messageOf(error)}` };
  }
}

/** Draws the losses with their reasons, grouped by segment. */
function drawLosses(losses: readonly Loss[], message: UniMessage): HTMLElement[] {
  if (losses.length === 0) return [el("p", { className: "whole" }, "Nothing is lost.")];
  const lists = new Map<number, HTMLElement>();
  for (const { index, kind, reason } of losses) {
    const list = lists.get(index) ?? el("ul", {});
    lists.set(index, list);
    list.append(el("li", {}, el("span", { className: `badge ${kind}` }, kind), " ", reason));
  }
  return [...lists].flatMap(([index, list]) => {
    const segment = message.at(index);
    const words = (segment && summarize([segment])) || `[${segment?.type}]`;
    return [el("small", { className: "excerpt" }, `Segment ${index}: ${words}`), list];
  });
}

/** What one platform makes of a message: its bubbles, its losses and its API calls. */
export function drawColumn(codec: Codec, message: UniMessage, fallback: Fallback): HTMLElement {
  const { platform, capabilities } = codec;
  const { parts, bubbles, losses, why } = attempt(codec, message, fallback);
  const { size, unit } = capabilities.maxText;
  const captioned = capabilities.maxCaption !== undefined;
  const sent = bubbles.map((draft, at) =>
    group("sent", [
      drawBubble(draft, { captioned, fold: true }),
      el(
        "small",
        { className: "action" },
        parts.length > 1 && `${at + 1}/${parts.length} · `,
        parts[at]?.action,
      ),
    ]),
  );
  const wall = group("wall", sent.length > 0 ? sent : [el("p", { className: "empty" }, why)]);
  const tally = losses.length > 0 ? counted(losses.length, "loss", "losses") : "no loss";
  return el(
    "article",
    { className: "column", ariaLabel: platform },
    el(
      "header",
      { title: `One message holds ${size.toLocaleString("en")} ${UNITS[unit]}` },
      el("h2", {}, platform),
      el("p", {}, `${counted(parts.length, "message")} · ${tally}`),
    ),
    wall,
    group("report", [
      group("losses", [el("h3", {}, "Losses"), ...drawLosses(losses, message)]),
      group("calls", [el("h3", {}, "Native JSON"), drawJson(parts, `the JSON for ${platform}`)]),
    ]),
  );
}
