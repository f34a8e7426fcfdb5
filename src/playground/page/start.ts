import type { Codec } from "../../codec/codec.js";
import { startChat } from "./chat.js";
import { startCompare } from "./compare.js";
import { byId } from "./dom.js";

/** Shows the view that the URL's hash names. Each view is set up when it is first shown. */
export function start(codecs: readonly Codec[]): void {
  const unopened = new Map([
    ["compare", () => startCompare(codecs)],
    ["chat", startChat],
  ]);
  const route = (): void => {
    const current = location.hash === "#chat" ? "chat" : "compare";
    for (const view of ["compare", "chat"]) {
      byId(`${view}-view`, HTMLElement).hidden = view !== current;
      byId(`to-${view}`, HTMLElement).ariaCurrent = view === current ? "page" : null;
    }
    unopened.get(current)?.();
    unopened.delete(current);
  };
  addEventListener("hashchange", route);
  route();
}
