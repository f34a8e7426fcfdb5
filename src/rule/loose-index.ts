import { fold, foldUnit, isInvisible } from "../command/fold.js";

interface Node<Value> {
  readonly values: Value[];
  readonly next: Map<number, Node<Value>>;
}

/** The values of the keys that end at one offset of a text. */
export interface Hit<Value> {
  readonly end: number;
  readonly values: readonly Value[];
}

/** Finds the keys that a text begins with, ignoring case, width and invisible marks. */
export class LooseIndex<Value> {
  readonly #root: Node<Value> = { values: [], next: new Map() };

  add(key: string, value: Value): void {
    // Text that is copied from a file name on macOS has its accents as separate characters.
    for (const form of new Set([key, key.normalize("NFD")].map(fold))) {
      let node = this.#root;
      for (let at = 0; at < form.length; at++) {
        const child = node.next.get(form.charCodeAt(at)) ?? { values: [], next: new Map() };
        node.next.set(form.charCodeAt(at), child);
        node = child;
      }
      node.values.push(value);
    }
  }

  /** The keys that stand at an offset, longest first. Without any, it allocates nothing. */
  find(text: string, from: number): Hit<Value>[] | undefined {
    let hits: Hit<Value>[] | undefined;
    let node: Node<Value> | undefined = this.#root;
    for (let at = from; node && at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (isInvisible(code)) continue;
      node = node.next.get(foldUnit(code));
      if (node?.values.length) hits = [{ end: at + 1, values: node.values }, ...(hits ?? [])];
    }
    return hits;
  }
}
