import { isSpace } from "../command/separators.js";
import type { Segment } from "../message/segment.js";

/** The values under one key. */
export interface Keyed<Value> {
  readonly values: Value[];
  /** The key fits only as a whole word. */
  readonly isWord: boolean;
}

interface Node<Value> extends Keyed<Value> {
  next: Map<number, Node<Value>> | undefined;
  /** The values that count only where a word ends here. */
  whole: Keyed<Value> | undefined;
}

const emptyNode = <Value>(): Node<Value> => ({
  values: [],
  isWord: false,
  next: undefined,
  whole: undefined,
});

/** Finds the keys that a message begins with, in steps that depend on their length alone. */
export class PrefixIndex<Value> {
  readonly #root: Node<Value> = emptyNode();

  /** With `whole`, the key fits only before a space or the end of its text. */
  add(key: string, value: Value, whole = false): void {
    let node = this.#root;
    for (let at = 0; at < key.length; at++) {
      node.next ??= new Map();
      const child = node.next.get(key.charCodeAt(at)) ?? emptyNode<Value>();
      node.next.set(key.charCodeAt(at), child);
      node = child;
    }
    if (whole) node.whole ??= { values: [], isWord: true };
    ((whole && node.whole) || node).values.push(value);
  }

  /** The longest key that fits, leading spaces aside. `all` gathers the values of each that fits. */
  longest(segments: readonly Segment[], all?: Value[]): Keyed<Value> {
    const first = segments[0];
    const text = first?.type === "text" ? first.text : "";
    let at = 0;
    while (at < text.length && isSpace(text.charCodeAt(at))) at++;
    let best: Keyed<Value> = this.#root;
    let node: Node<Value> | undefined = this.#root;
    while (node) {
      if (node.values.length > 0) {
        best = node;
        all?.push(...node.values);
      }
      if (node.whole && (at === text.length || isSpace(text.charCodeAt(at)))) {
        best = node.whole;
        all?.push(...best.values);
      }
      node = at < text.length ? node.next?.get(text.charCodeAt(at++)) : undefined;
    }
    return best;
  }
}
