import type { Codec } from "../../codec/codec.js";
import { messageOf } from "../../error.js";
import type { Fallback } from "../../message/core.js";
import { drawColumn } from "./column.js";
import { byId, el } from "./dom.js";
import { startEditor } from "./editor.js";
import { drawJson } from "./json.js";

const FALLBACKS: readonly Fallback[] = ["auto", "text", "ignore", "forbid"];
const STORED = "unimessage-playground-platforms";
const FIRST_PLATFORMS = "telegram,discord,onebot11";

/**
 * Saves and reads the chosen platforms. If the browser blocks storage, the choice lasts only for
 * this visit.
 */
function remember(platforms?: readonly string[]): string | null {
  try {
    if (platforms) localStorage.setItem(STORED, platforms.join());
    return localStorage.getItem(STORED);
  } catch {
    return null;
  }
}

/**
 * Sets up the platform check boxes. Returns the selected codecs, in the order in which they were
 * selected.
 */
function startChooser(codecs: readonly Codec[], change: () => void): ReadonlySet<Codec> {
  const ids = (remember() || FIRST_PLATFORMS).split(",");
  const chosen = new Set(ids.flatMap((id) => codecs.filter(({ platform }) => platform === id)));
  for (const codec of codecs) {
    const box = el("input", { type: "checkbox", checked: chosen.has(codec) });
    box.addEventListener("change", () => {
      if (!chosen.delete(codec)) chosen.add(codec);
      remember([...chosen].map(({ platform }) => platform));
      change();
    });
    byId("platforms", HTMLElement).append(
      el("label", { className: "option" }, box, codec.platform),
    );
  }
  return chosen;
}

/** Replaces an element's content, and restores the scroll position of each pane. */
function redraw(root: HTMLElement, content: readonly HTMLElement[]): void {
  const panes = (): Element[] => [...root.querySelectorAll(".wall, .json > pre")];
  const tops = panes().map(({ scrollTop }) => scrollTop);
  root.replaceChildren(...content);
  for (const [at, pane] of panes().entries()) if (tops[at]) pane.scrollTop = tops[at];
}

/** The view that shows one message on many platforms. */
export function startCompare(codecs: readonly Codec[]): void {
  const fallback = byId("fallback", HTMLSelectElement);
  const columns = byId("columns", HTMLElement);
  const status = byId("note", HTMLElement);
  const universal = byId("universal", HTMLElement);
  const empty = (text: string): HTMLElement => el("p", { className: "empty" }, text);

  const draw = (): void => {
    try {
      const { message, note } = read();
      const mode = FALLBACKS[fallback.selectedIndex] ?? "auto";
      const drawn = [...chosen].map((codec) => drawColumn(codec, message, mode));
      redraw(columns, drawn.length > 0 ? drawn : [empty("Choose a platform above.")]);
      redraw(byId("segments", HTMLElement), [drawJson(message.segments, "the segments")]);
      [status.textContent, status.className, universal.hidden] = [note, "", false];
    } catch (error) {
      columns.replaceChildren(empty("There is no message to show."));
      [status.textContent, status.className] = [messageOf(error), "problem"];
      universal.hidden = true;
    }
  };
  let frame = 0;
  const change = (): void => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  };

  fallback.append(...FALLBACKS.map((mode) => el("option", {}, mode)));
  fallback.addEventListener("change", change);
  const chosen = startChooser(codecs, change);
  const read = startEditor(codecs, change);
}
