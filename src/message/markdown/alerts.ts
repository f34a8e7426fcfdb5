import type { Token } from "marked";
import { known, verbatim } from "./tokens.js";

const TITLES: Readonly<Record<string, string>> = {
  note: "ℹ️ Note",
  tip: "💡 Tip",
  important: "❗ Important",
  warning: "⚠️ Warning",
  caution: "🛑 Caution",
};

/** The blocks of a quote, with a bold title in place of a GitHub alert's `[!NOTE]`. */
export function withAlertTitle(blocks: readonly Token[]): readonly Token[] {
  const [first] = known(blocks);
  const [lead] = first?.type === "paragraph" ? known(first.tokens) : [];
  if (first?.type !== "paragraph" || lead?.type !== "text") return blocks;
  const [marker, kind = ""] = /^\[!(note|tip|important|warning|caution)\]/i.exec(lead.text) ?? [];
  const text = TITLES[kind.toLowerCase()];
  if (!marker || !text) return blocks;
  const title: Token = { type: "strong", raw: marker, text, tokens: [verbatim(text)] };
  const tokens = [
    title,
    { ...lead, text: lead.text.slice(marker.length) },
    ...first.tokens.slice(1),
  ];
  return blocks.with(0, { ...first, tokens });
}
