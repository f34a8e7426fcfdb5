import { isSpace } from "../command/separators.js";
import type { Segment } from "../message/segment.js";
import { TrieNode } from "./trie.js";

/** The values under one key. */
export interface Keyed<Value> {
  readonly values: Value[];
}

/** Tells whether a key that was found fits only as a whole word. */
export function isWord(keyed: Keyed<unknown>): boolean {
  return !(keyed instanceof TrieNode);
}

/** Finds the keys that a message begins with, in steps that depend on their length alone. */
export class PrefixIndex<Value> {
  readonly #root = new TrieNode<Value>();

  /** With `whole`, the key fits only before a space or the end of its text. */
  add(key: string, value: Value, whole = false): void {
    const node = this.#root.descend(key);
    if (whole) node.whole ??= { values: [] };
    ((whole && node.whole) || node).values.push(value);
  }

  /** The longest key that fits, leading spaces aside. `all` gathers the values of each that fits. */
  longest(segments: readonly Segment[], all?: Value[]): Keyed<Value> {
    const first = segments[0];
    const text = first?.type === "text" ? first.text : "";
    let at = 0;
    while (at < text.length && isSpace(text.charCodeAt(at))) at++;
    let best: Keyed<Value> = this.#root;
    let node: TrieNode<Value> | undefined = this.#root;
    while (node) {
      if (node.values.length > 0) {
        best = node;
        all?.push(...node.values);
      }
      if (node.whole && (at === text.length || isSpace(text.charCodeAt(at)))) {
        best = node.whole;
        all?.push(...best.values);
      }
      node = at < text.length ? node.child(text.charCodeAt(at++)) : undefined;
    }
    return best;
  }
}
