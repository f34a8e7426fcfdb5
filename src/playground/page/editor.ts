import type { Codec } from "../../codec/codec.js";
import { compose, type Extra } from "../composition.js";
import { type PastedMessage, readPasted } from "../pasted.js";
import { byId, el } from "./dom.js";
import { EXAMPLES, PAYLOAD } from "./examples.js";
import { drawExtra, NEW_EXTRAS } from "./extras.js";

const HINT = "A mention takes the place of its @name in the text.";

/**
 * Sets up the Markdown editor and the payload box. Returns a function that reads the current
 * message, and throws if the payload is invalid.
 */
export function startEditor(codecs: readonly Codec[], change: () => void): () => PastedMessage {
  const markdown = byId("markdown", HTMLTextAreaElement);
  const payload = byId("payload", HTMLTextAreaElement);
  const example = byId("example", HTMLSelectElement);
  const from = byId("from", HTMLSelectElement);
  const paste = byId("paste", HTMLInputElement);
  const rows = byId("extras", HTMLElement);
  const adders = byId("add", HTMLElement);
  const extras = new Set<Extra>();

  const addRow = (extra: Extra): HTMLElement => {
    const remove = (): void => {
      const next = row.nextElementSibling ?? adders;
      next.querySelector<HTMLElement>("select, input, button")?.focus();
      extras.delete(extra);
      row.remove();
      change();
    };
    const row = drawExtra(extra, { change, remove });
    extras.add(extra);
    return rows.appendChild(row);
  };
  for (const [label, blank] of Object.entries(NEW_EXTRAS)) {
    const onclick = (): void => {
      addRow({ ...blank })
        .querySelector("input")
        ?.select();
      change();
    };
    adders.append(el("button", { onclick, ariaLabel: `Add ${label}` }, `+ ${label}`));
  }

  const openExample = (): void => {
    const opened = EXAMPLES[example.value]?.();
    markdown.value = opened?.markdown ?? "";
    extras.clear();
    rows.replaceChildren();
    opened?.extras.forEach(addRow);
    change();
  };
  example.append(...Object.keys(EXAMPLES).map((name) => el("option", {}, name)));
  example.addEventListener("change", openExample);
  openExample();

  payload.value = PAYLOAD;
  from.append(
    el("option", { value: "" }, "Detect"),
    ...[...codecs.map(({ platform }) => platform), "uni"].map((id) => el("option", {}, id)),
  );
  for (const input of [markdown, payload, from]) input.addEventListener("input", change);
  for (const radio of [byId("write", HTMLInputElement), paste]) {
    radio.addEventListener("change", () => {
      for (const writing of [byId("writing", HTMLElement), example]) writing.hidden = paste.checked;
      for (const pasting of [payload, from]) pasting.hidden = !paste.checked;
      change();
    });
  }

  return () =>
    paste.checked
      ? readPasted(payload.value, from.value, codecs)
      : { message: compose({ markdown: markdown.value, extras: [...extras] }), note: HINT };
}
