import { fold, foldUnit, isInvisible } from "../command/forgive/fold.js";
import { TrieNode } from "./prefix-index.js";

/** The values of the keys that end at one offset of a text. */
export interface Hit<Value> {
  readonly end: number;
  readonly values: readonly Value[];
}

/**
 * Finds the keys that a text begins with, ignoring case, full-width forms and invisible characters.
 */
export class LooseIndex<Value> {
  readonly #root = new TrieNode<Value>();

  add(key: string, value: Value): void {
    // Also index the NFD form: text copied from a macOS file name has accents as separate
    // characters.
    for (const form of new Set([key, key.normalize("NFD")].map(fold))) {
      this.#root.descend(form).values.push(value);
    }
  }

  /**
   * Returns the keys that start at `from`, longest first. If there are none, it allocates nothing.
   */
  find(text: string, from: number): Hit<Value>[] | undefined {
    let hits: Hit<Value>[] | undefined;
    let node: TrieNode<Value> | undefined = this.#root;
    for (let at = from; node && at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 127 && isInvisible(code)) continue;
      node = node.child(code >= 97 && code <= 122 ? code : foldUnit(code));
      if (node?.values.length) hits = [{ end: at + 1, values: node.values }, ...(hits ?? [])];
    }
    return hits;
  }
}
